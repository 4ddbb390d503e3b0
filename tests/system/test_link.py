"""The daemon on a SocketCAN link that is unconfigured, missing, lost, full or noisy."""

import contextlib
import ctypes
import errno
import json
import os
import signal
import socket
import struct
from pathlib import Path

import pytest

pytestmark = pytest.mark.socketcan

ON_LINE = "node-5: on line"
# For MAC ID 5, with the vendor id and serial number that node() gives it.
CHECK_REQUEST = "42F#00 3412 EFCDAB00"
CHECK_RESPONSE = "42F#80 3412 EFCDAB00"
RIVAL_CHECK = "42F#00 0100 01000000"
# From MAC ID 0, for the explicit connection.
ALLOCATE = "42E#00 4B 03 01 01 00"
ALLOCATED = "42B#00 CB 00"
BUS_OFF = "20000040#0000000000000000"


def node(settings=""):
    return ('{ mac_id = 5; profile = "benshaw-micro2"; backend = { type = "sim"; };'
            " identity = { vendor_id = 0x1234; serial_number = 0xABCDEF; };"
            f" quick_connect = true; {settings} }}")


def drop_net_admin():
    pr_capbset_drop, cap_net_admin = 24, 12
    assert ctypes.CDLL(None).prctl(pr_capbset_drop, cap_net_admin, 0, 0, 0) == 0


@pytest.fixture
def ip(programs):
    """ip("set can0 up") runs `ip link set can0 up`."""
    return lambda words: programs.run("ip", "-json", "-details", "link", *words.split()).stdout


@pytest.fixture
def shape(programs):
    """`with shape("can0", "loss 100%") as drops` impairs a transmit queue; drops() counts."""
    def tc(words):
        return programs.run("tc", "-json", "-statistics", "qdisc", *words.split()).stdout

    @contextlib.contextmanager
    def impair(name, how):
        tc(f"add dev {name} root netem {how}")
        try:
            yield lambda: json.loads(tc(f"show dev {name}"))[0]["drops"]
        finally:
            tc(f"delete dev {name} root")
    return impair


@pytest.fixture
def controllers(ip):
    """can0 is down and at another rate, for the daemon; can1 is up, for its peer."""
    if "WITH_VCAN_GUEST" not in os.environ:
        pytest.fail("this test reconfigures can0 and can1, so it runs only in scripts/with-vcan")
    ip("set can0 down")
    ip("set can0 type can bitrate 50000")
    ip("set can1 down")
    ip("set can1 up type can bitrate 125000")


def bit_rate(ip, name):
    return json.loads(ip(f"show {name}"))[0]["linkinfo"]["info_data"]["bittiming"]["bitrate"]


def has_been_down(peer):
    """Since the last call."""
    return peer.socket.getsockopt(socket.SOL_SOCKET, socket.SO_ERROR) == errno.ENETDOWN


@pytest.mark.parametrize("state", ["down", "up"])
def test_the_bit_rate_is_set_and_the_node_served(controllers, ip, daemon, peer, state):
    ip(f"set can0 {state}")
    master = peer("can1")
    daemon(node(), interface="can0")
    assert bit_rate(ip, "can0") == 125000
    master.expect(CHECK_REQUEST)
    master.exchange(ALLOCATE, ALLOCATED)


def test_a_correct_link_is_left_alone(controllers, ip, daemon, peer):
    ip("set can0 up type can bitrate 125000")
    witness = peer("can0")
    assert daemon(node(), interface="can0").stop() == 0
    assert not has_been_down(witness)


def test_a_bit_rate_from_the_network_is_set_at_the_next_reset(controllers, ip, daemon, peer):
    process = daemon(node(), interface="can0")
    master = peer("can1")
    master.exchange(ALLOCATE, ALLOCATED)
    master.exchange("42C#00 10 03 01 02 01", "42B#00 90")
    assert bit_rate(ip, "can0") == 125000
    master.exchange("42C#40 05 01 01", "42B#40 85")
    process.wait_for("can0 is up at 250000 bit/s")
    assert bit_rate(ip, "can0") == 250000


def test_63_nodes_never_overrun_a_queue_of_ten(controllers, shape, daemon):
    with shape("can0", "delay 5ms limit 10") as drops:
        daemon(",".join(f'{{ mac_id = {mac_id}; profile = "benshaw-micro2"; quick_connect = true;'
                        ' backend = { type = "sim"; }; }' for mac_id in range(1, 64)),
               interface="can0")
        assert drops() == 0


def test_without_privilege_the_advice_is_awaited(controllers, ip, programs, daemon):
    ip("set can0 up")
    process = daemon(node(), interface="can0", wait=False, preexec_fn=drop_net_admin)
    advice = process.wait_for("can0 runs at the wrong bit rate").split("run: ")[1]
    assert not process.lines_with(ON_LINE)
    programs.run("sh", "-c", advice)
    process.wait_for(ON_LINE)
    assert bit_rate(ip, "can0") == 125000


def test_a_rate_that_is_changed_later_is_neither_joined_nor_undone(controllers, ip, daemon):
    process = daemon(node(), interface="can0")
    ip("set can0 down")
    ip("set can0 up type can bitrate 250000")
    process.wait_for("can0 runs at 250000 bit/s; waiting for it to run at 125000")
    assert bit_rate(ip, "can0") == 250000
    assert len(process.lines_with(ON_LINE)) == 1


def test_unplugged_and_plugged_in_again(controllers, ip, daemon, peer):
    process = daemon(node(), interface="can0")
    Path("/sys/class/net/can0/device/remove").write_text("1")
    try:
        process.wait_for("waiting for can0 to appear")
        master = peer("can1")
    finally:
        Path("/sys/bus/pci/rescan").write_text("1")
    process.wait_for(ON_LINE, count=2)
    assert bit_rate(ip, "can0") == 125000
    master.exchange(ALLOCATE, ALLOCATED)


def test_a_frame_that_cannot_leave_is_no_passed_check(controllers, shape, daemon):
    with shape("can0", "loss 100%"):
        process = daemon(node(), interface="can0", wait=False)
        process.wait_for("nobody acknowledges frames on can0")
        assert not process.lines_with(ON_LINE)
    process.wait_for(ON_LINE)
    process.wait_for("frames are acknowledged again")
    assert len(process.lines_with("nobody acknowledges")) == 1


def test_missing_at_boot(bus, ip, daemon, peer):
    ip(f"delete {bus}")
    process = daemon(node(), wait=False)
    process.wait_for(f"waiting for {bus} to appear")
    ip(f"add {bus} type vcan")
    process.wait_for(ON_LINE)
    peer().exchange(ALLOCATE, ALLOCATED)


def test_down_is_awaited_and_up_begins_with_the_check(bus, ip, daemon, peer):
    process = daemon(node())
    ip(f"set {bus} down")
    process.wait_for(f"{bus} is down")
    assert "UP" not in json.loads(ip(f"show {bus}"))[0]["flags"]

    master = peer()
    assert has_been_down(master)
    ip(f"set {bus} up")
    master.expect(CHECK_REQUEST)
    process.wait_for(ON_LINE, count=2)
    master.exchange(ALLOCATE, ALLOCATED)
    assert len(process.lines_with(f"{bus} is down")) == 1


def test_down_and_up_is_noticed_afterwards(bus, ip, daemon):
    process = daemon(node())
    process.send_signal(signal.SIGSTOP)
    ip(f"set {bus} down")
    ip(f"set {bus} up")
    process.send_signal(signal.SIGCONT)
    process.wait_for(ON_LINE, count=2)


def test_bus_off_is_a_fault_by_default(bus, daemon, peer):
    process = daemon(node())
    master = peer()
    master.send(BUS_OFF)
    process.wait_for(f"{bus} is bus-off")
    master.send(ALLOCATE)
    # Longer than the pause before a recovery.
    master.expect_silence(1.5, "42B")
    assert len(process.lines_with(ON_LINE)) == 1


def test_bus_off_can_be_recovered_from(bus, daemon, peer):
    process = daemon(node('on_bus_off = "recover";'))
    master = peer()
    master.send(BUS_OFF)
    process.wait_for(f"{bus} is bus-off")
    process.wait_for(ON_LINE, count=2)
    master.exchange(ALLOCATE, ALLOCATED)


def test_a_full_kernel_queue_loses_no_frame(bus, shape, daemon, peer):
    master = peer()
    process = daemon(node())
    master.expect(CHECK_REQUEST)
    master.expect(CHECK_REQUEST)

    process.send_signal(signal.SIGSTOP)
    master.send(*[RIVAL_CHECK] * 4)
    with shape(bus, "delay 100ms limit 1") as drops:
        process.send_signal(signal.SIGCONT)
        for _ in range(4):
            master.expect(CHECK_RESPONSE)
        assert drops() > 0


def test_a_receive_overflow_is_reported_and_survived(daemon, peer):
    process = daemon(node())
    master = peer()
    process.send_signal(signal.SIGSTOP)
    for _ in range(5000):
        master.socket.send(struct.pack("=IB3x8x", 0x42D, 0))
    process.send_signal(signal.SIGCONT)
    # Until the daemon has caught up, a request may be lost too.
    assert any(master.send(ALLOCATE) or master.receive("42B", timeout=0.5) for _ in range(60))
    process.wait_for("frames were lost, because the daemon ran too late")


def test_remote_extended_and_fd_frames_are_ignored(daemon, peer):
    daemon(node())
    master, fd_sender = peer(), peer()
    # Each would allocate the node to MAC ID 1, and so shut MAC ID 0 out.
    rival = "01 4B 03 01 01 01"
    master.send(f"8000042E#{rival}", f"4000042E#{rival}")
    fd_sender.socket.setsockopt(socket.SOL_CAN_RAW, socket.CAN_RAW_FD_FRAMES, 1)
    fd_sender.socket.send(struct.pack("=IB3x64s", 0x42E, 6, bytes.fromhex(rival)))
    master.exchange(ALLOCATE, ALLOCATED)


def test_the_kernel_filters_for_the_node(bus, daemon):
    daemon(node())
    lists = "".join(Path(f"/proc/net/can/rcvlist_{kind}").read_text() for kind in ("all", "fil"))
    filters = {tuple(line.split()[1:3]) for line in lists.splitlines() if line.split()[:1] == [bus]}
    # Groups 1 and 2 of MAC ID 5, and the two flags, which must be clear.
    assert filters == {("005", "c000043f"), ("428", "c00007f8")}
