"""Frames that go missing on the CAN loopback, whose ISO-TP waits a second for flow control."""

import select
import subprocess
import time

import pytest

from keypad import READY, Scanner, ask_simulator, node, until
from peers import CAN_FRAME, unpack
from processes import TIMEOUT

pytestmark = pytest.mark.socketcan

REQUEST, FLOW_FOR_REQUEST, REST_OF_REQUEST = "601#1", "701#3", "601#2"
REPLY, FLOW_FOR_REPLY, REST_OF_REPLY = "701#1", "601#3", "701#2"

# One timeout of 300 ms is far below this, and the kernel's timer is above it. A busy machine can
# lengthen any measurement, but nothing shortens that timer. So one short measurement is proof.
LIMIT = 0.9


class Cable:
    """Carries frames between the gateway's interface and the starter's, while it is asked to."""

    def __init__(self, a, b):
        self.other = {a.socket: b.socket, b.socket: a.socket}

    def carry_until(self, start, lose=False):
        """Returns the time of the first frame that begins so."""
        deadline = time.monotonic() + TIMEOUT
        while ready := select.select(list(self.other), [], [], TIMEOUT)[0]:
            packet = ready[0].recv(CAN_FRAME.size)
            is_awaited = unpack(packet).startswith(start)
            if not (is_awaited and lose):
                self.other[ready[0]].send(packet)
            if is_awaited or time.monotonic() > deadline:
                assert is_awaited
                return time.monotonic()
        pytest.fail("the link has fallen quiet")

    def carry_replies(self, count):
        for _ in range(count):
            self.carry_until(REPLY)


@pytest.fixture
def link(programs, daemon, peer, new_vcan):
    near, far = new_vcan(), new_vcan()
    simulator = programs.start("devicenet-sim", "--can", far, "--set", "ramp_time=0",
                               stdin=subprocess.PIPE)
    simulator.wait_for("ready on")
    daemon(node(5, backend=f'type = "can"; interface = "{near}"; map = "sim"; '
                           "timeout_ms = 300; retries = 5;"))
    cable = Cable(peer(near), peer(far))
    cable.carry_replies(20)
    return cable, simulator


def test_a_missed_frame_costs_one_retry(link):
    cable, _ = link

    def outage(frame):
        cable.carry_replies(10)
        lost = cable.carry_until(frame, lose=True)
        cable.carry_until(REQUEST)
        return cable.carry_until(REPLY) - lost

    for frame in REQUEST, FLOW_FOR_REQUEST, REST_OF_REQUEST, REPLY, FLOW_FOR_REPLY, REST_OF_REPLY:
        until(lambda: outage(frame) < LIMIT)


def test_a_stop_does_not_wait_for_the_kernels_timer(link, peer):
    cable, simulator = link
    scanner = Scanner(peer())

    def stop_time():
        while scanner.poll(0) != READY:
            cable.carry_replies(1)
        # A start whose reply is late is withdrawn, and then there is nothing to measure.
        if not any(scanner.runs() or cable.carry_replies(1) for _ in range(50)):
            return LIMIT
        lost = cable.carry_until(REQUEST, lose=True)
        scanner.poll(0)
        stopped = cable.carry_until("601#10080106")  # 8 bytes: unit 1, function 6
        cable.carry_replies(3)
        assert "running = 0" in ask_simulator(simulator, "get running")
        return stopped - lost

    until(lambda: stop_time() < LIMIT)
