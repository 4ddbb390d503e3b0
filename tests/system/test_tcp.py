"""The backend "tcp", on the loopback. The node is a Micro II at MAC 5; the master is 0."""

import contextlib
import re
import signal
import socket
import sys
import time
from pathlib import Path

import pytest

from examples import nodes_of
from faults import assert_calm, assert_said_once, paused
from keypad import (AT_REFERENCE, FAULTED, ONE_TRY, PATIENT, READY, RUNNING, Scanner,
                    ask_simulator, edit, node, start_tcp_simulator, status_of, tcp, until,
                    with_timing)
from tcp_starter import DROP_WRITES, TcpStarter, cut, mend, packets_lost, with_header

pytestmark = pytest.mark.bus_independent

AT_SPEED = READY | RUNNING | AT_REFERENCE


@pytest.fixture
def starter(cleanup):
    return cleanup.enter_context(contextlib.closing(TcpStarter()))


@pytest.fixture
def gateway(daemon):
    """gateway(server) serves the Benshaw MX at that server's port."""
    return lambda server, keys=PATIENT, unit=1, **options: daemon(
        node(5, "", tcp(server.port, unit, "benshaw-mx", timing=keys)), **options)


def assert_stays_off(scanner, starter):
    """The starter is back, and Run is still on."""
    starts = starter.starts
    scanner.poll_until(1, READY)
    assert not starter.runs() and starter.starts == starts
    scanner.start()
    assert starter.starts == starts + 1


@pytest.mark.parametrize("framing, words", [("tcp", "Modbus TCP"), ("rtu", "TCP with RTU framing")])
def test_starts_trips_resets_and_stops_devicenet_sim(programs, gateway, peer, ctl, framing, words):
    sim = start_tcp_simulator(programs, "--map", "benshaw-mx", "--framing", framing, "--pace")
    process = gateway(sim, f'framing = "{framing}"; {PATIENT}')
    scanner = Scanner(peer()).start()
    ask_simulator(sim, "trip ground_fault")
    scanner.poll_until(0, FAULTED)
    scanner.poll_until(4, READY)
    scanner.start()
    description = f"unit 1 on 127.0.0.1:{sim.port} over {words}, map benshaw-mx"
    assert f"answering: {description}" in ctl("status", 5).stdout
    assert status_of(ctl)["nodes"][0]["backend"]["type"] == "tcp"
    assert process.stop() == 0
    assert "running = 0" in ask_simulator(sim, "get running")
    assert not process.lines_with(re.compile("silent|connect(ing|:)"))


@pytest.mark.parametrize("framing", ["tcp", "rtu"])
def test_drives_a_starter_served_by_pymodbus(programs, gateway, peer, root, framing):
    server = programs.start(sys.executable, root / "tests/system/pymodbus_starter.py", "mx",
                            f"--{framing}")
    server.port = int(server.wait_for("ready").split()[-1])
    gateway(server, f'framing = "{framing}"; {PATIENT}', unit=7)
    scanner = Scanner(peer()).start()
    scanner.ask("10 28 01 06 3002", "90")
    server.wait_for("40101 = 56")
    scanner.poll_until(0, READY)


def test_the_example_and_its_check(programs, daemon, peer, root):
    example = root / "conf/examples/modbus-tcp.conf"
    check = programs.run("devicenetd", "-c", example, "--check").stdout
    assert re.findall("^line .*", check, re.M) == [
        "line 192.168.1.5:502: 2 starters on one TCP connection",
        "line 192.168.1.6:4001: 1 starter on one TCP connection"]

    commands = re.findall(r"devicenet-sim --tcp \d+ (.*) &", example.read_text())
    sims = [start_tcp_simulator(programs, *command.split()) for command in commands]
    nodes = nodes_of(example).replace("profile =", "quick_connect = true; profile =")
    for old, sim in zip(('"192.168.1.5"; port = 502', '"192.168.1.6"; port = 4001'), sims):
        nodes = nodes.replace(old, f'"127.0.0.1"; port = {sim.port}')
    assert set(re.findall('host = "(.*?)"', nodes)) == {"127.0.0.1"}
    daemon(with_timing(nodes), wait=False).wait_for("on line", 3)
    master = peer()
    for mac_id, sim, unit in (12, sims[0], 2), (13, sims[1], 1):
        Scanner(master, mac_id).start()
        sim.wait_for(f"unit {unit}: at speed")
    assert not sims[0].lines_with("unit 1: at speed")


def test_nodes_share_a_connection_which_a_reload_keeps(daemon, peer, ctl, starter):
    def behind(mac_id, unit):
        return node(mac_id, "", tcp(starter.port, unit, "benshaw-mx"))

    starter.listen()
    process = daemon(f"{behind(5, 0)}, {behind(6, 255)}")
    process.wait_for(") answers", 2)
    edit(process, behind(6, 255), behind(7, 9))
    assert "1 undisturbed" in ctl("reload").stdout
    process.wait_for(f"node-7: the starter (unit 9 on 127.0.0.1:{starter.port}) answers")
    assert (len(starter.connections), starter.units) == (1, {0, 9, 255})


def test_a_reload_moves_a_node_to_another_port_and_framing(programs, gateway, peer, ctl, starter):
    sim = start_tcp_simulator(programs, "--map", "benshaw-mx", "--framing", "rtu")
    process = gateway(starter.listen())
    process.wait_for(") answers")
    edit(process, f"port = {starter.port};", f'port = {sim.port}; framing = "rtu";')
    ctl("reload")
    process.wait_for("on line", 2)
    Scanner(peer()).start()
    sim.wait_for("at speed")
    until(lambda: starter.ended == starter.connections)
    assert starter.starts == 0


def test_replies_in_pieces_and_joined_to_old_ones(gateway, peer, starter):
    replies = [b""]

    def answer(connection, request):
        replies.append(starter.obey(request))
        stream = replies[-2] + replies[-1]
        middle = len(replies) % len(stream)
        connection.sendall(stream[:middle])
        time.sleep(0.002)
        connection.sendall(stream[middle:])

    starter.answer = answer
    process = gateway(starter.listen())
    scanner = Scanner(peer()).start()
    until(lambda: len(replies) > 40)
    scanner.poll_until(0, READY)
    assert len(starter.connections) == 1
    assert not process.lines_with(re.compile("silent|understood"))


def test_replies_that_are_always_late_are_not_believed(gateway, peer, starter):
    held = {}

    def answer(connection, request):
        connection.sendall(held.get(connection, b""))
        held[connection] = starter.obey(request)

    starter.answer = answer
    process = gateway(starter.listen(), "timeout_ms = 50;")
    process.wait_for("replies arrive too late; raise timeout_ms")
    scanner = Scanner(peer())
    assert scanner.poll(0) == FAULTED
    assert not process.lines_with(") answers")
    del starter.answer
    scanner.poll_until(0, READY)


@pytest.mark.parametrize("exception", [0x0A, 0x0B])
def test_a_converters_exception_is_silence(gateway, peer, starter, exception):
    process = gateway(starter.listen())
    scanner = Scanner(peer()).start()
    starter.answer = lambda connection, request: connection.sendall(
        with_header(request, bytes([request[7] | 0x80, exception])))
    scanner.poll_until(1, FAULTED)
    assert_calm(process)
    assert_said_once(process, "is silent: the converter in front of it gets no reply")
    del starter.answer
    assert_stays_off(scanner, starter)


def test_a_half_open_connection_is_silence_and_is_replaced(gateway, peer, starter):
    process = gateway(starter.listen(), ONE_TRY)
    scanner = Scanner(peer()).start()
    cut(starter.listener)
    cut(starter.connections[-1])
    scanner.poll_until(1, FAULTED)
    process.wait_for("cannot connect: Connection timed out; check host, and the device's power")
    assert_calm(process)
    assert starter.runs()
    mend(starter.listener)
    assert_stays_off(scanner, starter)
    assert_said_once(process, "cannot connect", f"{starter.port}: connected")
    assert not process.lines_with("sandbox")


@pytest.mark.parametrize("ending", ["timeout", "SIGKILL", "SIGSTOP"])
def test_a_start_that_was_held_up_never_arrives(gateway, peer, starter, ending):
    process = gateway(starter.listen(), "timeout_ms = 1000;")
    scanner = Scanner(peer())
    scanner.poll_until(0, READY)
    connection = starter.connections[-1]
    ports = f":{connection.getpeername()[1]:04X} 0100007F:{starter.port:04X} "

    def may_repeat():
        """Linux repeats the start for as long as it has the daemon's socket."""
        return ports in Path("/proc/net/tcp").read_text()

    assert may_repeat()
    starter.written.clear()
    cut(connection, DROP_WRITES)
    scanner.poll(0)
    scanner.poll(1)
    until(lambda: packets_lost(connection))
    if ending == "SIGKILL":
        process.stop(signal.SIGKILL)
    with paused(process) if ending == "SIGSTOP" else contextlib.nullcontext():
        if ending == "SIGSTOP":
            until(lambda: not may_repeat())
        elif ending == "timeout":
            until(lambda: starter.connections[-1] is not connection)
        mend(connection)
    until(lambda: not may_repeat())
    if ending != "SIGKILL":
        until(lambda: 40020 in starter.written)
        process.stop(signal.SIGKILL)
    assert starter.starts == 0


def test_a_frozen_starter_does_not_start_when_it_thaws(programs, gateway, peer):
    sim = start_tcp_simulator(programs, "--map", "benshaw-mx")
    gateway(sim, ONE_TRY)
    scanner = Scanner(peer())
    scanner.poll_until(0, READY)
    scanner.poll(0)
    with paused(sim):
        scanner.poll_until(1, FAULTED)
    scanner.poll_until(1, READY)
    assert not sim.lines_with("at speed")


def test_a_starter_that_closes_after_every_reply_runs_on(gateway, peer, starter):
    def answer(connection, request):
        connection.sendall(starter.obey(request))
        connection.shutdown(socket.SHUT_RDWR)

    process = gateway(starter.listen())
    scanner = Scanner(peer()).start()
    starter.answer = answer
    until(lambda: len(starter.connections) > 8)
    assert scanner.poll(1) == AT_SPEED
    scanner.poll_until(0, READY)
    assert_said_once(process, "the connection has ended: ",
                     "closes the connection after each reply, so it gets no start")
    assert not process.lines_with("silent")


def test_a_device_that_closes_now_and_then_is_not_said_to_refuse_starts(gateway, starter):
    answered = []

    def answer(connection, request):
        connection.sendall(starter.obey(request))
        answered.append(connection)
        if answered.count(connection) == 3:
            connection.shutdown(socket.SHUT_RDWR)

    starter.answer = answer
    process = gateway(starter.listen())
    until(lambda: len(starter.connections) > 7)
    assert process.stop() == 0
    assert_said_once(process, "the connection has ended: ")
    assert not process.lines_with("after each reply")


def test_a_device_that_closes_at_once_is_not_hammered(gateway, peer, starter):
    starter.answer = lambda connection, request: connection.shutdown(socket.SHUT_RDWR)
    began = time.monotonic()
    process = gateway(starter.listen(), ONE_TRY)
    until(lambda: len(starter.connections) > 12)
    assert len(starter.connections) <= 5 + 10 * (time.monotonic() - began)
    assert_said_once(process, "the connection has ended before any reply", "is silent")
    del starter.answer
    Scanner(peer()).start()


def test_a_refused_connection_is_tried_until_it_works(gateway, peer, starter):
    process = gateway(starter, ONE_TRY)
    process.wait_for(f"127.0.0.1:{starter.port}: cannot connect: Connection refused; check port")
    scanner = Scanner(peer())
    assert scanner.poll(1) == FAULTED
    assert_calm(process)
    assert_calm(process)
    starter.listen()
    assert_stays_off(scanner, starter)
    assert_said_once(process, "cannot connect", f"{starter.port}: connected")


def test_a_starter_that_restarts(programs, gateway, peer):
    sim = start_tcp_simulator(programs, "--map", "benshaw-mx")
    process = gateway(sim, ONE_TRY)
    scanner = Scanner(peer()).start()
    sim.stop(signal.SIGKILL)
    scanner.poll_until(1, FAULTED)
    process.wait_for("Connection refused")
    sim = start_tcp_simulator(programs, "--map", "benshaw-mx", port=sim.port)
    scanner.poll_until(1, READY)
    assert not sim.lines_with("at speed")
    scanner.start()
    assert process.stop() == 0


def test_the_wrong_framing_is_named(programs, gateway):
    sim = start_tcp_simulator(programs, "--map", "benshaw-mx", "--framing", "rtu")
    gateway(sim, ONE_TRY).wait_for("is silent: no reply; check its power, unit and framing")


def test_stop_starters_after_a_crash(programs, gateway, peer, starter):
    process = gateway(starter.listen())
    Scanner(peer()).start()
    process.stop(signal.SIGKILL)
    assert starter.runs()
    stopper = programs.run("devicenetd", "-c", process.config, "--stop-starters")
    assert "node-5: the starter has confirmed the stop" in stopper.stderr
    assert not starter.runs()


def test_a_stop_that_is_owed_at_the_exit_is_paid_later(programs, gateway, peer, starter):
    process = gateway(starter.listen(), ONE_TRY, unit=0)
    Scanner(peer()).start()
    starter.answer = lambda connection, request: None
    assert process.stop() == 1
    debts = process.state_directory / "debts"
    assert f"\nnode-5 127.0.0.1:{starter.port} 0 stop" in debts.read_text()

    del starter.answer
    stopper = programs.run("devicenetd", "-c", process.config, "--stop-starters")
    assert "still owed a stop from before; sending that now" in stopper.stderr
    assert not starter.runs() and not debts.exists()
