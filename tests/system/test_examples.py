"""The shipped examples and EDS files, and the examples and warnings of the profiles' pages."""

import re

import pytest

from examples import run_examples

pytestmark = pytest.mark.bus_independent


def test_each_script_passes_and_each_eds_verifies(programs, root, tmp_path):
    run_examples(programs, root / "conf/examples", root / "eds", tmp_path)


def test_the_worked_example_of_a_description(programs, daemon, bus, root, tmp_path):
    page = (root / "man/devicenet-custom.7").read_text().split(".Sh EXAMPLES")[1]
    description, nodes, script = re.findall(r"^\.Bd.*?\n(.*?)^\.Ed", page, re.S | re.M)
    (tmp_path / "conveyor.conf").write_text(description)
    (tmp_path / "try.dns").write_text(script)
    gateway = daemon(nodes)
    programs.run("devicenet-master", "-i", bus, "--quick", "run", tmp_path / "try.dns")

    (tmp_path / "conveyor.conf").write_text(description.replace("bit = 8", "bit = 1"))
    check = programs.run("devicenetd", "-c", gateway.config, "--check", status=78)
    assert "conveyor.conf:6: fields: overlaps the field on line 5" in check.stderr


@pytest.mark.parametrize("keys, warnings", [
    ('profile = "reliance-gv3000";', ["speed_reference: .* does not start", "fault_reset_bit"]),
    ('profile = "reliance-gv3000"; options = { fixed_speed = true; };', ["runs at full speed"]),
    ('''profile = "custom"; description = {
        outputs = ({ instance = 1; size = 2; fields = ({ bit = 0; command = "heat"; },
            { byte = 1; type = "usint"; command = "speed_reference"; }); });
        inputs = ({ instance = 2; size = 1; fields = ({ type = "usint"; point = "slip"; }); });
     };''', ["heat: .* lacks", "slip: .* lacks", "speed_reference: .* does not start"]),
], ids=["drive", "fixed_speed", "custom"])
def test_check_and_start_up_say_what_a_soft_starter_lacks(programs, daemon, tmp_path, keys,
                                                          warnings):
    gateway = daemon(f'{{ mac_id = 5; {keys} backend = {{ type = "uart"; '
                     f'device = "{tmp_path}/line"; map = "benshaw-mx"; }}; }}', wait=False)
    check = programs.run("devicenetd", "-c", gateway.config, "--check")
    for warning in warnings:
        assert check.lines_with(re.compile(f"warning: node-5: .*{warning}"))
        gateway.wait_for(re.compile(f"warning: node-5: .*{warning}"))
