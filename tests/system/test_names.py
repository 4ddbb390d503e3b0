"""I/O data by name, and JUnit reports. The bits' places are those of the vendors' manuals."""

import json
import os
import re
import shutil
import signal
import xml.etree.ElementTree as ElementTree

import pytest

from test_master import Master

pytestmark = pytest.mark.bus_independent


def node(mac_id, profile="benshaw-micro2", settings=""):
    return (f'{{ mac_id = {mac_id}; profile = "{profile}"; backend = {{ type = "sim"; }}; '
            f"quick_connect = true; {settings} }}")


@pytest.fixture
def master(programs, bus, tmp_path):
    return Master(programs, bus, tmp_path)


@pytest.fixture
def report(tmp_path):
    """Returns (name, outcome, message) for each case, as expat reads the file."""
    def read():
        suite = ElementTree.parse(tmp_path / "r.xml").getroot().find("testsuite")
        cases = [(case.get("name"), *((case[0].tag, case[0].get("message")) if len(case)
                                      else ("passed", ""))) for case in suite]
        outcomes = [case[1] for case in cases]
        assert [int(suite.get(key)) for key in ("tests", "failures", "errors", "skipped")] == [
            len(cases), *map(outcomes.count, ("failure", "error", "skipped"))]
        return cases
    return read


def test_one_statement_suits_a_mixed_plant(daemon, master):
    daemon(",".join([node(1), node(2, "aucom"), node(3, "wsiq"),
                     node(4, "odva-starter", "identity = { vendor_id = 7; product_code = 9; };")]))
    master.script("""
        node 1-4
        output Fault-Reset on       # waits until its place is known
        poll epr 5s
        expect input running off and tripped off within 10s
        node 1,4
        expect assembly/3/data bytes 04
        node 2-3
        expect assembly/100/data bytes & 00 ff == 00 08
        node 1-4
        output fault_reset off and run on
        expect input running on within 10s
        trip ground_fault
        expect input tripped on and running off within 10s
        node 1
        expect supervisor/1/13 27
        """)


def test_fields_have_their_units_and_byte_order(daemon, master):
    daemon(node(1, "aucom", "input_assembly = 152; output_assembly = 102;") + ","
           + node(2, "ab-powerflex", "input_assembly = 151; output_assembly = 101;"))
    master.script("""
        node 1-2
        poll epr 5s
        node 1
        output parameter_value 0x1234 and motor_set secondary and data_request 1
        expect assembly/102/data bytes 08 00 01 00 00 12 34
        expect input data_value 0x0600 within 10s
        node 2
        output speed_reference 30.5 Hz
        expect assembly/101/data bytes & 00 00 ff ff == 00 00 31 01 within 10s
        """)


def test_a_wrong_name_gets_the_right_ones_and_moves_nothing(daemon, master):
    daemon(node(1) + "," + node(2, settings="output_assembly = 2; input_assembly = 52;"))
    failure = master.script("node 1-2\npoll epr 5s\nexpect input ready on\n", status=1).stderr
    assert ('node 2: no input is named "ready" in assembly 52, which has faulted, running'
            in failure)
    run = master.script("node 1-2\npoll epr 5s\noutput run on\n", "--trace", status=1)
    assert 'node 2: no output is named "run" in assembly 2, which has fault_reset' in run.stderr
    assert "poll 00" in run.stdout and "poll 01" not in run.stdout


def test_other_nodes_take_their_names_from_their_own_eds(daemon, master, programs, tmp_path):
    (tmp_path / "own.conf").write_text("""
        identity = { vendor_id = 9; device_type = 22; product_code = 9; };
        outputs = ({ instance = 100; size = 1;
                     fields = ({ bit = 3; command = "run"; name = "pump"; }); });
        inputs = ({ instance = 150; size = 1; fields = ({ bit = 6; point = "running"; }); });
        """)
    gateway = daemon(node(1, "custom", f'description = "{tmp_path}/own.conf";') + ","
                     + node(2, "reliance-gv3000", "options = { fault_reset_bit = 5; };"))
    for mac_id in 1, 2:
        (tmp_path / f"{mac_id}.eds").write_text(
            programs.run("devicenetd", "-c", gateway.config, "--eds", mac_id).stdout)
    assert "no shipped profile" in master("poll", 1, "run", "off", status=1).stderr
    master.script("node 1\npoll epr 5s\noutput pump on\nexpect input running on within 10s\n"
                  "expect input 40\n", "--eds", "1.eds")

    reset = "node 2\npoll epr 5s\noutput fault_reset on\n"
    assert 'no output is named "fault_reset"' in master.script(reset, status=1).stderr
    master.script(f"eds 2.eds\n{reset}expect assembly/100/data bytes 20 00 00 00 00 00\n")


def test_poll_and_devicenetctl_show_the_names(daemon, master, ctl):
    daemon(node(5))

    def io(*options):
        return ctl(*options, "io", 5).stdout

    assert "output: no I/O connection" in io()
    polling = master.start("--changes", "poll", 5, "run", "off", "then", "run", "on")
    polling.wait_for("node 5: 14 (running, ready)")
    assert "    0.2  running                          on\n" in io()
    output = json.loads(io("--json"))["output"]
    assert (output["assembly"], output["bytes"]) == (100, "01")
    assert [(field["name"], field["bit"], field["value"]) for field in output["fields"]] == [
        ("run", 0, 1), ("fault_reset", 2, 0), ("rm_1", 3, 0), ("rm_2", 4, 0)]
    assert "0.7     1  at_reference or at_speed\n" in master("names", "benshaw-micro2").stdout
    assert "abb-pstx, aucom" in master("names", "pstx", status=2).stderr


def test_a_slow_disk_costs_no_connection(daemon, programs, bus, root, tmp_path):
    """Each pipe holds up its reader for 1 s, and the connection's watchdog has only 1 s in all."""
    sheets = shutil.copytree(root / "eds", tmp_path / "share/devicenetd/eds")
    for name in "slow.eds", "slower.eds":
        os.mkfifo(sheets / name)
    (tmp_path / "bin").mkdir()
    master = shutil.copy(programs.path("devicenet-master"), tmp_path / "bin")
    daemon(node(5))
    polled = programs.run(master, "-i", bus, "--quick", "poll", 5, "00", "-n", 3)
    assert len(polled.lines_with("node 5: 10 (ready)")) == 3


def test_io_leaves_out_the_fields_that_do_not_fit_its_answer(daemon, ctl):
    fields = ",".join(f'{{ byte = {bit // 8}; bit = {bit % 8}; point = "ready"; }}'
                      for bit in range(2040))
    daemon(node(5, "custom", "description = { outputs = ({ instance = 100; size = 1; }); "
                f"inputs = ({{ instance = 150; size = 255; fields = ({fields}); }}); }};"))
    side = json.loads(ctl("--json", "io", 5).stdout)["input"]
    assert len(side["fields"]) > 64 and len(side["fields"]) + side["omitted"] == 2040


def test_the_manual_s_scripts_with_names_pass(daemon, master, root, report):
    daemon(node('"1-20"') + "," + node(21, "ab-powerflex"))
    page = (root / "man/devicenet-script.5").read_text().split(".Sh NAMES IN THE I/O DATA")[1]
    drive, plant = re.findall(r"^\.Bd[^\n]*\n(node .*?)^\.Ed", page, re.S | re.M)
    master.script(drive)
    master.script(plant, "-k", "--junit", "r.xml")
    assert [case[:2] for case in report()] == [
        ("Set-up", "passed"), ("All motors start", "passed"),
        ("A ground fault trips motor 7", "passed")]


FAILING = """
    node 1-3
    set 0xC7/1/10 usint 0       # coast
    node 1-2
    poll epr 5s
    heading Fails while the motors run
    node 1
    output run on
    node 2
    output start on and speed_reference 30
    node 3
    set supervisor/1/run on
    node 1-2
    expect input running on within 10s
    expect input tripped on
    heading They have stopped
    expect input running off within 10s
    node 3
    expect supervisor/1/running off within 10s
    heading Fails without a connection
    node 1
    release poll
    get 0x99/1/1
    poll epr 5s
    heading It is open again
    output run on
    expect input running on within 10s
    """


def test_keep_going_stops_the_motors_and_reopens_the_connections(daemon, master, report):
    daemon(",".join([node(1), node(2, "ab-powerflex"), node(3)]))
    run = master.script(FAILING, "--keep-going", "--junit", "r.xml", status=1)
    assert [case[:2] for case in report()] == [
        ("Set-up", "passed"), ("Fails while the motors run", "failure"),
        ("They have stopped", "passed"), ("Fails without a connection", "failure"),
        ("It is open again", "passed")]
    assert report()[1][2].startswith("node 1: wanted faulted on, got faulted off in the inputs")
    assert "3 passed, 2 failed, 0 skipped\nfailed: Fails while the motors run\n" in run.stdout
    master.assert_released("1-3")

    master.script(FAILING, "--junit", "r.xml", status=1)
    assert [case[1] for case in report()] == ["passed", "failure"] + 3 * ["skipped"]


def test_keep_going_outlives_a_lost_connection_but_not_a_failed_set_up(daemon, master, report):
    daemon(node(1) + "," + node(2))
    master.script("""
        node 1-2
        poll every 20ms epr 300ms
        heading Lose one
        node 1
        service reset identity/1
        wait 30s
        heading Both answer
        node 1-2
        expect input ready on within 10s
        """, "-k", "--junit", "r.xml", status=1)
    assert [case[1] for case in report()] == ["passed", "failure", "passed"]
    master.script("node 1\nget 0x99/1/1\nheading Next\nwait 0", "-k", "--junit", "r.xml", status=1)
    assert [case[1] for case in report()] == ["failure", "skipped"]


@pytest.mark.parametrize("connection, condition", [("poll", "ready on"), ("strobe", "bit 4 on")])
def test_the_last_inputs_of_a_mute_node_do_not_count_as_lasting(daemon, master, connection,
                                                                condition):
    daemon(node(1) + "," + node(2))
    run = master.script(f"""
        node 1-2
        {connection} every 20ms epr 60s
        expect input {condition} within 10s for 30ms
        node 2
        service reset identity/1
        node 1-2
        expect input {condition} for 100ms
        """, "--timeout", "700ms", status=1)
    assert "for 100ms\n  node 2: wanted inputs for 100 ms, got no answer" in run.stderr


def test_a_node_that_stays_away_fails_only_its_own_cases(daemon, master, report):
    daemon(node(1))
    run = master.script("""
        heading Open
        node 1,9
        poll epr 10s
        heading The missing one
        node 9
        output 00
        heading The other
        node 1
        expect input ready on within 10s
        """, "-k", "--junit", "r.xml", "--timeout", "1s", status=1)
    assert [case[1] for case in report()] == ["failure", "failure", "passed"]
    assert "poll epr 10s (again, for the next case)\n  node 9: " in run.stderr


@pytest.mark.parametrize("ending, outcomes, message", [
    (signal.SIGTERM, ["passed", "error", "skipped"], "interrupted"),
    (signal.SIGKILL, ["error"] + 3 * ["skipped"], "killed"),
    (None, ["passed", "error", "skipped"], "lost the bus")])
def test_a_run_that_is_cut_short_leaves_a_report(daemon, master, report, tmp_path, ending,
                                                 outcomes, message):
    gateway = daemon(node(5))
    (tmp_path / "t.dns").write_text("heading A\nwait 0\nheading B\nwait 1min\nheading C\nwait 0")
    run = master.start("-k", "--junit", tmp_path / "r.xml", "run", tmp_path / "t.dns")
    run.wait_for("== B")
    if ending:
        os.kill(run.pid, ending)
    else:
        gateway.stop()
    assert run.wait() != 0
    assert [case[1] for case in report()] == outcomes
    assert message in report()[outcomes.index("error")][2]


def test_a_script_that_cannot_run_leaves_a_report(master, report, tmp_path):
    for text, options, status, message in [
            ("node 5\npoll\nexpect input redy on", [], 2, 't.dns:3: no input is named "redy"; did'),
            ("wait 0", ["--eds", "absent.eds"], 2, "absent.eds"),
            ("wait 0", ["--keep-goin=1"], 2, "bad usage"),
            ("wait 0", ["-i", f"unix:{tmp_path}/absent", "--timeout", "1ms"], 1, "absent")]:
        master.script(text, "--junit", "r.xml", *options, status=status)
        assert report()[0][:2] == ("Running the script", "error")
        assert message in report()[0][2]

    master("--mac", "99", "run", "--junit", "r.xml", "--help", "t.dns", status=2)
    assert report()[0][1:] == ("error", '--mac: wanted a MAC ID from 0 to 63, got "99"')

    assert "is no XML file" in master("run", "--junit", "t.dns", status=2).stderr
    assert (tmp_path / "t.dns").read_text() == "wait 0"
    assert "cannot write" in master.script("wait 0", "--junit", "no/r.xml", status=2).stderr


def test_any_heading_gives_valid_xml(daemon, master, report):
    daemon(node(5))
    every_byte = ["".join(f"\\x{byte:02X}" for byte in range(first, first + 128))
                  for first in (1, 128)]
    headings = ["<a href='x'>&amp; ]]> Größe 泵", r"\xEF\xBF\xBE \xED\xA0\x80 \xC0\x80", "twin",
                "twin", "a" + 200 * "ä", "ä" * 200, *every_byte]
    master.script("node 5\n" + "".join(f'heading "{text}"\nexpect identity/1/7 "<&\\x00\\xFF"\n'
                                       for text in headings), "-k", "--junit", "r.xml", status=1)
    names = [case[0] for case in report()]
    assert names[:4] == [*headings[:3], "twin (line 8)"] and len(names) == len(headings)
