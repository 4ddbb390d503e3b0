"""devicenetctl, and the control socket under it."""

import datetime
import json
import os
import re
import signal
import socket
import stat

import pytest
from prometheus_client.parser import text_string_to_metric_families

from keypad import (AT_REFERENCE, FAULTED, ONE_TRY, PATIENT, READY, RUNNING, Scanner,
                    ask_simulator, connect, edit, node, start_simulator, status_of, uart, until)

any_bus = pytest.mark.bus_independent


def node_status(ctl, name=5):
    return status_of(ctl, name)["nodes"][0]


@pytest.fixture
def real(daemon, programs, tmp_path):
    """real() gives a simulator on a serial line, once the daemon's node 5 hears it."""
    def start(timing=PATIENT):
        simulator = start_simulator(programs, tmp_path / "line")
        daemon(node(5, backend=uart(tmp_path / "line", timing=timing))).wait_for("starter ready")
        return simulator
    return start


def test_status_follows_a_node_from_running_to_a_timeout(daemon, peer, ctl, bus):
    daemon(node(6) + "," + node(5))
    scanner = Scanner(peer()).start()
    until(lambda: ctl("get", 5, "current").stdout == "40.0 A\n")  # 80 % of 50 A
    status = json.loads(ctl("status", "--json").stdout)
    assert (status["healthy"], status["bus"]["state"], status["bus"]["interface"]) == (
        True, "up", bus)
    five, six = status["nodes"]
    assert (five["network_led"], five["module_led"], five["master"]) == ("green", "green", 0)
    assert [(c["type"], c["state"]) for c in five["connections"]] == [
        ("explicit", "established"), ("poll", "established")]
    assert (five["starter"]["state"], five["starter"]["current"]) == ("at_speed", 40)
    assert (six["network_led"], six["master"], six["last_loss"]) == ("flashing_green", None, None)

    before = datetime.datetime.now(datetime.timezone.utc).replace(microsecond=0)
    scanner.time_out()
    until(lambda: node_status(ctl)["network_led"] == "flashing_red")
    lost_at = node_status(ctl)["last_loss"]["time"]
    assert datetime.datetime.strptime(lost_at, "%Y-%m-%dT%H:%M:%S.%f%z") >= before
    text = ctl(status=3).stdout
    assert re.search(r"last loss .* the I/O connection timed out \(1 in all\)", text)
    assert "1 of 2 nodes healthy" in text
    ctl("status", "node-6")


def test_the_load_counts_everyones_frames_once(daemon, peer, ctl, bus):
    daemon(node(5).replace("quick_connect = true;", ""))
    master = peer()
    before = status_of(ctl)["bus"]
    master.send(*["7C0#0102030405060708"] * 9)
    master.exchange("42E#004B03010100", "42B#00CB00")
    assert status_of(ctl)["bus"]["bits"] - before["bits"] == 11 * 47 + 8 * (9 * 8 + 6 + 3)
    assert before["load_source"] == ("daemon" if bus.startswith("unix:") else "kernel")


@any_bus
def test_users_text_stays_text(daemon, ctl, control_socket):
    written = rf'{control_socket.parent}/\"é\\\x1B[31m\n'
    shown = rf'{control_socket.parent}/"é\\x1B[31m\x0A'
    daemon(node(5) + "," + node(6, backend=uart(written + "tty", timing=ONE_TRY)),
           interface="unix:" + written)
    ctl("trip", 5, "ground_fault")
    assert status_of(ctl)["bus"]["interface"] == "unix:" + shown
    assert shown + "tty" in ctl("status", status=3).stdout
    assert shown + "tty" in ctl("events").stdout

    samples = [sample for family in text_string_to_metric_families(ctl("metrics").stdout)
               for sample in family.samples]
    assert {sample.labels.pop("interface") for sample in samples} == {"unix:" + shown}
    values = {(sample.name, *sample.labels.values()): sample.value for sample in samples}
    assert len(values) == len(samples)
    assert values["devicenet_bus_bits_per_second", ] == 125000
    assert values["devicenet_bus_bytes_per_second", ] == 15625
    assert values["devicenet_bus_bytes_total", ] * 8 == values["devicenet_bus_bits_total", ]
    assert values["devicenet_starter_fault", "node-5", "ground_fault"] == 1
    assert values["devicenet_backend_health", "node-6", "silent"] == 1
    assert values["devicenet_starter_running", "node-5"] == 0
    assert ("devicenet_starter_running", "node-6") not in values


@any_bus
def test_points_are_in_their_own_units_and_reach_the_starter(real, peer, ctl, programs,
                                                             control_socket):
    simulator = real()
    assert ctl("set", "node-5", "RAMP_TIME", "7.5s").stdout == "7.5 s\n"
    assert "ramp_time = 7.5" in ask_simulator(simulator, "get ramp_time")
    assert ctl("set", 5, "power_factor_setpoint", "-0.85").stdout == "-0.85\n"
    Scanner(peer()).ask("10 28 01 06 FA00", "90")  # 250 tenths of an ampere
    assert json.loads(ctl("--json", "get", 5, "motor_fla").stdout) == {
        "name": "motor_fla", "value": 25.0, "unit": "A", "text": "25.0"}
    assert re.search(r"^ready +1$", ctl("get", 5).stdout, re.MULTILINE)
    assert "operator has set ramp_time to 7.5 s" in ctl("events", 5).stdout

    wanted = {"ramp_time": "7.5 s\n", "motor_fla": "25.0 A\n", "rated_speed": "1800 rpm\n"}
    at_once = [(programs.start("devicenetctl", "-s", control_socket, "get", 5, point), text)
               for point, text in 3 * list(wanted.items())]
    for process, text in at_once:
        assert (process.wait(), process.stdout) == (0, text)


@any_bus
def test_mistakes_are_named(daemon, ctl):
    assert "is it running" in ctl("status", status=1).stderr
    daemon(node(5))
    for words, status, message in [
        ("stpo 5", 2, 'did you mean "stop"'),
        ("stop", 2, "usage: stop NODE"),
        ("stop 5 6 7 8 9", 2, "usage: stop NODE"),
        ("stop 4294967301", 2, "no node has"),
        ("stop node5", 2, 'did you mean "node-5"'),
        ("get 5 curent", 2, 'did you mean "current"'),
        ("set 5 ramp_time 7,5", 2, "not a decimal number; allowed: 0.0 to 300.0 s"),
        ("set 5 ramp_time nan", 2, "not a decimal number"),
        ("set 5 ramp_time 7.55", 2, "steps of 0.1"),
        ("load 5 801", 2, "allowed: 0 to 800 %"),
        ("trip 5 0", 2, "out of range"),
        ("trip 5 gremlins", 2, "overcurrent"),
        ("set 5 current 1", 1, "can only be read"),
        ("get 5 " + 300 * "x", 2, "the limit is 256 bytes"),
        ("watch", 1, "needs a terminal"),
    ]:
        assert message in ctl(*words.split(), status=status).stderr


@any_bus
def test_no_route_starts_a_real_motor(real, root, control_socket):
    simulator = real()
    points = re.findall(r'^POINT\(\w+, "(\w+)", (\w+),',
                        (root / "lib/starter/points.def").read_text(), re.MULTILINE)
    barred = [name for name, kind in points if kind in ("COMMAND", "OUTPUT", "NUMBERED")]
    barred += ["sim_key", "sim_inputs"]
    assert {"start", "jog_forward", "heat", "relay_1", "numbered"} <= set(barred)

    def ask(request):
        with connect(control_socket) as client:
            client.send(request.encode())
            return json.loads(client.recv(65536))

    for name, kind in points:
        answer = ask(f"set 5 {name} 1") if not name.startswith("sim_trip") else None
        assert name not in barred or "could start a motor" in answer["message"]
    assert ask("start 5")["result"] == "usage"
    for command in "get 5 start", "reset 5", "local 5", "remote 5", "stop 5":
        ask(command)
    assert "starts = 0" in ask_simulator(simulator, "get starts")
    assert "running = 0" in ask_simulator(simulator, "get running")


@any_bus
def test_after_an_operators_stop_the_plc_needs_a_fresh_run(real, peer, ctl):
    simulator = real(ONE_TRY)
    scanner = Scanner(peer()).start()
    assert "has confirmed the stop" in ctl("stop", 5).stdout
    assert "running = 0" in ask_simulator(simulator, "get running")
    for _ in range(3):
        assert not scanner.runs()
        ctl("get", 5, "motor_fla")  # goes to the starter, behind any start
    scanner.start()

    ask_simulator(simulator, "silent on")
    assert "has not confirmed the stop" in ctl("stop", 5, status=1).stderr
    assert node_status(ctl)["last_loss"]["reason"] == "the starter fell silent"
    assert "silent" in ctl("reset", 5, status=1).stderr
    ask_simulator(simulator, "silent off")
    scanner.poll_until(1, READY)


@any_bus
def test_local_and_remote(real, ctl):
    real()
    for place, flag in ("local", "1\n"), ("remote", "0\n"):
        ctl(place, 5)
        until(lambda: ctl("get", 5, "in_local").stdout == flag)


@any_bus
def test_a_simulated_starter_is_loaded_tripped_and_reset(daemon, peer, ctl):
    daemon(node(5))
    scanner = Scanner(peer()).start()
    ctl("load", 5, 110)
    until(lambda: ctl("get", 5, "current").stdout == "55.0 A\n")
    assert scanner.poll(1) == READY | RUNNING | AT_REFERENCE
    ctl("trip", 5, "phase_loss")
    assert scanner.poll(1) & FAULTED
    assert node_status(ctl)["starter"]["fault"]["cause"] == "phase_loss"
    assert "has been reset" in ctl("reset", 5).stdout
    assert [scanner.poll(1), scanner.poll(1)] == [READY, READY]
    ctl("trip", 5, 35)
    assert node_status(ctl)["starter"]["fault"]["code"] == 35


@any_bus
def test_reset_ends_the_silence_after_a_duplicate_mac(daemon, peer, ctl):
    daemon(node(5))
    master = peer()
    Scanner(master)
    master.send("42F#80010078563412")
    until(lambda: node_status(ctl)["state"] == "duplicate_mac")
    assert node_status(ctl)["last_loss"]["reason"] == "another device took its MAC ID"
    assert "on line again" in ctl("reset", 5).stdout
    Scanner(master)


@pytest.mark.socketcan
def test_reset_brings_back_one_node_after_a_bus_off(daemon, peer, ctl):
    daemon(node(5) + "," + node(6))
    peer().send("20000040#0000000000000000")
    until(lambda: status_of(ctl)["bus"]["state"] == "bus_off")
    assert "on line again" in ctl("reset", 5).stdout
    assert [each["state"] for each in status_of(ctl)["nodes"]] == ["on_line", "bus_off"]


@pytest.mark.socketcan
def test_a_reload_moves_a_starter_on_the_can_loopback(daemon, programs, new_vcan, ctl):
    loopback = new_vcan()
    programs.start("devicenet-sim", "--can", loopback, "--unit", "2-3").wait_for("ready on")
    process = daemon(node(5, backend=f'type = "can"; interface = "{loopback}"; map = "sim"; '
                                     f"unit = 1; {ONE_TRY}"))
    for unit in 2, 3:  # from a silent starter, and then from one that answers
        edit(process, f"unit = {unit - 1}", f"unit = {unit}")
        ctl("reload")
        process.wait_for(f"(unit {unit} on {loopback}) answers")


@any_bus
def test_stuck_clients_are_limited_and_dropped_while_polls_go_on(daemon, peer, ctl, cleanup,
                                                                 control_socket):
    daemon(",".join(node(mac_id) for mac_id in range(1, 64)))
    scanner = Scanner(peer()).start()
    with connect(control_socket) as client:
        client.send(b"x" * 100000)
        assert b"the limit is 256 bytes" in client.recv(65536)
    stuck = [cleanup.enter_context(connect(control_socket)) for _ in range(16)]
    for client in stuck[:8]:
        client.send(b"events")  # more records than a socket holds
    # Not devicenetctl, which may take longer to start than these are kept.
    with connect(control_socket) as client:
        assert b"the limit is 16" in client.recv(65536)
    assert scanner.runs()
    assert stuck[-1].recv(1) == b""
    until(lambda: len(ctl("get", 5, "running", status=None).stdout))
    assert len(status_of(ctl)["nodes"]) == 63


@any_bus
def test_a_stale_socket_is_replaced_and_nothing_else(daemon, ctl, control_socket):
    def refusal():
        process = daemon(node(5), wait=False)
        assert process.wait() == 1
        return process.stderr

    control_socket.write_text("mine")
    assert "is not a socket" in refusal()
    control_socket.unlink()
    with socket.socket(socket.AF_UNIX, socket.SOCK_SEQPACKET) as live:
        live.bind(str(control_socket))
        live.listen()
        assert "another program is using this socket" in refusal()
    process = daemon(node(5), umask=0)
    assert stat.S_IMODE(control_socket.stat().st_mode) == 0o660
    ctl("status")
    process.stop(signal.SIGINT)
    assert not control_socket.exists()


@any_bus
def test_the_default_socket_is_the_daemons_own_and_may_be_unusable(daemon, programs,
                                                                   control_socket):
    no_key = "# no control_socket"
    service = {**os.environ, "RUNTIME_DIRECTORY": str(control_socket.parent)}
    process = daemon(node(5), settings=no_key, env=service)
    programs.run("devicenetctl", env=service)
    process.stop()
    (process.state_directory / "control").write_text("mine")
    process = daemon(node(5), settings=no_key)
    assert process.lines_with(f"warning: control_socket {process.state_directory}/control")
