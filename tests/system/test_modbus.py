"""The Modbus backends, seen from DeviceNet. The node is a Micro II at MAC 5; the master is 0."""

import re
import subprocess
import sys
import time

import pytest

from keypad import ONE_TRY, PATIENT
from processes import TIMEOUT

serial = pytest.mark.bus_independent

# Assemblies 100 and 61 of the Micro II's manual.
RUN, RESET = 0x01, 0x04
FAULTED, RUNNING, READY, AT_REFERENCE = 0x01, 0x04, 0x10, 0x80
MOTOR_FLA = "28 01 06"
AVERAGE_CURRENT = "2C 01 05"
FAULT_CODE = "29 01 0D"
KICK_TIME = "2D 01 0D"


class Master:
    """Holds the explicit and the polled connection, neither with a watchdog."""

    def __init__(self, peer):
        self.peer = peer
        peer.exchange("42E#00 4B 03 01 03 00", "42B#00 CB 00")
        for instance in "01", "02":
            peer.exchange(f"42C#00 10 05 {instance} 09 0000", "42B#00 90 0000")

    def poll(self, output):
        self.peer.send(f"42D#{output:02X}")
        return int(self.peer.receive("3C5")[4:], 16)

    def poll_until(self, output, wanted):
        deadline = time.monotonic() + TIMEOUT
        while (got := self.poll(output)) != wanted:
            assert time.monotonic() < deadline, f"wanted {wanted:02X}, got {got:02X}"
            time.sleep(0.01)

    def get(self, path):
        self.peer.send(f"42C#00 0E {path}")
        reply = bytes.fromhex(self.peer.receive("42B")[4:])
        assert reply[:2] == b"\x00\x8E"
        return int.from_bytes(reply[2:], "little")

    def set(self, path, value, reply="90", size=2):
        self.peer.exchange(f"42C#00 10 {path} {value.to_bytes(size, 'little').hex()}",
                           f"42B#00 {reply}")

    def get_until(self, path, wanted):
        deadline = time.monotonic() + TIMEOUT
        while (got := self.get(path)) != wanted:
            assert time.monotonic() < deadline, f"wanted {wanted}, got {got}"

    def start(self):
        self.poll_until(0, READY)
        self.poll_until(RUN, READY | RUNNING | AT_REFERENCE)


def node(backend, mac_id=5):
    return f'{{ mac_id = {mac_id}; profile = "benshaw-micro2"; backend = {{ {backend} }}; }}'


@pytest.fixture
def line(tmp_path):
    return tmp_path / "line"


@pytest.fixture
def uart(line):
    return lambda map, keys="", timing=PATIENT: (
        f'type = "uart"; device = "{line}"; map = "{map}"; {timing} {keys}')


@pytest.fixture
def sim(programs):
    def start(*arguments):
        process = programs.start("devicenet-sim", "--set", "ramp_time=0", *arguments,
                                 stdin=subprocess.PIPE)
        process.wait_for("ready on")
        return process
    return start


def tell(simulator, command):
    done = re.compile("^ok$")
    count = len(simulator.lines_with(done))
    simulator.stdin.write(command.encode() + b"\n")
    simulator.stdin.flush()
    simulator.wait_for(done, count + 1)


def drive(master, simulator):
    master.poll_until(0, READY)
    master.set(MOTOR_FLA, 250)
    assert master.get(MOTOR_FLA) == 250
    run_and_trip(master, simulator)


def run_and_trip(master, simulator):
    master.start()
    # The simulated load is 80 % of the rating. A reading may date from the ramp.
    master.get_until(AVERAGE_CURRENT, 200)
    tell(simulator, "trip ground_fault")
    master.poll_until(RUN, FAULTED)
    master.poll_until(RUN | RESET, READY)
    master.start()
    master.poll_until(0, READY)


@serial
@pytest.mark.parametrize("map", ["sim", "benshaw-mx"])
def test_drives_a_starter_on_a_pty(sim, daemon, peer, line, uart, map):
    simulator = sim("--pty", line, "--map", map, "--pace")
    daemon(node(uart(map)))
    drive(Master(peer()), simulator)


@serial
@pytest.mark.parametrize("map", ["aucom-legacy", "aucom-legacy-small", "abb-pstx"])
def test_drives_a_starter_whose_rating_is_out_of_reach(sim, daemon, peer, line, uart, map):
    simulator = sim("--pty", line, "--map", map, "--pace", "--set", "motor_fla=25")
    gateway = daemon(node(uart(map)))
    run_and_trip(Master(peer()), simulator)
    assert not gateway.lines_with("check the map")
    check = gateway.lines_with(re.compile("not been confirmed for start, .*, control_enable;"))
    assert len(check) == (map == "abb-pstx")


@serial
def test_a_parameter_goes_through_the_mailbox(sim, daemon, peer, line, uart):
    simulator = sim("--pty", line, "--map", "abb-pstx", "--pace")
    daemon(node(uart("abb-pstx")))
    master = Master(peer())
    master.poll_until(0, READY)
    master.set(KICK_TIME, 15, size=1)
    tell(simulator, "get kick_time")
    simulator.wait_for("kick_time = 1.50 s")
    tell(simulator, "set kick_time 0.5")
    assert master.get(KICK_TIME) == 5


@serial
def test_drives_a_starter_by_the_manuals_example(sim, daemon, peer, line, uart, root, tmp_path):
    manual = (root / "man/devicenet-map.5").read_text()
    (tmp_path / "mine.conf").write_text(re.search(r"-literal\n(blocks.*?)\.Ed", manual, re.S)[1])
    simulator = sim("--pty", line, "--map", tmp_path / "mine.conf")
    daemon(node(uart("mine.conf")))
    master = Master(peer())
    drive(master, simulator)
    master.set(MOTOR_FLA, 2010, reply="94 09 FF")


@pytest.mark.socketcan
def test_drives_a_starter_on_the_can_loopback(sim, daemon, peer, programs, new_vcan):
    link = new_vcan()
    simulator = sim("--can", link, "--unit", 3)
    listener = peer(link)
    gateway = daemon(node(f'type = "can"; interface = "{link}"; unit = 3; map = "sim"; {PATIENT}'))
    # The first frame of an ISO-TP message of 8 bytes: unit 3, function 3.
    assert listener.receive("603").startswith("603#10080303")
    master = Master(peer())
    drive(master, simulator)

    programs.run("ip", "link", "set", link, "down")
    gateway.wait_for(f"{link}: port lost")
    master.poll_until(0, FAULTED)
    programs.run("ip", "link", "set", link, "up")
    master.start()


@serial
def test_drives_a_starter_served_by_pymodbus(programs, daemon, peer, line, uart, root):
    server = programs.start(sys.executable, root / "tests/system/pymodbus_starter.py", "mx", line)
    server.wait_for("ready")
    gateway = daemon(node(uart("benshaw-mx", "unit = 7;")))
    master = Master(peer())
    master.start()
    master.set(MOTOR_FLA, 555)
    assert master.get(MOTOR_FLA) == 560
    server.wait_for("40101 = 56")
    server.wait_for("40020 = 9")
    master.poll_until(0, READY)
    assert not gateway.lines_with("check the map")


@serial
def test_an_aucom_imbalance_trip_is_a_micro2s_code_26(programs, daemon, peer, line, uart, root):
    server = programs.start(sys.executable, root / "tests/system/pymodbus_starter.py", "aucom",
                            line)
    server.wait_for("ready")
    gateway = daemon(node(uart("aucom-legacy", "unit = 7;")))
    master = Master(peer())
    master.start()
    master.get_until(AVERAGE_CURRENT, 4250)
    master.poll_until(0, READY)
    master.poll_until(RUN, FAULTED)
    assert master.get(FAULT_CODE) == 26
    master.poll_until(RUN | RESET, READY)
    master.start()
    assert not gateway.lines_with("check the map")


@serial
def test_two_nodes_share_a_port_that_nobody_else_gets(sim, daemon, programs, line, uart):
    sim("--pty", line, "--unit", "1,2")
    gateway = daemon(node(uart("sim")) + "," + node(uart("sim", "unit = 2;"), mac_id=6))
    gateway.wait_for(") answers", 2)
    second = programs.start("devicenet-sim", "--device", line)
    second.wait_for("in use by another program")


@serial
@pytest.mark.parametrize("sim_options, keys, message", [
    (["--echo"], "", "set echo = true"),
    ([], "echo = true;", "does not echo"),
    (["--echo"], "echo = true;", ") answers"),
    ([], "rs485 = true;", "no RS-485 mode"),
    (["--map", "benshaw-mx"], "", "rejects the read of its status"),
])
def test_the_log_names_the_trouble(sim, daemon, line, uart, sim_options, keys, message):
    sim("--pty", line, *sim_options)
    daemon(node(uart("sim", keys, ONE_TRY)), wait=False).wait_for(message)


@serial
def test_an_unconfirmed_command_is_warned_of(daemon, programs, uart, root, tmp_path):
    text = (root / "conf/maps/benshaw-mx.conf").read_text()
    text = text.replace("fault_reset = {", "fault_reset = { unconfirmed = true;")
    (tmp_path / "guess.conf").write_text(text)
    gateway = daemon(node(uart("guess.conf")), wait=False)
    gateway.wait_for("not been confirmed for fault_reset;")
    assert programs.run("devicenetd", "-c", gateway.config, "--check").lines_with("confirmed")


@serial
def test_the_manual_names_every_point_and_cause(root):
    words = set((root / "man/devicenet-map.5").read_text().split())
    for file in "points.def", "causes.def":
        names = re.findall(r'^\w+\(\w+, "(\w+)"', (root / "lib/starter" / file).read_text(), re.M)
        assert names and set(names) <= words


def two_names(line, keys):
    alias = line.with_name("by-id")
    alias.symlink_to(line)
    return ",".join([node(f'type = "uart"; device = "{line}"; map = "sim";'),
                     node(f'type = "uart"; device = "{alias}"; map = "sim"; {keys}', mac_id=6)])


@serial
def test_two_names_are_one_line_though_the_port_comes_late_and_again(sim, daemon, line):
    gateway = daemon(two_names(line, "unit = 2;"))
    for count in 1, 2:
        simulator = sim("--pty", line, "--unit", "1,2")
        for unit in 1, 2:
            gateway.wait_for(re.compile(rf"\(unit {unit} on .*\) answers"), count)
        simulator.stop()
    assert not gateway.lines_with("in use")


@serial
@pytest.mark.parametrize("keys, message", [
    ("", "node-5 already has unit 1"),
    ("unit = 2; baud = 9600;", "node-5 has other settings"),
])
def test_a_clash_that_is_found_late_is_named(sim, daemon, ctl, line, keys, message):
    gateway = daemon(two_names(line, keys))
    sim("--pty", line, "--unit", "1,2")
    gateway.wait_for(message)
    gateway.wait_for(") answers")
    assert "clashes with another node" in ctl("status", 6, status=3).stdout
