"""devicenetctl trace, and devicenetctl get with a register."""

import json
import re
import select
import signal
import socket

import pytest

from keypad import Scanner, connect, edit, node, until
from starters import Aucom, Mx
from starters.links import RtuOverTcp, Tcp, Uart
from starters.modbus import DEVICE_FAILURE, WRITE_ONE, exception, sealed

pytestmark = pytest.mark.bus_independent


@pytest.fixture
def gateway(daemon, cleanup):
    """gateway(starter) gives a daemon whose node 5 has that starter, and whose node 6 has none."""
    def start(starter, kind=Uart, map=None, timeout_ms=2000, until="starter ready"):
        link = kind([starter])
        cleanup.callback(link.close)
        backend = f'{link.keys} map = "{map or starter.MAP}"; timeout_ms = {timeout_ms};'
        process = daemon(node(5, backend=backend) + "," + node(6))
        process.wait_for("node-5: " + until)
        return process
    return start


@pytest.fixture
def trace(programs, control_socket):
    def start(*options):
        process = programs.start("devicenetctl", "-s", control_socket, "trace", 5, *options)
        process.wait_for("Ctrl-C ends it")
        return process
    return start


def let_pass(starter, requests):
    wanted = starter.requests + requests
    until(lambda: starter.requests >= wanted)


def test_a_person_sees_commands_changes_and_failures_but_not_the_polls(gateway, trace, peer, ctl):
    starter = Aucom()
    gateway(starter)
    tracer = trace()
    tracer.wait_for("ready = yes, running = no")
    let_pass(starter, 100)
    assert len(tracer.lines_with("read 40003 (holding 2)")) == 1

    Scanner(peer()).start()
    tracer.wait_for("ready = no, running = yes")
    frame = sealed(bytes([1, WRITE_ONE, 0, 1, 0, 1])).hex(" ").upper()
    assert re.search(rf"^\d\d:\d\d:\d\d\.\d{{3}} start: write 0x0001 to 40002 \(holding 1\)\n"
                     rf" +> {frame}\n +< {frame}\n +\d+\.\d ms acknowledged$", tracer.stdout, re.M)

    obey = starter.answer
    starter.answer = lambda request: (exception(request, DEVICE_FAILURE)
                                      if request[0] == WRITE_ONE else obey(request))
    starter.trip(20)
    tracer.wait_for("tripped = yes")
    tracer.wait_for("fault_code = 20 (ground_fault)")
    tracer.wait_for("exception 4 (device failure)")
    assert tracer.stop(signal.SIGINT) == 0


def test_a_silent_starter_shows_what_is_sent(gateway, trace):
    starter = Aucom()
    gateway(starter, timeout_ms=200)
    tracer = trace()
    starter.answer = lambda request: None
    assert float(tracer.wait_for("ms no reply").split()[0]) >= 200


def test_a_request_without_a_connection_is_no_timeout(daemon, trace):
    with socket.socket() as refuser:
        refuser.bind(("127.0.0.1", 0))
        daemon(node(5, backend=Tcp.keys_for(refuser.getsockname()[1]) + 'map = "aucom-legacy";'))
        trace().wait_for("no reply, because there is no connection")


def test_a_converter_that_echoes_is_not_sent_to_the_key_echo(gateway, trace):
    class Echoing(RtuOverTcp):
        def _serve(self, frame):
            return frame + super()._serve(frame)

    advice = "the converter echoes what is sent; switch its echo off"
    process = gateway(Aucom(), Echoing, timeout_ms=100, until="the starter (unit 1 on")
    process.wait_for(advice)
    trace().wait_for(advice)


def test_json_has_a_line_for_each_transaction(gateway, trace):
    gateway(Aucom(), Tcp)
    tracer = trace("--json", "--all")
    tracer.wait_for("ready = yes", 30)
    record = next(json.loads(line) for line in tracer.lines_with("ready = yes"))
    sent, heard = (bytes.fromhex(record[field]) for field in ("sent", "heard"))
    assert sent[2:] == bytes([0, 0, 0, 6, 1, 3, 0, 2, 0, record["count"]]) and heard[:2] == sent[:2]
    assert (record["function"], record["address"], record["values"][0]) == (3, 2, 1)
    assert (record["outcome"], record["exception"], record["point"]) == ("answered", None, None)


def test_stuck_traces_cost_only_their_own_records(gateway, trace, peer, ctl, control_socket,
                                                  cleanup):
    starter = Aucom()
    gateway(starter)
    stuck = [cleanup.enter_context(connect(control_socket)) for _ in range(4)]
    for client in stuck:
        client.send(b"trace 5 --all")
        assert b"tracing" in client.recv(65536)
    # Not devicenetctl, which may take longer to start than these take to get stuck.
    with connect(control_socket) as client:
        client.send(b"trace 5")
        assert b"the limit is 4" in client.recv(65536)
    let_pass(starter, 600)  # more than a socket and the queue hold
    Scanner(peer()).start()
    ctl("stop", 5)

    def takes_another():
        with connect(control_socket) as client:
            client.send(b"trace 5")
            return b"tracing" in client.recv(65536)

    until(takes_another)
    hang_ups = select.poll()
    for client in stuck:
        hang_ups.register(client, 0)
    (evicted, _), = hang_ups.poll(0)
    kept = next(client for client in stuck if client.fileno() != evicted)
    while "dropped" not in (record := json.loads(kept.recv(65536))):
        assert record["outcome"] == "answered"
    assert record["dropped"] > 0 and b"outcome" in kept.recv(65536)


def test_a_trace_that_leaves_frees_its_place_and_a_reload_ends_it(gateway, trace, ctl):
    process = gateway(Aucom())
    for _ in range(5):
        assert trace().stop() == 0
    tracer = trace()
    edit(process, "timeout_ms = 2000", "timeout_ms = 2001")
    ctl("reload")
    assert tracer.wait() == 1 and "a reload has just replaced" in tracer.stderr
    tracer = trace()
    assert process.stop() == 0
    assert tracer.wait() == 1 and "has closed the connection" in tracer.stderr


def test_get_reads_any_register_and_set_writes_none(gateway, ctl):
    starter = Mx()
    starter.SETTINGS = {**starter.SETTINGS, 40300: 0xFF38}
    process = gateway(starter)
    assert ctl("get", 5, 40300).stdout == (
        "40300 (holding 299): 65336, signed -200, hex 0xFF38, bits 1111 1111 0011 1000\n")
    assert ctl("get", 5, "holding", "0x26").stdout == (
        "40039 (holding 38): 37, hex 0x0025, bits 0000 0000 0010 0101\nthermal = 37 %\n")
    starter.control = 0x21  # Run, with the second ramp
    assert "start = not given, start_set_2 = given, stop = not" in ctl("get", 5, 40020).stdout
    starter.control = 0
    assert json.loads(ctl("--json", "get", 5, "holding 299").stdout) == {
        "register": "40300 (holding 299)", "value": 65336, "signed": -200, "meaning": None}
    assert "40999 (holding 998): exception 2 (illegal address)" in ctl(
        "get", 5, 40999, status=1).stderr
    assert "00004 (coil 3): exception 1 (illegal function)" in ctl(
        "get", 5, "coil", 3, status=1).stderr
    process.wait_for("(illegal function); look that register up in the starter's manual")
    assert not process.lines_with("check the map")
    ctl("status")

    assert "never writes a register" in ctl("set", 5, 40020, 1, status=2).stderr
    ctl("set", 5, "holding 19", 1, status=2)
    ctl("set", 5, "register", 1, status=2)
    assert starter.control == 0 and starter.parameter_writes == 0


def test_get_works_while_the_map_is_wrong(gateway, ctl):
    gateway(Mx(), map="aucom-legacy", until="the starter (unit 1 on")
    assert "37, hex" in ctl("get", 5, 40039).stdout


def test_wrong_requests_get_a_reason(gateway, ctl):
    gateway(Aucom())
    assert "simulated, so it has no registers" in ctl("get", 6, 40102, status=1).stderr
    assert "simulated, so there is no Modbus traffic" in ctl("trace", 6, status=1).stderr
    for words in ["102"], ["20001"], ["holding", "65536"], ["holdin", "1"], ["holding"]:
        assert "such as holding 101" in ctl("get", 5, *words, status=2).stderr
    assert "usage: trace NODE" in ctl("trace", status=2).stderr
    assert "only trace takes --all" in ctl("status", "--all", status=2).stderr
    ctl("trace", 9, status=2)
