"""Many nodes and many starters in one daemon, driven by the master's scripts."""

import re
from pathlib import Path

import pytest

from examples import nodes_of
from keypad import ONE_TRY, with_timing
from processes import TIMEOUT

serial = pytest.mark.bus_independent

# Assembly 61 of the Micro II's manual.
FAULTED, READY, AT_SPEED = "input 01", "input 10", "input 94"


@pytest.fixture
def run(programs, bus):
    return lambda *arguments, **options: programs.run(
        "devicenet-master", "-i", bus, "--quick", "run", *arguments, timeout=3 * TIMEOUT, **options)


@pytest.fixture
def script(run, tmp_path):
    def write_and_run(*lines):
        (tmp_path / "t.dns").write_text("\n".join(lines) + "\n")
        run(tmp_path / "t.dns")
    return write_and_run


@pytest.fixture
def sim(programs, tmp_path):
    def start(line, *arguments):
        process = programs.start("devicenet-sim", "--pty", tmp_path / line, "--pace",
                                 "--set", "ramp_time=0", *arguments)
        process.wait_for("ready on")
        return process
    return start


def test_a_script_runs_63_nodes_of_which_three_are_upset(daemon, run, root):
    gateway = daemon(nodes_of(root / "conf/examples/network-63.conf"))
    run(root / "conf/examples/network-63.dns")
    gateway.wait_for("node-63: another device has MAC ID 63")
    gateway.wait_for("node-62: on line", 2)
    assert len(gateway.lines_with(": on line")) == 63 + 1

    # A sanitizer's own memory says nothing of ours. The vcan stage runs the plain build.
    process = Path(f"/proc/{gateway.pid}")
    if "libasan" not in (process / "maps").read_text():
        peak_kib = re.search(r"VmHWM:\s*(\d+) kB", (process / "status").read_text())[1]
        print(f"peak resident memory: {peak_kib} KiB")
        assert int(peak_kib) <= 8 * 1024


@serial
@pytest.mark.parametrize("map", ["benshaw-mx", "abb-pstx"])
def test_eight_starters_on_a_line_start_and_stop_while_a_ninth_is_dead(
        sim, daemon, script, tmp_path, map):
    line = sim("line", "--map", map, "--unit", "1-8", "--baud", 19200, "--timeout", 5)
    gateway = daemon(",".join(
        f'{{ mac_id = {unit}; profile = "benshaw-micro2"; quick_connect = true; backend = {{'
        f'type = "uart"; device = "{tmp_path}/line"; unit = {unit}; map = "{map}"; }}; }}'
        for unit in range(1, 10)))
    gateway.wait_for(") answers", 8)
    script("node 1-9", "poll epr 2s",
           "node 1-8", f"expect {READY} within 10s for 1s",
           "node 1-9", "output 01",
           "node 1-8", f"expect {AT_SPEED} within 10s for 1s",
           "node 9", f"expect {FAULTED}", "expect supervisor/1/13 63",
           "node 1-9", "output 00",
           "node 1-8", f"expect {READY} within 10s")
    for unit in range(1, 9):
        line.wait_for(f"unit {unit}: at speed")
        line.wait_for(f"unit {unit}: stopped")
    assert [text.split()[0] for text in re.findall(r"node-\d: the starter .* is silent",
                                                   gateway.stderr)] == ["node-9:"]


@pytest.fixture
def cabinet(root, tmp_path):
    return nodes_of(root / "conf/examples/cabinet.conf").replace("/dev/", f"{tmp_path}/")


@serial
def test_two_lines_run_side_by_side_and_one_may_fail(sim, daemon, programs, bus, cabinet, tmp_path):
    sim("ttyUSB0", "--map", "aucom-legacy", "--unit", "1-3", "--baud", 9600)
    second = sim("ttyUSB1", "--map", "benshaw-mx")
    gateway = daemon(with_timing(cabinet, ONE_TRY), wait=False)
    gateway.wait_for(": on line", 4)
    gateway.wait_for(") answers", 4)
    (tmp_path / "t.dns").write_text(
        "node 11-13,20\npoll epr 2s\nexpect input bit 4 on within 10s\n"
        "output 01\nexpect input bit 2 on within 10s\nheading All run\n"
        f"node 20\nexpect {FAULTED} within 20s\n"
        "node 11-13\nexpect input bit 2 on for 1s\noutput 00\nexpect input bit 2 off within 10s\n")
    master = programs.start("devicenet-master", "-i", bus, "--quick", "run", tmp_path / "t.dns")
    master.wait_for("All run")
    second.stop()
    assert master.wait() == 0


@serial
@pytest.mark.parametrize("right, wrong, message", [
    ("baud = 9600", "baud = 19200", "baud must be the same for all on a port"),
    ('parity = "none"', 'parity = "odd"', "parity must be the same for all on a port"),
    ("unit = 1", "unit = 2", "an earlier node already has unit 2"),
])
def test_conflicting_line_settings_are_refused(daemon, cabinet, right, wrong, message):
    gateway = daemon(cabinet.replace(right, wrong, 1), wait=False)
    assert gateway.wait() == 78
    assert message in gateway.stderr
