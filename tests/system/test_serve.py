"""devicenetctl serve as an HTTP server, and the read-only socket under it."""

import json

import pytest

from keypad import Scanner, connect, node, status_of

pytestmark = pytest.mark.bus_independent


def test_the_read_only_socket_takes_no_command(daemon, peer, control_socket):
    daemon(node(5))
    scanner = Scanner(peer()).start()
    for request in ("stop 5", "reset 5", "trip 5 overload", "load 5 0", "set 5 ramp_time 1",
                    "local 5", "remote 5", "reload", "trace 5", "get 5 current", "get 5 40001"):
        with connect(f"{control_socket}-readonly") as client:
            client.send(request.encode())
            answer = json.loads(client.recv(65536))
        assert answer["result"] == "failed" and "read-only" in answer["message"], request
    assert scanner.runs()


def test_the_read_only_socket_cannot_keep_the_operator_out(daemon, ctl, control_socket, cleanup):
    daemon(node(5))
    clients = [cleanup.enter_context(connect(f"{control_socket}-readonly")) for _ in range(20)]
    assert b"the limit is 4" in clients[-1].recv(65536)
    assert status_of(ctl)["healthy"]


def test_the_daemon_runs_without_the_read_only_socket(daemon, ctl, control_socket):
    taken = control_socket.with_name("control-readonly")
    taken.write_text("mine")
    process = daemon(node(5))
    assert process.lines_with("the status page cannot reach this daemon")
    assert status_of(ctl)["healthy"]
    process.stop()
    assert taken.read_text() == "mine"
