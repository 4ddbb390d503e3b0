"""The daemon on a SocketCAN link that is unconfigured, missing, lost, full or noisy."""

import contextlib
import ctypes
import errno
import fcntl
import json
import socket
import struct
from pathlib import Path

import pytest

from faults import Motor, assert_calm, assert_said_once, held_thread, paused, require_guest
from keypad import (SIMULATED, ask_simulator, node as sibling, start_simulator, status_of, uart,
                    until)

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
    return (f'{{ mac_id = 5; profile = "benshaw-micro2"; backend = {{ {SIMULATED} }};'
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
def controllers(programs):
    """can0 is down and at another rate, for the daemon; can1 is up, for its peer."""
    require_guest("reconfigures can0 and can1")
    programs.run("ip", "-batch", "-", input="link set can0 down\n"
                 "link set can0 type can bitrate 50000\n"
                 "link set can1 down\n"
                 "link set can1 up type can bitrate 125000\n")


def bit_rate(ip, name):
    return json.loads(ip(f"show {name}"))[0]["linkinfo"]["info_data"]["bittiming"]["bitrate"]


def set_up(name, is_up):
    """Without `ip`, which can take so long to start that a paused daemon counts as held up."""
    siocsifflags, iff_noarp = 0x8914, 0x80
    with socket.socket(socket.AF_UNIX) as any_socket:
        fcntl.ioctl(any_socket, siocsifflags,
                    struct.pack("16sH22x", name.encode(), iff_noarp | is_up))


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


def is_listen_only(ip, name):
    settings = json.loads(ip(f"show {name}"))[0]["linkinfo"]["info_data"]
    return "LISTEN-ONLY" in settings.get("ctrlmode", [])


def test_auto_baud_waits_for_another_controller(controllers, ip, daemon, peer):
    # The emulated bus carries frames at any rate.
    master = peer("can1")
    process = daemon(node(), interface="can0", baud='"auto"', wait=False)
    until(lambda: bit_rate(ip, "can0") == 250000)
    assert is_listen_only(ip, "can0")
    assert process.stop() == 0
    assert not is_listen_only(ip, "can0")
    master.expect_silence(0)

    process = daemon(node(), interface="can0", baud='"auto"', wait=False)
    until(lambda: master.send("5FE#004B03010100") or process.lines_with("has been heard at"))
    master.expect(CHECK_REQUEST)
    process.wait_for(ON_LINE)
    assert not is_listen_only(ip, "can0")
    master.exchange(ALLOCATE, ALLOCATED)


def test_a_stop_goes_on_while_the_link_is_being_set(controllers, ip, daemon, peer, programs, ctl,
                                                    tmp_path):
    simulator = start_simulator(programs, tmp_path / "line")
    process = daemon(sibling(5, backend=uart(tmp_path / "line")), interface="can0")
    master = peer("can1")
    master.exchange(ALLOCATE, ALLOCATED)
    master.exchange("42C#00 10 03 01 02 01", "42B#00 90")
    with held_thread(process, lambda: master.send("42C#40 05 01 01")):
        process.wait_for("restarting can0 at 250000 bit/s")
        ask_simulator(simulator, "set sim_key 1")
        assert "running = 1" in ask_simulator(simulator, "get running")
        ctl("stop", 5)
        assert "running = 0" in ask_simulator(simulator, "get running")
        # A query would wait for the driver too, so news of a link must not cause one.
        ip("set can1 down")
        assert status_of(ctl)["bus"]["description"] == "restarting can0 at 250000 bit/s"
        assert bit_rate(ip, "can0") == 125000
    process.wait_for("can0 is up at 250000 bit/s")
    assert_said_once(process, "restarting can0")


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
    master = peer("can1")
    motor = Motor(process, master)
    Path("/sys/class/net/can0/device/remove").write_text("1")
    try:
        motor.assert_stops("waiting for can0 to appear")
    finally:
        Path("/sys/bus/pci/rescan").write_text("1")
    process.wait_for(ON_LINE, count=2)
    assert bit_rate(ip, "can0") == 125000
    motor.assert_needs_a_fresh_run(master)


def test_nobody_acknowledges_at_first_and_again_later(controllers, shape, daemon, peer):
    with shape("can0", "loss 100%"):
        process = daemon(node(), interface="can0", wait=False)
        assert_said_once(process, "nobody acknowledges frames on can0")
        assert_calm(process)
        assert not process.lines_with(ON_LINE)
    process.wait_for(ON_LINE)
    assert_said_once(process, "frames are acknowledged again")

    master = peer("can1")
    motor = Motor(process, master)
    with shape("can0", "loss 100%"):
        # A packet rate of 100 ms, and more polls than the kernel is given answers to at a time.
        master.send("42C#00 10 05 02 09 6400", *["42D#01"] * 9)
        process.wait_for("nobody acknowledges", count=2)
        motor.assert_stops("poll connection timed out")
    # As a scanner does, it asks until it gets an answer.
    assert any(master.send("42C#00 0E 01 01 01") or master.receive("42B", 2) for _ in range(30))
    process.wait_for("frames are acknowledged again", count=2)
    while master.receive(timeout=0.2):
        pass
    master.exchange("42E#00 4C 03 01 03", "42B#00 CC")
    motor.assert_needs_a_fresh_run(master)
    assert len(process.lines_with("nobody acknowledges")) == 2


def test_missing_at_boot(bus, ip, daemon, peer):
    ip(f"delete {bus}")
    process = daemon(node(), wait=False)
    process.wait_for(f"waiting for {bus} to appear")
    assert_calm(process)
    ip(f"add {bus} type vcan")
    assert_said_once(process, ON_LINE, "to appear")
    peer().exchange(ALLOCATE, ALLOCATED)


def test_down_is_awaited_and_up_begins_with_the_check(bus, ip, daemon, peer):
    process = daemon(node())
    motor = Motor(process, peer())
    ip(f"set {bus} down")
    motor.assert_stops(f"{bus} is down")
    assert "UP" not in json.loads(ip(f"show {bus}"))[0]["flags"]

    master = peer()
    assert has_been_down(master)
    ip(f"set {bus} up")
    master.expect(CHECK_REQUEST)
    process.wait_for(ON_LINE, count=2)
    motor.assert_needs_a_fresh_run(master)


def test_down_and_up_is_noticed_afterwards(bus, daemon, peer):
    process = daemon(node())
    motor = Motor(process, peer())
    with paused(process):
        set_up(bus, False)
        set_up(bus, True)
    process.wait_for(ON_LINE, count=2)
    motor.assert_stops("the controlling connection has ended")


def test_bus_off_is_a_fault_by_default(bus, ip, daemon, peer):
    process = daemon(node())
    master = peer()
    motor = Motor(process, master)
    master.send(BUS_OFF, BUS_OFF)
    motor.assert_stops(f"{bus} is bus-off")
    master.send(ALLOCATE)
    # Longer than the pause before a recovery.
    master.expect_silence(1.2, "42B")
    assert_said_once(process, ON_LINE, "node-5: bus-off")
    ip(f"set {bus} down")
    ip(f"set {bus} up")
    process.wait_for(ON_LINE, count=2)
    motor.assert_needs_a_fresh_run(peer())


def test_bus_off_is_recovered_from_only_by_the_node_that_may(bus, daemon, peer):
    process = daemon(node('on_bus_off = "recover";') + "," + sibling(6))
    master = peer()
    motor, siblings_motor = Motor(process, master), Motor(process, master, 6)
    master.send(BUS_OFF)
    motor.assert_stops(f"{bus} is bus-off")
    master.expect(CHECK_REQUEST)
    process.wait_for(ON_LINE, count=2)
    master.send("436#00 4B 03 01 01 00")
    master.expect_silence(0.2, "433")
    motor.assert_needs_a_fresh_run(master)
    assert not siblings_motor.runs()
    assert_said_once(process, "node-6: bus-off", "node-6: checking")


def test_bus_off_halts_the_master(bus, daemon, peer, programs):
    daemon(node())
    polling = programs.start("devicenet-master", "-i", bus, "--quick", "poll", 5)
    polling.wait_for("node 5: 10")
    witness = peer()
    witness.send(BUS_OFF)
    assert polling.wait() == 1
    assert_said_once(polling, "bus-off; check the baud rate and the wiring")
    # Not even a release is sent.
    witness.expect_silence(0, "42E")


def test_a_full_kernel_queue_loses_no_frame(bus, shape, daemon, peer, ctl):
    """
    A response that has waited for 1 s expires, which a busy machine can bring about. So each must
    arrive or be counted. test_bus_pacing.c shows on simulated time that none expires by our fault.
    """
    def are_accounted_for():
        while frame := master.receive("42F", 0):
            responses.append(frame)
        dropped = status_of(ctl)["bus"]["drops"]
        expired = dropped.pop("expired")
        assert not any(dropped.values())
        return len(responses) + expired == 8

    master, responses = peer(), []
    process = daemon(node())
    motor = Motor(process, peer())
    master.expect(CHECK_REQUEST)
    master.expect(CHECK_REQUEST)
    # The requests share the queue, so they must be past it first.
    with contextlib.ExitStack() as stack:
        with paused(process):
            master.send(*[RIVAL_CHECK] * 8)
            refusals = stack.enter_context(shape(bus, "delay 60ms limit 1"))
        master.expect(CHECK_RESPONSE)
        responses.append(CHECK_RESPONSE.replace(" ", ""))
        assert_calm(process)
        until(are_accounted_for)
        assert len(set(responses)) == 1 and refusals() > 0
    motor.scanner.ask("0E 01 01 01", "8E 3412")
    assert motor.runs() or process.lines_with("held up")


def test_a_receive_overflow_is_reported_and_survived(daemon, peer):
    process = daemon(node())
    flooder = peer()
    motor = Motor(process, flooder)
    with paused(process):
        # The drop of Run is among the frames that are lost.
        for run in [1] * 5000 + [0]:
            flooder.socket.send(struct.pack("=IB3xB7x", 0x42D, 1, run))
    # Until the daemon has caught up, a poll may be lost too.
    master = peer()
    until(lambda: master.send("42D#00") or master.receive("3C5", 0.5) == "3C5#10")
    motor.assert_stops("frames were lost, because the daemon ran too late")


def test_remote_extended_and_fd_frames_are_ignored(daemon, peer):
    process = daemon(node())
    master, fd_sender = peer(), peer()
    motor = Motor(process, master)
    # As polls, these would be idle or drop Run.
    master.send("4000042D#", "4000042D#00", "8000042D#", "8000042D#00")
    fd_sender.socket.setsockopt(socket.SOL_CAN_RAW, socket.CAN_RAW_FD_FRAMES, 1)
    fd_sender.socket.send(struct.pack("=IB3x64x", 0x42D, 1))
    fd_sender.send("42C#00 0E 01 01 01")
    while not (frame := master.receive()).startswith("42B#"):
        assert not frame.startswith("3C5#")
    assert motor.scanner.runs()


def test_error_frames_are_counted_and_told_once(daemon, peer, ctl):
    process = daemon(node())
    master = peer()
    motor = Motor(process, master)
    # As <linux/can/error.h> has them: an overrun, and error-passive with counts of 130 and 7.
    master.send(*["20000004#0001000000000000", "20000204#0020000000008207"] * 20)
    assert motor.scanner.runs()
    assert_said_once(process, "the controller was read too late", "is error-passive")
    counted = status_of(ctl)["bus"]
    assert (counted["transmit_errors"], counted["receive_errors"]) == (130, 7)
    assert counted["drops"]["controller_overruns"] == 20
    assert counted["drops"]["socket_overflows"] == 0


def test_the_kernel_filters_for_the_node(bus, daemon):
    daemon(node())
    lists = "".join(Path(f"/proc/net/can/rcvlist_{kind}").read_text() for kind in ("all", "fil"))
    filters = {tuple(line.split()[1:3]) for line in lists.splitlines() if line.split()[:1] == [bus]}
    # Groups 1 and 2 of MAC ID 5, groups 3 and 4, and the two flags, which must be clear.
    assert filters == {("005", "c000043f"), ("428", "c00007f8"), ("600", "c0000600")}
