"""A simulated plant: faster motors, ranges of nodes, and operating many nodes at once."""

import json
import os
import re
import signal

import pytest

from keypad import (ONE_TRY, Scanner, ask_simulator, connect, edit, node, start_simulator,
                    status_of, uart)

pytestmark = pytest.mark.bus_independent


def test_both_simulators_speed_up_an_overload(daemon, programs, ctl, tmp_path):
    """At 250 %, the trip takes about 60 s of the motor's time, which no wait here allows."""
    simulator = start_simulator(programs, tmp_path / "line", "--time-scale", 100)
    gateway = daemon(node(5, backend='type = "sim"; time_scale = 100;') + "," +
                     node(6, backend=uart(tmp_path / "line")))
    assert status_of(ctl, 5)["nodes"][0]["backend"]["description"] == "simulated, 100 times as fast"
    ask_simulator(simulator, "start")
    ctl("set", 5, "sim_key", 1)
    for mac_id in 5, 6:
        gateway.wait_for(f"node-{mac_id}: starter at speed")
        ctl("load", mac_id, 250)
    gateway.wait_for("starter tripped: overload", 2)


def names_in(ctl, nodes):
    return [each["name"] for each in status_of(ctl, nodes)["nodes"]]


def test_a_node_of_a_range_stays_itself_when_it_is_written_out(daemon, peer, ctl):
    gateway = daemon(node('"4-6"'))
    scanner = Scanner(peer())
    scanner.ask("10 29 01 10 01", "90")  # DNFaultMode, which the gateway stores
    scanner.start()
    edit(gateway, node('"4-6"'), node('"4,6-7"') + "," + node(5))
    assert "1 added, 0 changed, 0 removed, 3 undisturbed" in ctl("reload").stdout
    assert scanner.runs()
    gateway.stop()
    daemon(node(5))
    Scanner(peer()).ask("0E 29 01 10", "8E 01")


def test_the_motors_of_a_range_are_stopped_after_a_crash(daemon, programs, peer, tmp_path):
    (tmp_path / "run").mkdir()
    service = {**os.environ, "RUNTIME_DIRECTORY": str(tmp_path / "run")}
    simulator = start_simulator(programs, tmp_path / "line", "--unit", "1-3")
    gateway = daemon(node('"3-5"', backend=uart(tmp_path / "line")), env=service)
    Scanner(peer()).start()
    simulator.wait_for("unit 3: at speed")
    gateway.stop(signal.SIGKILL)
    gateway.config.write_text("nodes = (")
    programs.run("devicenetd", "-c", gateway.config, "--stop-starters",
                 env={**service, "SERVICE_RESULT": "signal", "EXIT_CODE": "killed"})
    simulator.wait_for("unit 3: stopped")


def test_lists_of_nodes(daemon, ctl):
    daemon(node('"1-3,9"'))
    assert names_in(ctl, "2-20") == ["node-2", "node-3", "node-9"]
    assert ctl("set", "9,1-2,node-1", "ramp_time", 2).stdout == (
        "node-9: 2.0 s\nnode-1: 2.0 s\nnode-2: 2.0 s\n")
    assert [(each["node"], each["answer"]["value"]) for each in json.loads(
        ctl("--json", "get", "all", "ramp_time").stdout)["nodes"]] == [
        ("node-1", 2), ("node-2", 2), ("node-3", 0), ("node-9", 2)]
    assert re.findall(r"^(node-\d):$", ctl("get", "2-3").stdout, re.M) == ["node-2", "node-3"]
    assert set(re.findall(r" (node-\d): ", ctl("events", "3-9").stdout)) == {"node-3", "node-9"}
    for nodes, message in [("1,nod-2", 'did you mean "node-2"'), ("1,4-8", "a MAC ID in 4-8"),
                           ("1,4", 'MAC ID "4"'), ("1,", 'MAC ID ""'), ("3-1", "goes upwards"),
                           ("1-64", "within 0-63")]:
        assert message in ctl("trip", nodes, "overcurrent", status=2).stderr

    ctl("trip", "2-3", "ground_fault")
    title, *rows, total = ctl("status", "--brief", status=3).stdout.splitlines()
    assert [re.split("  +", row.strip()) for row in (title, *rows[:2])] == [
        ["MAC", "NAME", "NETWORK", "STARTER", "CURRENT", "NOTE"],
        ["1", "node-1", "flashing green", "ready", "0.0 A"],
        ["2", "node-2", "flashing green", "tripped", "0.0 A", "ground fault"]]
    assert len(rows) == 4 and total.startswith("2 of 4 nodes healthy")
    ctl("reset", "all")
    ctl("status", "--brief")


def test_a_name_wins_over_all_and_over_a_range(daemon, ctl):
    gateway = daemon(",".join([node(1), node(2, 'name = "2";'), node(7, 'name = "all";'),
                               node(8, 'name = "1-2";'), node(9, 'name = "1";')]), wait=False)
    gateway.wait_for(": on line", 5)
    assert re.findall(r"(\S+): name: ", gateway.stderr) == ["all", "1-2", "1"]
    assert names_in(ctl, "all") == ["all"] and names_in(ctl, "1-2") == ["1-2"]
    assert ctl("get", "all", "running").stdout == "0\n"
    assert names_in(ctl, "0-63") == ["node-1", "2", "all", "1-2", "1"]


def test_a_silent_starter_neither_holds_up_nor_hides_the_others(daemon, programs, peer, ctl,
                                                                control_socket, tmp_path):
    simulator = start_simulator(programs, tmp_path / "line", "--unit", "2-3")
    gateway = daemon(node('"3-5"', backend=uart(tmp_path / "line", timing=ONE_TRY)) + "," + node(6))
    Scanner(peer()).start()
    trace = programs.start("devicenetctl", "-s", control_socket, "trace", "4-6")
    trace.wait_for("node-6: the starter is simulated")
    trace.wait_for("Ctrl-C ends it", 2)

    with connect(control_socket) as client:  # which leaves at once
        client.send(b"stop all")
    simulator.wait_for("unit 3: stopped")
    gateway.wait_for("has stopped the motor", 4)
    trace.wait_for("node-5: stop: write")
    assert trace.stop(signal.SIGINT) == 0

    result = ctl("get", "all", "motor_fla", status=1)
    assert result.stdout == "node-4: 10.0 A\nnode-5: 10.0 A\nnode-6: 50.0 A\n"
    assert "node-3: the starter does not answer" in result.stderr
    assert "failed on 1 of 4 nodes" in result.stderr
    three, four = json.loads(ctl("--json", "get", "3-4", "ready", status=1).stdout)["nodes"]
    assert (three["answer"], four["error"]) == (None, None) and "not answer" in three["error"]


def test_a_mode_is_set_by_its_word(daemon, ctl):
    daemon(node(5, backend='type = "sim"; set = { start_mode = "Speed ramp"; };'))
    assert ctl("get", 5, "start_mode").stdout == "2\n"
    assert ctl("set", 5, "stop_mode", "BRAKE").stdout == "2 (brake)\n"
    assert ctl("set", 5, "stop_mode", "voltage decel").stdout == "1 (voltage_decel)\n"
    assert ctl("set", 5, "stop_mode", 3).stdout == "3\n"
    assert json.loads(ctl("--json", "get", 5, "stop_mode").stdout)["choice"] == "torque_decel"
    assert "coast, voltage_decel, brake" in ctl("set", 5, "stop_mode", "break", status=2).stderr
    assert "not a decimal" in ctl("set", 5, "stop_mode", 1, 2, status=2).stderr
    assert ctl("get", 5, "Stop-Mode").stdout == "3\n"
    ctl("trip", 5, "Ground-Fault")  # as a script may write it
    assert "ground fault" in ctl("status", "--brief", status=3).stdout


def test_events_are_counted_and_followed(daemon, programs, ctl, control_socket):
    def follow(*words):
        return programs.start("devicenetctl", "-s", control_socket, "events", *words)

    gateway = daemon(node('"5-6"'))
    ctl("load", "all", 11)
    assert ctl("events", "-n", 2).stdout.splitlines() == ctl("events").stdout.splitlines()[-2:]
    assert ctl("events", "-n0").stdout == ""
    for words in ("events", "-n", "-1"), ("events", "-n", "2x"), ("status", "-f"):
        ctl(*words, status=2)

    five, everything = follow(5, "--follow", "-n", 1), follow("-f", "--json")
    for follower in five, everything:
        follower.wait_for("node-5: the operator has set sim_load to 11")
    edit(gateway, "50.0", "60.0")  # replaces both nodes
    ctl("reload")
    ctl("load", "all", 22)
    five.wait_for("sim_load to 22")
    assert "sim_load to 11" in five.stdout.splitlines()[0] and "node-6" not in five.stdout
    assert json.loads(everything.wait_for("sim_load to 22", 2))["node"] == "node-6"
    assert five.stop(signal.SIGINT) == 0
    gateway.stop()
    assert everything.wait() == 1 and "has closed the connection" in everything.stderr


def test_a_follower_that_is_too_slow_is_told_what_it_has_lost(daemon, ctl, control_socket):
    daemon(node('"1-63"'))
    with connect(control_socket) as client:
        client.send(b"events --follow")
        while b"following" not in client.recv(65536):
            pass
        for percent in range(28):  # 63 lines each, and the daemon remembers 1024
            ctl("load", "all", percent)
        records = [json.loads(client.recv(65536))]
        while "node-63: the operator has set sim_load to 27" not in str(records[-1]):
            records.append(json.loads(client.recv(65536)))
    dropped = sum(record.get("dropped", 0) for record in records)
    assert dropped > 0 and dropped + sum("event" in record for record in records) >= 28 * 63
