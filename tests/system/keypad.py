"""What the tests of the running daemon share: nodes, a master, and waiting for a condition."""

import json
import re
import socket
import subprocess
import time

import pytest

from processes import TIMEOUT

# Assembly 61 of the Micro II's manual.
FAULTED, RUNNING, READY, AT_REFERENCE = 0x01, 0x04, 0x10, 0x80

SIMULATED = 'type = "sim"; set = { motor_fla = 50.0; ramp_time = 0.0; };'

# A busy machine can delay a reply beyond the default of 200 ms.
PATIENT = "timeout_ms = 2000;"
# For a test that waits for a silence, which this makes take 1 s and not 6 s.
ONE_TRY = "timeout_ms = 1000; retries = 0;"


def node(mac_id, keys="", backend=SIMULATED):
    return (f'{{ mac_id = {mac_id}; profile = "benshaw-micro2"; quick_connect = true; {keys}\n'
            f"  backend = {{ {backend} }}; }}")


def uart(line, unit=1, map="sim", timing=PATIENT):
    return f'type = "uart"; device = "{line}"; unit = {unit}; map = "{map}"; {timing}'


def tcp(port, unit=1, map="sim", host="127.0.0.1", timing=PATIENT):
    return f'type = "tcp"; host = "{host}"; port = {port}; unit = {unit}; map = "{map}"; {timing}'


def with_timing(nodes, timing=PATIENT):
    """The nodes of an example or of the manual, with this timing for each real starter."""
    nodes = re.sub(r"\b(timeout_ms|retries) = \d+;", "", nodes)
    return re.sub(r'type = "(uart|tcp)";', rf"\g<0> {timing}", nodes)


def until(condition, timeout=TIMEOUT):
    deadline = time.monotonic() + timeout
    while not (result := condition()):
        if time.monotonic() > deadline:
            pytest.fail("the condition never came true")
        time.sleep(0.01)
    return result


def edit(process, old, new):
    text = process.config.read_text()
    assert old in text
    process.config.write_text(text.replace(old, new, 1))


def status_of(ctl, *node):
    return json.loads(ctl("--json", "status", *node, status=None).stdout)


def start_simulator(programs, line, *arguments):
    process = programs.start("devicenet-sim", "--pty", line, "--set", "ramp_time=0", *arguments,
                             stdin=subprocess.PIPE)
    process.wait_for("ready on")
    return process


def start_tcp_simulator(programs, *arguments, port=0):
    """The process has the `port` that it has got."""
    process = programs.start("devicenet-sim", "--tcp", port, "--set", "ramp_time=0", *arguments,
                             stdin=subprocess.PIPE)
    process.port = int(re.search(r":(\d+): ", process.wait_for("ready on"))[1])
    return process


def ask_simulator(simulator, command):
    """The last line that a command of devicenet-sim prints."""
    before = len(simulator.stdout)
    simulator.stdin.write(command.encode() + b"\n")
    simulator.stdin.flush()
    until(lambda: "ok" in simulator.stdout[before:].splitlines())
    return simulator.stdout[before:]


def connect(path):
    client = socket.socket(socket.AF_UNIX, socket.SOCK_SEQPACKET)
    client.settimeout(TIMEOUT)
    client.connect(str(path))
    return client


class Scanner:
    """Master 0, with the explicit and the polled connection of one node, and no watchdogs."""

    def __init__(self, peer, mac_id=5):
        self.peer = peer
        self.response, self.request, self.command, unconnected = (
            f"{0x400 + 8 * mac_id + message:X}" for message in (3, 4, 5, 6))
        self.inputs = f"{0x3C0 + mac_id:X}"
        peer.exchange(f"{unconnected}#00 4B 03 01 03 00", f"{self.response}#00 CB 00")
        for instance in "01", "02":
            self.ask(f"10 05 {instance} 09 0000", "90 0000")

    def ask(self, request, response):
        self.peer.exchange(f"{self.request}#00 {request}", f"{self.response}#00 {response}")

    def poll(self, output):
        self.peer.send(f"{self.command}#{output:02X}")
        return int(self.peer.receive(self.inputs)[4:], 16)

    def poll_until(self, output, wanted):
        until(lambda: self.poll(output) == wanted)

    def start(self):
        self.poll_until(0, READY)
        self.poll(0)
        self.poll_until(1, READY | RUNNING | AT_REFERENCE)
        return self

    def runs(self):
        return bool(self.poll(1) & RUNNING)

    def time_out(self):
        self.ask("10 05 02 09 0100", "90 0100")
        self.peer.send(f"{self.command}#00")
