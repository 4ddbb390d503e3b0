"""The daemon as a process: several nodes on one bus, signals, and what it tells systemd."""

import re
import signal
import socket

import pytest

from faults import next_answer
from processes import TIMEOUT

ANSWER = re.compile(" (42B|3C5)#")


def node(mac_id, keys="quick_connect = true;"):
    return (f'{{ mac_id = {mac_id}; profile = "benshaw-micro2"; '
            f'backend = {{ type = "sim"; }}; {keys} }}')


def start_motor(master):
    master.exchange("42E#004B03010300", "42B#00CB00")
    master.exchange("42C#00100502090000", "42B#00900000")
    master.exchange("42D#00", "3C5#10")
    master.exchange("42D#01", "3C5#10")
    master.exchange("42D#01", "3C5#14")


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGINT])
def test_a_signal_stops_the_motor_and_tells_the_network(daemon, peer, number):
    process = daemon(node(5))
    master = peer()
    start_motor(master)
    process.send_signal(number)
    master.expect("42B#05CE000000000002")
    assert process.wait() == 0
    assert process.stderr.splitlines()[-1].endswith("node-5: starter ready")


def test_it_tells_systemd_when_it_is_ready_on_line_and_stopping(daemon, cleanup, tmp_path):
    manager = cleanup.enter_context(socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM))
    address = f"devicenetd-test-{tmp_path.parent.name}-{id(manager)}"
    manager.bind("\0" + address)
    manager.settimeout(TIMEOUT)

    def wait_for(text):
        while text not in manager.recv(1024).decode():
            pass

    process = daemon(node(5, ""), wait=False,
                     env={"NOTIFY_SOCKET": "@" + address, "WATCHDOG_USEC": "400000"})
    for text in "READY=1", "1 of 1 nodes on line", "WATCHDOG=1":
        wait_for(text)
    process.send_signal(signal.SIGTERM)
    wait_for("STOPPING=1")
    assert process.wait() == 0


def test_it_defends_its_address_and_a_rival_silences_only_that_node(daemon, peer):
    process = daemon(node(5, "identity = { serial_number = 0xFFFFFFFF; };") + "," + node(6, ""))
    master = peer()
    master.exchange("42F#00010078563412", "42F#805D02FFFFFFFF")
    start_motor(master)
    master.send("42F#80010078563412")
    process.wait_for("node-5: another device has MAC ID 5")
    process.wait_for("node-5: starter ready", count=2)
    master.send("42D#01", "42E#004B03010100", "436#004B03010100")
    assert next_answer(master) == "433#00CB00"


def test_a_node_moved_onto_its_sibling_loses_as_on_a_wire(daemon, peer):
    process = daemon(node(5, "") + "," + node(6, "identity = { serial_number = 6; };"))
    master = peer()
    master.exchange("42E#004B03010100", "42B#00CB00")
    master.exchange("42C#001003010106", "42B#0090")
    process.wait_for("node-5: another device has MAC ID 6")
    master.exchange("436#004B03010100", "433#00CB00")
    master.exchange("434#000E010106", "433#008E06000000")


def test_a_node_comes_back_from_a_new_baud_rate_on_a_bus_that_has_none(daemon, peer):
    process = daemon(node(5))
    master = peer()
    master.exchange("42E#004B03010100", "42B#00CB00")
    master.exchange("42C#001003010202", "42B#0090")
    master.exchange("42C#00050101", "42B#0085")
    process.wait_for("node-5: on line", count=2)


def test_a_strobe_follows_its_master(daemon, peer):
    daemon(node(5))
    master = peer()
    for mac_id, strobe in ("0A", "450"), ("0B", "458"):
        master.exchange(f"42E#{mac_id}4B030105{mac_id}", f"42B#{mac_id}CB00")
        master.exchange(f"42C#{mac_id}100503090000", f"42B#{mac_id}900000")
        master.send("400#0000000000000000")
        master.exchange(f"{strobe}#FFFFFFFFFFFFFFFF", "385#10")
        master.send(f"42E#{mac_id}4C030105")
        assert next_answer(master) == f"42B#{mac_id}CC"


def test_default_serial_numbers_are_stable_and_differ(daemon):
    def serial_numbers():
        process = daemon(node(5) + "," + node(6))
        process.stop()
        return [line.split()[-1] for line in process.lines_with("serial 0x")]

    first = serial_numbers()
    assert len(set(first)) == 2
    assert serial_numbers() == first


@pytest.mark.socketcan
def test_cansend_and_candump_are_master_enough(daemon, programs, bus):
    daemon(node(5))
    dump = programs.start("stdbuf", "-oL", "candump", "-L", f"{bus},42B:7FF,3C5:7FF,7FF:7FF")
    while not dump.lines_with("7FF#"):
        programs.run("cansend", bus, "7FF#")

    def exchange(request):
        count = len(dump.lines_with(" 42B#") + dump.lines_with(" 3C5#"))
        programs.run("cansend", bus, request)
        return dump.wait_for(ANSWER, count + 1).split()[-1]

    assert exchange("42E#004B03010300") == "42B#00CB00"
    assert exchange("42C#00100501090000") == "42B#00900000"
    assert exchange("42C#000E010101") == "42B#008E5D02"
    assert exchange("42C#00102D01070000") == "42B#0090"
    assert exchange("42C#00100502090000") == "42B#00900000"
    assert exchange("42D#00") == "3C5#10"
    assert exchange("42D#01") == "3C5#10"
    while (answer := exchange("42D#01")) == "3C5#14":
        pass
    assert answer == "3C5#94"
    exchange("42D#00")
    assert exchange("42D#00") == "3C5#10"
    assert exchange("42E#004C030103") == "42B#00CC"
