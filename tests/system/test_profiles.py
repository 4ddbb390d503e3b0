"""The safety rules, for every profile on every backend. The bytes are the vendors' manuals'."""

import subprocess
import time
from typing import Callable, NamedTuple

import pytest

from keypad import PATIENT
from processes import TIMEOUT


class Profile(NamedTuple):
    stop: str
    run: str
    run_and_reset: str
    input_size: int
    ready: Callable
    running: Callable
    tripped: Callable
    keys: str = ""


def bit(byte, number):
    return lambda data: bool(data[byte] >> number & 1)


def wsiq_state(*states):
    return lambda data: data[2] & 0x0F in states


DESCRIPTION = """description = {
    outputs = ({ instance = 1; size = 1; fields = (
        { bit = 7; command = "run"; }, { bit = 0; command = "fault_reset"; }); });
    inputs = ({ instance = 2; size = 1; fields = ({ bit = 2; point = "ready"; },
        { bit = 3; point = "running"; }, { bit = 4; point = "tripped"; }); });
};"""

PROFILES = {
    "benshaw-micro2": Profile("00", "01", "05", 1, bit(0, 4), bit(0, 2), bit(0, 0)),
    "abb-pstx": Profile("08" + 9 * "00", "0B" + 9 * "00", "0F" + 9 * "00", 24,
                        bit(0, 2), bit(0, 6), bit(0, 1)),
    "reliance-gv3000": Profile("0000 FF0F 0000", "0300 FF0F 0000", "0700 FF0F 0000", 18,
                               bit(0, 0), bit(0, 1), bit(0, 2),
                               "options = { fault_reset_bit = 2; };"),
    "aucom": Profile("0000", "0001", "0009", 2, bit(1, 0), bit(1, 1), bit(1, 2)),
    "wsiq": Profile("0000 0000 0000", "0001 0000 0000", "0009 0000 0000", 64,
                    bit(1, 0), wsiq_state(2, 3, 4), wsiq_state(6)),
    "custom": Profile("00", "80", "81", 1, bit(0, 2), bit(0, 3), bit(0, 4), DESCRIPTION),
}

QUICK_RAMPS = {"ramp_time": 0, "drive_accel_time": 0.1, "drive_decel_time": 0.1}
GROUND_FAULT = "08"


def wait_until(condition, what):
    deadline = time.monotonic() + TIMEOUT
    while not condition():
        assert time.monotonic() < deadline, what
        time.sleep(0.01)


class Node:
    """One node as its master sees it. Its MAC ID is also its starter's unit."""

    def __init__(self, peer, simulator, mac_id, name):
        self.peer, self.simulator, self.mac_id, self.name = peer, simulator, mac_id, name
        self.profile = PROFILES[name]
        self.ask("4B 03 01 01 00", "CB 00", message=6)
        self.ask("10 05 01 09 0000", "90 0000")
        self.connect()

    def identifier(self, message):
        return f"{0x400 | self.mac_id << 3 | message:03X}"

    def ask(self, request, reply, message=4):
        self.peer.exchange(f"{self.identifier(message)}#00 {request}",
                           f"{self.identifier(3)}#00 {reply}")

    def connect(self):
        self.ask("4B 03 01 02 00", "CB 00")
        self.ask("10 05 02 09 0000", "90 0000")

    def poll(self, output):
        data = bytes.fromhex(output)
        # None of the outputs needs more than two fragments.
        for part in [data] if len(data) <= 8 else [b"\x00" + data[:7], b"\x81" + data[7:]]:
            self.peer.send(f"{self.identifier(5)}#{part.hex()}")
        answer = b""
        while len(answer) < self.profile.input_size:
            frame = bytes.fromhex(self.peer.receive(f"{0x3C0 | self.mac_id:X}")[4:])
            answer += frame[self.profile.input_size > 8:]
        assert len(answer) == self.profile.input_size
        return self.profile.running(answer), self.profile.tripped(answer)

    def motor(self, point):
        """Asks the simulator itself, which the daemon has no part in."""
        answer = f"unit {self.mac_id}: {point} = "
        count = len(self.simulator.lines_with(answer))
        self.simulator.stdin.write(f"unit {self.mac_id} get {point}\n".encode())
        self.simulator.stdin.flush()
        return int(self.simulator.wait_for(answer, count + 1).removeprefix(answer))

    def expect(self, output, running, tripped=False):
        wait_until(lambda: self.poll(output) == (running, tripped),
                   f"{self.name}: wanted running {running}, tripped {tripped}")
        assert not self.simulator or self.motor("running") == running, self.name

    def start(self):
        self.poll(self.profile.stop)
        self.expect(self.profile.run, running=True)

    def expect_no_start(self, output):
        self.poll(output)
        # A read goes to the starter behind any start that the poll has caused.
        self.ask("0E C7 01 01", "8E 5000")
        assert not (self.motor("running") if self.simulator else self.poll(output)[0]), self.name


def start_up(node, gateway):
    gateway.wait_for(f"node-{node.mac_id}: starter ready")
    node.expect(node.profile.run, running=False)
    node.expect_no_start(node.profile.run)


def start_and_stop(node, gateway):
    node.start()
    node.expect(node.profile.stop, running=False)


def trip_and_reset(node, gateway):
    node.start()
    node.ask(f"10 C7 01 02 {GROUND_FAULT}", "90")
    node.expect(node.profile.run, running=False, tripped=True)
    node.expect(node.profile.run_and_reset, running=False)
    node.expect_no_start(node.profile.run)


def idle(node, gateway):
    node.start()
    node.expect("", running=False)
    node.expect_no_start(node.profile.run)


def timeout(node, gateway):
    node.start()
    node.ask("10 05 02 09 0A00", "90 0A00")
    gateway.wait_for(f"node-{node.mac_id}: poll connection timed out")
    if node.simulator:
        wait_until(lambda: not node.motor("running"), f"{node.name}: the motor runs on")
    node.ask("4C 03 01 02", "CC")
    node.connect()
    wait_until(lambda: not node.poll(node.profile.run)[0], f"{node.name}: the motor runs on")
    node.expect_no_start(node.profile.run)
    # Some profiles trip on a loss.
    node.expect(node.profile.run_and_reset, running=False)
    node.expect_no_start(node.profile.run)


STEPS = start_up, start_and_stop, trip_and_reset, idle, timeout, start_and_stop


@pytest.fixture(params=[
    pytest.param("sim", marks=pytest.mark.bus_independent),
    pytest.param("uart", marks=pytest.mark.bus_independent),
    pytest.param("can", marks=pytest.mark.socketcan),
])
def backend(request, programs, new_vcan, tmp_path):
    """The simulator's process, or None, and the keys of a backend, with UNIT for its unit."""
    if request.param == "sim":
        values = " ".join(f"{point} = {value};" for point, value in QUICK_RAMPS.items())
        return None, f'type = "sim"; set = {{ {values} }};'
    if request.param == "uart":
        option, key, port = "--pty", "device", tmp_path / "line"
    else:
        option, key, port = "--can", "interface", new_vcan()
    simulator = programs.start("devicenet-sim", option, port, "--unit", f"1-{len(PROFILES)}",
                               *(f"--set={point}={value}" for point, value in QUICK_RAMPS.items()),
                               stdin=subprocess.PIPE)
    simulator.wait_for("ready on")
    return simulator, (f'type = "{request.param}"; {key} = "{port}"; map = "sim"; unit = UNIT; '
                       f"{PATIENT}")


def test_every_profile_keeps_the_safety_rules(backend, daemon, peer):
    simulator, keys = backend
    gateway = daemon(",\n".join(
        f'{{ mac_id = {mac_id}; profile = "{name}"; quick_connect = true; {profile.keys} '
        f'backend = {{ {keys.replace("UNIT", str(mac_id))} }}; }}'
        for mac_id, (name, profile) in enumerate(PROFILES.items(), 1)))
    master = peer()
    nodes = [Node(master, simulator, mac_id, name) for mac_id, name in enumerate(PROFILES, 1)]
    for step in STEPS:
        for node in nodes:
            step(node, gateway)
    if simulator:
        assert [node.motor("starts") for node in nodes] == [len(STEPS) - 1] * len(nodes)


@pytest.mark.bus_independent
def test_no_profile_is_left_out(root):
    folders = {path.name for path in (root / "lib/profiles").iterdir()
               if path.is_dir() and path.name != "common"}
    assert folders == set(PROFILES)
    for name in folders:
        for file in f"conf/examples/{name}.dns", f"eds/{name}.eds", f"man/devicenet-{name}.7":
            assert (root / file).exists()
