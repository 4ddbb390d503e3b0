"""A serial line that fails under a running motor. The motor is followed in the simulator."""

import os
import select
import signal
import subprocess
import threading
import tty

import pytest

from faults import assert_calm, assert_said_once
from keypad import (FAULTED, ONE_TRY, READY, Scanner, ask_simulator, node, start_simulator,
                    status_of, uart, until)

pytestmark = pytest.mark.bus_independent


class Cable:
    """Two ports that outlast the programs on them. `damage` is done to what the starter sends."""

    def __init__(self, cleanup):
        self.damage = bytes
        ends = os.openpty(), os.openpty()
        for master, slave in ends:
            tty.setraw(slave)
            cleanup.callback(os.close, master)
            cleanup.callback(os.close, slave)
        self.gateway_port, self.starter_port = (os.ttyname(slave) for _, slave in ends)
        self._cut = threading.Event()
        thread = threading.Thread(target=self._carry, args=[master for master, _ in ends])
        thread.start()
        cleanup.callback(thread.join)
        cleanup.callback(self._cut.set)

    def _carry(self, gateway, starter):
        while not self._cut.is_set():
            ready = select.select([gateway, starter], [], [], 0.05)[0]
            if gateway in ready:
                os.write(starter, os.read(gateway, 512))
            if starter in ready:
                os.write(gateway, self.damage(os.read(starter, 512)))


class Bench:
    def __init__(self, simulator, process, peer):
        self.simulator, self.process = simulator, process
        self.scanner = Scanner(peer)

    def tell(self, command):
        return ask_simulator(self.simulator, command)

    def runs(self):
        return "running = 1" in self.tell("get running")

    def assert_faulted(self, cause):
        self.scanner.poll_until(1, FAULTED)
        self.process.wait_for(cause)
        assert_calm(self.process)
        assert_said_once(self.process, cause)

    def assert_comes_back_stopped(self):
        self.scanner.poll_until(1, READY)
        assert_calm(self.process)
        assert self.scanner.poll(1) == READY and not self.runs()
        self.scanner.start()
        assert self.runs()


@pytest.fixture
def cable(cleanup):
    return Cable(cleanup)


@pytest.fixture
def power_up(programs, cable):
    def start():
        process = programs.start("devicenet-sim", "--device", cable.starter_port, "--map",
                                 "benshaw-mx", "--set", "ramp_time=0", stdin=subprocess.PIPE)
        process.wait_for("ready on")
        return process
    return start


@pytest.fixture
def bench(cable, power_up, daemon, peer):
    """With a running motor."""
    backend = uart(cable.gateway_port, map="benshaw-mx", timing=ONE_TRY)
    bench = Bench(power_up(), daemon(node(5, backend=backend)), peer())
    bench.scanner.start()
    return bench


@pytest.mark.parametrize("damage, cause", [
    (lambda reply: reply[:-1], "is silent"),
    (lambda reply: bytes(byte ^ 0x10 for byte in reply), "is silent: bytes arrive, but not"),
], ids=["truncated", "noise"])
def test_a_starter_that_cannot_be_understood_is_stopped(bench, cable, damage, cause):
    cable.damage = damage
    bench.assert_faulted(cause)
    until(lambda: not bench.runs())
    cable.damage = bytes
    bench.assert_comes_back_stopped()
    assert_said_once(bench.process, "answers again")


@pytest.mark.parametrize("fault, cure, cause", [
    ("silent on", "silent off", "is silent: no reply"),
    ("delay 3000", "delay 0", "is silent: no reply"),
    ("echo on", "echo off", "set echo = true"),
])
def test_a_starter_that_is_silent_late_or_echoed_comes_back_stopped(bench, fault, cure, cause):
    bench.tell(fault)
    bench.assert_faulted(cause)
    bench.tell(cure)
    bench.assert_comes_back_stopped()


def test_the_slowest_reply_is_shown(programs, daemon, peer, ctl, tmp_path):
    simulator = start_simulator(programs, tmp_path / "line", "--delay", 150)
    process = daemon(node(5, backend=uart(tmp_path / "line", timing="timeout_ms = 5000;")))
    process.wait_for("starter ready")
    ask_simulator(simulator, "delay 0")
    Scanner(peer()).start()
    # A pty is quicker than the wire, whose time is taken off.
    slowest = status_of(ctl)["nodes"][0]["backend"]["slowest_reply_ms"]
    assert 100 < slowest < 5000
    assert ctl("status", 5).lines_with("replies    within")
    assert process.stop() == 0


def test_noise_between_replies_costs_nothing(bench, cable):
    cable.damage = lambda reply: b"\x00\xFF" + reply + b"\x01"
    assert_calm(bench.process)
    assert bench.scanner.runs() and bench.runs()
    bench.scanner.poll_until(0, READY)
    assert not bench.process.lines_with("is silent")


def test_a_starter_that_reboots_is_not_restarted(bench, power_up):
    bench.simulator.stop(signal.SIGKILL)
    bench.assert_faulted("is silent: no reply")
    bench.simulator = power_up()
    bench.assert_comes_back_stopped()
    assert bench.process.stop() == 0


def test_an_adapter_may_be_missing_unplugged_and_back(programs, daemon, peer, tmp_path):
    port = tmp_path / "line"
    bench = Bench(None, daemon(node(5, backend=uart(port, timing=ONE_TRY))), peer())
    bench.assert_faulted(f"{port}: No such file or directory")
    bench.simulator = start_simulator(programs, port)
    bench.assert_comes_back_stopped()
    bench.simulator.stop()
    bench.assert_faulted("port lost")
    bench.simulator = start_simulator(programs, port)
    bench.assert_comes_back_stopped()
    assert bench.process.stop() == 0
