"""devicenet-master beside a PLC, and with UCMM nodes and faulted ones. All are Micro IIs."""

import json
import signal

import pytest

from scanner import Scanner
from test_master import Master, starter

EDS = "eds/benshaw-micro2.eds"


@pytest.fixture
def master(programs, bus, tmp_path):
    return Master(programs, bus, tmp_path)


@pytest.fixture
def plc(daemon, peer, cleanup):
    """It owns nodes 5 to 7, and has only two connections for tools."""
    daemon(",".join(starter(mac_id, f"identity = {{ serial_number = {mac_id}; }};")
                    for mac_id in (5, 6, 7, 8)))
    scanner = Scanner(peer(), (5, 6, 7), capacity=2)
    cleanup.callback(scanner.close)
    return scanner


def assert_undisturbed(plc, master):
    assert not plc.opened
    master.script("node 5\nexpect devicenet/1/5 bytes == 03 0A\n"
                  "expect connection/2/state == established\n")


def without_comments(profile):
    return [line for line in profile.splitlines() if not line.startswith("#")]


def test_scan_sees_through_a_proxy_and_past_a_refused_attribute(plc, master):
    plc.intercept = lambda node, body: (node, body) == (6, b"\x0E\1\1\6") and b"\x94\x14\xFF"
    assert master("-t", "20s", "scan", "5-8").stdout.splitlines()[1:] == [
        "  5     605    23        1       2.1  0x00000005  RediStart Micro II",
        "  6     605    23        1       2.1  -           RediStart Micro II  "
        "(error 0x14 (attribute not supported) to get identity/1/serial-number)",
        "  7     605    23        1       2.1  0x00000007  RediStart Micro II",
        "  8     605    23        1       2.1  0x00000008  RediStart Micro II"]
    plc.intercept = lambda node, body: {b"\x0E\1\1\6": b"\x94\x14\xFF",
                                        b"\x0E\1\1\7": b"\x8E\4\"\xE9\x1B\0"}.get(body)
    owned, free = json.loads(master("-t", "20s", "--json", "scan", "7-8").stdout)["nodes"]
    assert free == {"mac_id": 8, "vendor_id": 605, "device_type": 23, "product_code": 1,
                    "major_revision": 2, "minor_revision": 1, "serial_number": 8,
                    "product_name": "RediStart Micro II", "connection": "group2", "error": None}
    assert (owned["connection"], owned["serial_number"]) == ("ucmm", None)
    assert owned["product_name"] == '"\u00e9\x1b\0'
    assert_undisturbed(plc, master)


@pytest.mark.bus_independent
def test_settings_are_copied_to_a_range_of_owned_nodes(plc, master, root):
    eds = ["-e", root / EDS]
    master(*eds, "set", 5, "Ramp Time 1", "2.5")
    master(*eds, "save", 5, "saved")
    assert "node 9: no answer" in master(*eds, "-t", "1s", "restore", "8-9", "saved",
                                         status=1).stderr
    restored = master(*eds, "restore", "6-8", "saved")
    assert restored.lines_with("->") == [f"node {mac_id}: Ramp Time 1: 5.0 s -> 2.5 s"
                                         for mac_id in (6, 7, 8)]
    got = json.loads(master(*eds, "--json", "get", "7-8", "Ramp Time 1").stdout)
    assert got == {"name": "Ramp Time 1", "path": "0x2D/1/7", "type": "uint", "unit": "s",
                   "nodes": [{"mac_id": mac_id, "value": 2.5, "raw": 25, "text": None,
                              "bytes": "1900", "error": None} for mac_id in (7, 8)]}
    assert_undisturbed(plc, master)


@pytest.mark.bus_independent
def test_an_owned_node_is_listed_verified_and_described_but_not_polled(plc, master, root):
    eds = ["-e", root / EDS]
    listed = json.loads(master(*eds, "--json", "list", 5).stdout)
    ramp, = (row for row in listed["parameters"] if row["name"] == "Ramp Time 1")
    assert [ramp[key] for key in ("value", "minimum", "maximum", "writable")] == [5, 0, 120, True]
    assert [row["default_for"] for row in listed["assemblies"] if row["path"] == "0x04/61/3"] == [
        ["poll", "strobe", "cos", "cyclic"]]
    assert "poll connection: not compared" in master(*eds, "verify", 5).stdout
    assert "--write is refused" in master(*eds, "verify", "--write", 5, status=1).stdout
    recording = "42E#004B03010100\n42B#00CB00\n42C#00100501090100\n42B#00900100\n"
    for way in "auto", "ucmm":
        assert master("--connect", way, "replay", "-", input=recording, status=1).lines_with(
            "another master")
    described = master(*eds, "describe", 5, status=None)
    assert "Another master owns the node" in described.stderr
    free = master(*eds, "describe", 8, status=None)
    assert "poll" in described.stdout
    assert without_comments(described.stdout) == without_comments(free.stdout)
    assert "owned by another master" in master("poll", 5, "01", status=1).stderr
    assert "owned by another master" in master("--connect", "group2", "get", 5, "1/1/1",
                                               status=1).stderr
    refused = json.loads(master("--json", "get", 5, "1/1/99", status=1).stdout)["nodes"][0]
    assert refused["value"] is None and "attribute not supported" in refused["error"]
    assert_undisturbed(plc, master)


def test_io_over_ucmm_is_released_and_closed_on_a_signal(daemon, master, ctl):
    daemon(starter(5, "ucmm = true;"))
    polling = master.start("--connect", "ucmm", "--changes", "poll", 5, "00", "then", "01")
    polling.wait_for("node 5: 14")
    assert master("--mac", 62, "get", 5, "supervisor/1/running").stdout == "1\n"
    assert polling.stop(signal.SIGINT) == 0
    assert not polling.stderr
    assert json.loads(ctl("--json", "status", 5).stdout)["nodes"][0]["ucmm_clients"] == []
    master.script("node 5\nconnect group2\nexpect devicenet/1/5 bytes == 01 3E\n", "--mac", 62)


@pytest.mark.parametrize("command, inputs", [
    ("strobe 5 on", "10"),
    ("cos 5 00 then 01 --no-ack", "14"),
    ("cyclic 5 00 then 01 --every 20ms --input-size 1 --output-size 1", "14")])
def test_each_io_type_from_the_command_line(daemon, master, command, inputs):
    daemon(starter(5))
    running = master.start("--trace", *command.split())
    running.wait_for(f"node 5: {inputs}")
    assert running.stop() == 0
    assert running.lines_with({"strobe": "400#2000000000000000", "cos": "4B03015000",
                               "cyclic": "4B03012000"}[command.split()[0]])
    master.assert_released()


@pytest.mark.bus_independent
def test_short_inputs_are_shown_with_a_warning(daemon, master):
    daemon(starter(5))
    polled = master("poll", 5, "00", "-n", 2, "--input-size", 3)
    assert polled.stderr.count("node 5 sends 1 of its 3 bytes") == 1
    assert len(polled.lines_with("node 5: 10")) == 2


def test_a_faulted_node_is_found_flashed_and_moved(daemon, master, peer):
    process = daemon(starter(5, "identity = { serial_number = 0x100; };") + "," + starter(6))
    peer().send("42F#80010078563412")
    process.wait_for("node-5: another device has MAC ID 5")
    assert master("faulted").stdout == "MAC  VENDOR  SERIAL\n  5     605  0x00000100\n"
    master("flash", 605, "0x00000100", "10ms")
    process.wait_for("node-5: a tool on the network is flashing this node's LED")
    assert "MAC ID 6 is in use" in master("move", 605, "0x100", 6, status=1).stderr
    assert master("move", 605, "0x100", 9).stdout == "the node is on line at MAC ID 9\n"
    master.assert_released(9)


@pytest.mark.bus_independent
@pytest.mark.parametrize("arguments, cause", [
    ("--connect fast scan", "auto, ucmm or group2"),
    ("--json set 5 1/1/1 1", "only with scan, get and list"),
    ("poll 5 --no-ack", "only with cos and cyclic"),
    ("cos 5 --input-size 256", "from 0 to 255"),
    ("move 605 1 0", "the master's own MAC ID"),
    ("move 605 1", "the new MAC ID"),
])
def test_bad_usage(programs, arguments, cause):
    assert cause in programs.run("devicenet-master", *arguments.split(), env={}, status=2).stderr
