"""devicenet-sim --tcp, driven by mbpoll and raw bytes."""

import contextlib
import re
import socket
import struct

import pytest
from pymodbus.utilities import computeCRC

from faults import assert_calm, paused
from keypad import ask_simulator, start_tcp_simulator
from processes import TIMEOUT

pytestmark = pytest.mark.bus_independent

# "MODBUS Messaging on TCP/IP", 3.1.3: transaction, protocol 0, length, unit. Then a Benshaw MX's
# status at 40021, and its run command at 40020.
READ_STATUS = bytes.fromhex("1501 0000 0006 01 03 0014 0001")
READY = bytes.fromhex("1501 0000 0005 01 03 02 0001")
START = bytes.fromhex("1502 0000 0006 01 06 0013 0001")


@pytest.fixture
def mx(programs):
    return lambda *arguments: start_tcp_simulator(programs, "--map", "benshaw-mx", *arguments)


@pytest.fixture
def connect(cleanup):
    return lambda sim: cleanup.enter_context(
        socket.create_connection(("127.0.0.1", sim.port), TIMEOUT))


def assert_served(client):
    client.sendall(READ_STATUS)
    assert client.makefile("rb").read(len(READY)) == READY


def test_mbpoll_runs_a_motor(programs, mx):
    sim = mx("--unit", "1,2")
    assert sim.lines_with(re.compile(r"ready on 127\.0\.0\.1:[1-9]\d*: 2 starters"))

    def mbpoll(unit, register, *values, status=0):
        return programs.run("mbpoll", "-1", "-o", 10, "-p", sim.port, "-a", unit, "-r", register,
                            "127.0.0.1", *values, status=status)

    mbpoll(2, 20, 1)
    sim.wait_for("unit 2: at speed")
    assert re.search(r"\[21\]:\s+7", mbpoll(2, 21).stdout)
    assert re.search(r"\[21\]:\s+1", mbpoll(255, 21).stdout)
    assert "Target device failed to respond" in mbpoll(3, 21, status=1).stderr
    ask_simulator(sim, "busy on")
    assert "busy" in mbpoll(1, 21, status=1).stderr


def test_rtu_framing(mx, connect):
    def sealed(frame):
        return frame[6:] + computeCRC(frame[6:]).to_bytes(2, "big")

    sim = mx("--framing", "rtu")
    halting, client = connect(sim), connect(sim)
    halting.sendall(sealed(START)[:5])
    client.sendall(sealed(READ_STATUS))
    assert client.recv(99) == sealed(READY)
    client.sendall(sealed(START))
    assert client.recv(99) == sealed(START)
    sim.wait_for("unit 1: at speed")


def test_no_client_holds_up_another(mx, connect):
    sim = mx()
    idle = [connect(sim) for _ in range(20)]
    halting = connect(sim)
    halting.sendall(READ_STATUS[:9])
    deaf = connect(sim)
    deaf.setblocking(False)
    with contextlib.suppress(BlockingIOError):
        deaf.send(READ_STATUS * 2000)
    assert_served(connect(sim))
    assert idle[0].recv(1) == b""
    halting.sendall(READ_STATUS[9:])
    assert halting.recv(99) == READY


def test_a_late_reply_does_not_reach_the_next_client(mx, connect):
    sim = mx("--do", "delay 200 next 1")
    first = connect(sim)
    first.sendall(START)
    sim.wait_for("unit 1: at speed")
    first.close()
    second = connect(sim)
    assert_calm(sim)
    second.sendall(READ_STATUS)
    assert second.recv(99) == READY[:-1] + b"\x07"


def test_a_reset_withdraws_a_request_that_has_waited(mx, connect):
    sim = mx()
    client = connect(sim)
    assert_served(client)
    with paused(sim):
        client.sendall(START)
        client.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))
        client.close()
    assert_served(connect(sim))


def test_an_rtu_client_is_told_of_the_framing(mx, connect):
    sim = mx()
    client = connect(sim)
    client.sendall(bytes.fromhex("01 03 0001 0001 D5CA"))
    assert client.recv(99) == b""
    sim.wait_for("give --framing rtu")


def test_a_port_in_use(programs, mx):
    port = mx().port
    assert (f"cannot listen on 127.0.0.1:{port}: Address already in use"
            in programs.run("devicenet-sim", "--tcp", port, status=1).stderr)


@pytest.mark.parametrize("arguments, error", [
    ("--tcp 65536", "--tcp takes a port from 0 to 65535"),
    ("--tcp 127.0.0.1", "--tcp takes a port"),
    ("--tcp localhost:0", "after an IP address"),
    ("--tcp 0 --framing ascii", "--framing takes tcp or rtu"),
    ("--tcp 0 --echo", "not for --tcp"),
    ("--pty line --framing rtu", "only for --tcp"),
])
def test_bad_options(programs, tmp_path, arguments, error):
    assert error in programs.run("devicenet-sim", *arguments.split(), status=2,
                                 cwd=tmp_path).stderr
