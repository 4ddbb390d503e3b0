"""Profiles that ship as files, and those that build on them. Each test has its own prefix."""

import os
import re
import shutil
import signal

import pytest

from keypad import READY, SIMULATED, Scanner, ask_simulator, edit, start_simulator, status_of, uart
from processes import Programs

pytestmark = pytest.mark.bus_independent

PLAIN = """
identity = { vendor_id = 65535; product_code = "unknown"; };
unconfirmed = [ "The first doubt." ];
connections = [ "poll" ];
outputs = ({ instance = 100; size = 1; fields = ({ bit = 0; command = "run"; }); });
inputs = ({ instance = 150; size = 1; fields = (
    { bit = 2; point = "running"; }, { bit = 4; point = "ready"; }, { bit = 7; point = "at_speed"; }
); });
objects = ({ class = 0x64; attributes = (
    { id = 1; type = "usint"; record = 1; },
    { id = 2; type = "usint"; point = "ramp_time"; },
    { id = 3; type = "usint"; point = "kick_time"; },
    { id = 4; type = "usint"; point = "ramp_time"; },
    { id = 5; type = "usint"; point = "kick_time"; }
); });
"""
FANCY = 'base = "plain"; identity = { product_code = 2; };'


@pytest.fixture
def shipped(root, tmp_path):
    folder = tmp_path / "prefix/share/devicenetd/profiles"
    folder.mkdir(parents=True)
    folder.with_name("maps").symlink_to(root / "conf/maps")
    (folder / "plain.conf").write_text(PLAIN)
    (folder / "fancy.conf").write_text(FANCY)
    return folder


@pytest.fixture
def programs(programs, shipped, cleanup):
    folder = shipped.parents[2] / "bin"
    folder.mkdir()
    shutil.copy(programs.path("devicenetd"), folder)
    for name in "devicenetctl", "devicenet-sim":
        (folder / name).symlink_to(programs.path(name))
    return Programs(folder, cleanup)


def node(mac_id, profile, keys="", backend=SIMULATED):
    return (f'{{ mac_id = {mac_id}; profile = "{profile}"; quick_connect = true; {keys}\n'
            f"  backend = {{ {backend} }}; }}")


@pytest.fixture
def check(programs, tmp_path):
    def run(profile, keys="", *arguments, status=0):
        path = tmp_path / "my.conf"
        path.write_text(f'bus = {{ interface = "can0"; }}; nodes = ({node(5, profile, keys)});')
        return programs.run("devicenetd", "-c", path, *arguments or ["--check"], status=status)
    return run


def test_check_gives_the_name_the_doubts_and_what_to_copy(check, shipped):
    plain = check("Plain")
    for text in "node-5: MAC ID 5, plain\n", "explicit, poll\n", "unconfirmed  The first doubt.\n":
        assert text in plain.stdout
    assert "scanner's list into the node: identity = { product_code = ...; };" in plain.stderr
    assert check("plain", "identity = { product_code = 9; };").stderr == ""

    (shipped / "fancy.conf").write_text(FANCY + f'unconfirmed = [ "\\x1B[2J {"word " * 50}" ];')
    fancy = check("fancy")
    assert "The first doubt.\n  unconfirmed  \\x1B[2J word" in fancy.stdout and not fancy.stderr
    assert fancy.stdout.count("word") == 50 and max(map(len, fancy.stdout.splitlines())) < 80


def test_the_eds_has_the_name_and_only_the_offered_connections(check):
    eds = check("fancy", "", "--eds", 5).stdout
    assert "with the profile fancy" in eds and "ProdCode = 2;" in eds and "PollInfo" in eds
    assert "StrobeInfo" not in eds and "COSInfo" not in eds


@pytest.mark.parametrize("profile, keys, wanted", [
    ("fanzy", "", '"custom", "fancy" or "plain"; did you mean "fancy"?'),
    ("./mine.conf", "", 'write profile = "custom" and description = "./mine.conf"'),
    ("plain", "description = {};", 'the description can then have base = "plain"'),
    ("custom", 'description = { base = "fanzy"; };', 'expected "fancy", "plain" or a path'),
    ("fancy", "input_assembly = 1;", "not an input assembly of fancy; allowed: 150"),
])
def test_a_mistake_leads_to_what_was_meant(check, profile, keys, wanted):
    assert wanted in check(profile, keys, status=78).stderr


def test_the_manuals_example_of_a_base(check, root, tmp_path):
    blocks = re.findall(r"^\.Bd .*?\n(.*?)^\.Ed", (root / "man/devicenet-custom.7").read_text(),
                        re.S | re.M)
    (tmp_path / "conveyor.conf").write_text(blocks[0])
    (tmp_path / "own.conf").write_text(next(text for text in blocks if text.startswith("base")))
    printed = check("custom", 'description = "own.conf";').stdout
    assert "vendor 65535, type 0, product 2" in printed and "assembly 151" in printed


def test_each_profile_keeps_its_own_settings(daemon, peer, ctl):
    process = daemon(node(5, "plain"))
    assert process.lines_with("product_code = ...")
    assert status_of(ctl)["nodes"][0]["profile"] == "plain"
    master = peer()
    master.exchange("42E#00 4B 03 01 04 00", "42B#00 94 02 02")  # The strobe is not offered.
    Scanner(master).ask("10 64 01 01 07", "90")
    assert [path.name for path in process.state_directory.glob("*.state")] == ["node-5@plain.state"]

    def become(old, new, count):
        edit(process, old, new)
        ctl("reload")
        process.wait_for("node-5: on line", count)
        return Scanner(peer())

    become('"plain"', '"fancy"', 2).ask("0E 64 01 01", "8E 01")
    based = become('"fancy";', '"custom"; description = { base = "PLAIN"; };', 3)
    based.ask("0E 64 01 01", "8E 07")


def test_a_reload_notices_a_changed_base(daemon, peer, ctl, shipped, tmp_path):
    (tmp_path / "own.conf").write_text('base = "fancy";')
    process = daemon(",".join([node(5, "custom", 'description = "own.conf";'), node(6, "fancy"),
                               node(7, "custom", 'description = { base = "own.conf"; };'),
                               node(8, "plain")]))
    (shipped / "plain.conf").write_text("# Only a comment is new.\n" + PLAIN)
    ctl("reload")
    process.wait_for("0 changed, 0 removed, 4 undisturbed")
    (shipped / "fancy.conf").write_text(FANCY.replace("2", "3"))
    ctl("reload")
    process.wait_for("3 changed, 0 removed, 1 undisturbed")
    process.wait_for("node-5: on line", 2)
    Scanner(peer()).ask("0E 01 01 03", "8E 0300")
    (shipped / "fancy.conf").write_text('base = "fancy";')
    assert "the bases form a circle" in ctl("reload", status=1).stderr


@pytest.mark.parametrize("profile, keys", [
    ("fancy", ""),
    ("custom", 'description = "own.conf";'),
    ("custom", 'description = { base = "own.conf"; };'),
])
def test_after_a_crash_the_motor_is_stopped_though_the_bases_are_gone(
        daemon, programs, peer, shipped, tmp_path, profile, keys):
    (tmp_path / "own.conf").write_text('base = "fancy";')
    (tmp_path / "run").mkdir()
    environment = {**os.environ, "RUNTIME_DIRECTORY": str(tmp_path / "run")}
    simulator = start_simulator(programs, tmp_path / "line")
    process = daemon(node(5, profile, keys, uart(tmp_path / "line")), env=environment)
    Scanner(peer()).start()
    process.stop(signal.SIGKILL)
    shutil.rmtree(shipped)
    (tmp_path / "own.conf").write_text("base = (")

    said = programs.run("devicenetd", "-c", process.config, "--stop-starters",
                        env={**environment, "SERVICE_RESULT": "signal", "EXIT_CODE": "killed"})
    assert "node-5: the starter has confirmed the stop" in said.stderr
    assert "running = 0" in ask_simulator(simulator, "get running")
    assert 'stored_as="fancy";' in (tmp_path / "run/node-5.description").read_text()


def test_attributes_and_unserved_belong_to_one_node(daemon, programs, peer, root, tmp_path):
    line = tmp_path / "line"
    (tmp_path / "short.conf").write_text(
        re.sub(r"\t(ramp|kick)_time = .*", "", (root / "conf/maps/sim.conf").read_text()))
    simulator = start_simulator(programs, line, "--unit", "1-2")
    daemon(node(5, "fancy", 'unserved = "record";'
                'attributes = ({ class = 0x64; attribute = 2; register = "40215"; scale = 0.1; });',
                uart(line, map="short.conf")) + "," +
           node(6, "fancy", "", uart(line, unit=2, map="short.conf")))
    master = peer()
    bound, plain = Scanner(master), Scanner(master, 6)
    bound.poll_until(0, READY)
    plain.poll_until(0, READY)
    bound.ask("10 64 01 02 0C", "90")
    assert "ramp_time = 12" in ask_simulator(simulator, "get ramp_time")
    bound.ask("10 64 01 03 02", "90")
    # Attributes 4 and 5 show the same settings as 2 and 3.
    for attribute, value in ("03", "02"), ("04", "0C"), ("05", "02"):
        bound.ask(f"0E 64 01 {attribute}", f"8E {value}")
    for attribute in "02", "03":
        plain.ask(f"0E 64 01 {attribute}", "94 14 FF")
