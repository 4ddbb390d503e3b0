"""The shipped examples and EDS files, and the examples and warnings of the profiles' pages."""

import re
import shutil

import pytest

from examples import run_examples
from keypad import with_timing

pytestmark = pytest.mark.bus_independent


def test_each_script_passes_and_each_eds_verifies(programs, root, tmp_path):
    """The AuCom example chooses other assemblies than the default, so it has its own EDS."""
    sheets = shutil.copytree(root / "eds", tmp_path / "eds")
    (sheets / "aucom.eds").write_text(
        programs.run("devicenetd", "-c", root / "conf/examples/aucom.conf", "--eds", 5).stdout)
    run_examples(programs, root / "conf/examples", sheets, tmp_path)


def test_the_shipped_aucom_eds_describes_the_default_node(programs, daemon, bus, root):
    daemon('{ mac_id = 5; profile = "aucom"; backend = { type = "sim"; }; }')
    programs.run("devicenet-master", "-i", bus, "--quick", "-e", root / "eds/aucom.eds",
                 "verify", 5)


def examples_of(page):
    return re.findall(r"^\.Bd.*?\n(.*?)^\.Ed", page.read_text(), re.S | re.M)


def nodes_of(configuration):
    return re.search(r"nodes = \((.*)\);", configuration, re.S)[1]


# The bytes are those that each page gives for a start, and for the answer at speed.
@pytest.mark.parametrize("profile, ready, start, running", [
    ("benshaw-micro2", "00", "01", "94"),
    ("abb-pstx", "byte 0x0A", "byte 0x0B", "bit 7 on"),
    ("aucom", "00 00", "00 01", "byte at 1 0x03"),
    ("wsiq", "word 0", "byte at 1 0x01", "byte at 2 & 0x0F == 3"),
    ("reliance-gv3000", "02 00 00 08 00 00", "word 0x0003", "bit 1 on"),
])
def test_the_first_configuration_of_a_profiles_page_runs_a_motor(programs, daemon, bus, root,
                                                                 tmp_path, profile, ready, start,
                                                                 running):
    nodes = nodes_of(examples_of(root / f"man/devicenet-{profile}.7")[0])
    map_name = re.search(r'map = "(.*?)"', nodes)
    if map_name:
        programs.start("devicenet-sim", "--pty", tmp_path / "line", "--map", map_name[1],
                       "--set", "ramp_time=0").wait_for("ready on")
    gateway = daemon(with_timing(nodes).replace("/dev/ttyUSB0", str(tmp_path / "line")))
    if map_name:
        gateway.wait_for(") answers")
    (tmp_path / "try.dns").write_text(f"node 5\npoll\noutput {ready}\nwait 200ms\n"
                                      f"output {start}\nexpect input {running} within 9s\n")
    programs.run("devicenet-master", "-i", bus, "--quick", "run", tmp_path / "try.dns")


def test_the_worked_example_of_a_description(programs, daemon, bus, root, tmp_path):
    description, configuration, script = examples_of(root / "man/devicenet-custom.7")[:3]
    (tmp_path / "conveyor.conf").write_text(description)
    (tmp_path / "try.dns").write_text(script)
    gateway = daemon(nodes_of(configuration))
    programs.run("devicenet-master", "-i", bus, "--quick", "run", tmp_path / "try.dns")

    (tmp_path / "conveyor.conf").write_text(description.replace("bit = 8", "bit = 1"))
    check = programs.run("devicenetd", "-c", gateway.config, "--check", status=78)
    assert "conveyor.conf:6: fields: overlaps the field on line 5" in check.stderr


def test_start_up_leaves_a_long_list_of_fields_to_check(programs, daemon, tmp_path):
    gateway = daemon('{ mac_id = 5; profile = "abb-pstx"; backend = { type = "uart"; '
                     f'device = "{tmp_path}/line"; map = "aucom-legacy"; }}; }}', wait=False)
    named = programs.run("devicenetd", "-c", gateway.config, "--check").lines_with("the map lacks")
    gateway.wait_for(f"--check gives {len(named) - 5} more")
    assert len(gateway.lines_with("the map lacks")) == 5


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
