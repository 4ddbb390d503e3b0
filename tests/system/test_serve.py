"""devicenetctl serve as an HTTP server, and the read-only socket under it."""

import contextlib
import http.client
import json
import signal
import socket

import pytest
from prometheus_client.parser import text_string_to_metric_families

from keypad import Scanner, connect, node, status_of, until
from processes import TIMEOUT

pytestmark = pytest.mark.bus_independent


def send(server, path, method="GET", source="127.0.0.1", **options):
    connection = http.client.HTTPConnection("127.0.0.1", server.port, TIMEOUT, (source, 0))
    connection.request(method, path, **options)
    return connection


def reply_of(connection):
    with contextlib.closing(connection):
        reply = connection.getresponse()
        reply.text = reply.read().decode()
    return reply


def fetch(*arguments, **options):
    return reply_of(send(*arguments, **options))


def test_it_serves_the_status_and_the_metrics(daemon, serve, ctl):
    daemon(node(5) + "," + node(6))
    ctl("trip", 6, "ground_fault")
    server = serve()
    assert json.loads(fetch(server, "/status").text)["nodes"] == status_of(ctl)["nodes"]
    reply = fetch(server, "/metrics")
    assert reply.headers["Content-Type"].startswith("text/plain; version=0.0.4")
    values = {(sample.name, sample.labels.get("node")): sample.value
              for family in text_string_to_metric_families(reply.text) for sample in family.samples}
    assert [values["devicenet_node_healthy", name] for name in ("node-5", "node-6")] == [1, 0]
    assert ("devicenet_bus_load_ratio", None) in values
    assert "ground_fault" in fetch(server, "/nodes/node-6").text
    assert server.stop() == 0


def test_it_serves_each_file_of_the_page_as_it_is(serve, root):
    server = serve()
    for file in (root / "daemon/devicenetctl/serve/page").iterdir():
        reply = fetch(server, f"/{file.name}")
        if file.suffix in (".json", ".ts"):
            assert reply.status == 404
        else:
            assert reply.text == file.read_text()
        assert reply.headers["Content-Security-Policy"].startswith("default-src 'none';")
        assert reply.headers["X-Content-Type-Options"] == "nosniff"
    head = fetch(server, "/", "HEAD")
    assert (head.status, int(head.headers["Content-Length"])) == (200, len(fetch(server, "/").text))


def test_it_refuses_what_is_not_a_plain_look(daemon, serve):
    daemon(node(5))
    server = serve("--names", "a.example,b.example")
    for method in "POST", "PUT", "DELETE", "PATCH", "OPTIONS", "TRACE", "get":
        reply = fetch(server, "/nodes/node-5", method)
        assert (reply.status, reply.headers["Allow"]) == (405, "GET, HEAD")
    assert fetch(server, "/", headers={"Content-Length": "1000000000"}).status == 413
    assert fetch(server, "/", headers={"Transfer-Encoding": "chunked"}).status == 413
    for path in "/nodes/", "/nodes/5", "/nodes/all", "/nodes/node-5%0Astop%205", "/../Makefile":
        assert fetch(server, path).status == 404
    for host, status in {"c.example": 421, "b.example:80": 200, socket.gethostname(): 200}.items():
        assert fetch(server, "/status", headers={"Host": host}).status == status
    assert fetch(server, "/" + "x" * 20000).status == 414
    assert fetch(server, "/", headers={"Cookie": "x" * 20000}).status == 431


@pytest.mark.parametrize("words, complaint", [
    ("serve --listen localhost:80", "expected an IP address and a port"),
    ("serve --listen 0 --names a.example:80", "a host name without a port"),
    ("serve --listen 0 5", "takes no argument"),
    ("status --listen 0", "only serve takes"),
])
def test_a_wrong_command_line(ctl, words, complaint):
    assert complaint in ctl(*words.split(), status=2).stderr


def test_a_port_that_is_taken(serve, ctl):
    port = serve().port
    assert f"127.0.0.1:{port}: Address already in use" in ctl("serve", "--listen", port,
                                                              status=1).stderr


def test_many_visitors_share_one_question_to_a_daemon_that_hangs(serve, control_socket, cleanup):
    hung = cleanup.enter_context(socket.socket(socket.AF_UNIX, socket.SOCK_SEQPACKET))
    hung.bind(f"{control_socket}-readonly")
    hung.listen(100)
    hung.settimeout(TIMEOUT)
    server = serve()
    visitors = [send(server, path) for path in ("/status", "/metrics", "/nodes/pump") * 10]
    question = cleanup.enter_context(hung.accept()[0])
    assert question.recv(256).split() == [b"status"]
    assert fetch(server, "/").status == 200
    for reply in map(reply_of, visitors):
        assert reply.status == 503 and "does not answer" in reply.text
    hung.setblocking(False)
    with pytest.raises(BlockingIOError):
        hung.accept()


def test_it_ends_while_a_visitor_waits(daemon, serve):
    daemon(node(5)).send_signal(signal.SIGSTOP)
    server = serve()
    with contextlib.closing(send(server, "/status")):
        fetch(server, "/")
        assert server.stop() == 0


def test_idle_connections_keep_nobody_out(daemon, peer, serve, ctl, cleanup):
    daemon(node(5))
    scanner = Scanner(peer()).start()
    server = serve()
    phone = send(server, "/", source="127.0.0.2")
    phone.getresponse().read()
    idle = [cleanup.enter_context(socket.create_connection(("127.0.0.1", server.port), TIMEOUT))
            for _ in range(200)]
    assert idle[0].recv(1) == b""
    until(lambda: fetch(server, "/status").status == 200)
    phone.request("GET", "/status")
    assert reply_of(phone).status == 200
    assert scanner.runs() and status_of(ctl)["healthy"]


def test_the_read_only_socket_takes_no_command(daemon, peer, control_socket):
    daemon(node(5))
    scanner = Scanner(peer()).start()
    for request in ("stop 5", "reset 5", "trip 5 overload", "load 5 0", "set 5 ramp_time 1",
                    "local 5", "remote 5", "reload", "trace 5", "get 5 current", "get 5 40001",
                    "stop all", "events 5 --follow"):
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
