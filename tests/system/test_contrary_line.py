"""
Lines with several starters, of which some are contrary. How long a stop waits is counted in
requests, which a slow machine does not change.
"""

import pytest

from contrary import RUN, WARNING, Health, Line, Mx, Plc, node, said
from keypad import (AT_REFERENCE, FAULTED, ONE_TRY, PATIENT, READY, RUNNING, ask_simulator,
                    start_simulator, until)
from processes import TIMEOUT

pytestmark = pytest.mark.bus_independent

AT_SPEED = READY | RUNNING | AT_REFERENCE
TIMEOUT_MS = 200


class Timed(Mx):
    """It notes how many requests the line had carried when its motor stopped."""

    def obey(self, before, control):
        if self.running and not control & 1:
            self.stopped_at = len(self.line.asked)
        super().obey(before, control)

    def others_asked_before_its_stop(self, since):
        until(lambda: not self.running)
        return [unit for unit in self.line.asked[since:self.stopped_at] if unit != 1]


@pytest.fixture
def connect(daemon, peer, cleanup):
    """connect(starters) returns the daemon, and a PLC for each. The first is a Timed."""
    def start(starters):
        line = starters[0].line = Line(starters)
        cleanup.callback(line.close)
        timing = f"timeout_ms = {TIMEOUT_MS};"
        gateway = daemon(",".join(node(line.path, unit, Mx.MAP, timing=timing)
                                  for unit in line.starters))
        master = peer()
        return gateway, [Plc(master, unit) for unit in line.starters]
    return start


def test_a_starter_that_is_back_gets_its_stop_ahead_of_absent_ones(connect):
    mx, absent = Timed(), [Mx() for _ in range(8)]
    for starter in absent:
        starter.dead = True
    gateway, (plc, *others) = connect([mx, *absent])
    # Until these are known to be absent, one late reply can cost a start its 2 s.
    until(lambda: all(gateway.lines_with(f"(unit {unit} on {mx.line.path}) is silent")
                      for unit in range(2, 10)))
    plc.start()
    for other in others:
        other.poll(0)

    mx.dead = True
    plc.poll(0)
    said(gateway, "node-1:", "not confirmed stop")
    said(gateway, "node-1:", "is silent")
    assert plc.poll(0) & FAULTED
    # The worst moment to come back is just after a try.
    tries = mx.line.asked.count(1)
    until(lambda: mx.line.asked.count(1) > tries)
    mx.dead = False
    since = len(mx.line.asked)
    assert len(mx.others_asked_before_its_stop(since)) * TIMEOUT_MS <= 1000
    plc.poll_until(0, READY)

    for starter in absent:
        starter.dead = False
    until(lambda: all(0 in starter.written(Mx.CONTROL) for starter in absent))


def test_a_healthy_motor_does_not_pay_for_dying_neighbours(connect, ctl):
    def runs_until_all_are_silent():
        assert plcs[0].poll(RUN) == AT_SPEED
        return len(gateway.lines_with("is silent")) >= len(neighbours)

    mx, neighbours = Timed(), [Mx() for _ in range(10)]
    gateway, plcs = connect([mx, *neighbours])
    for plc in plcs:
        until(lambda: plc.poll(0) & READY)
    for plc in plcs:
        plc.poll(RUN)
    for plc in plcs:
        plc.poll_until(RUN, AT_SPEED)
    for starter in neighbours:
        starter.dead = True
    until(runs_until_all_are_silent, timeout=3 * TIMEOUT)
    assert mx.running and not gateway.lines_with("node-1: the starter (unit 1 on "
                                                 f"{mx.line.path}) is silent")
    Health(ctl).wait_for_no_trouble(1)
    Health(ctl).wait_for_trouble(2)

    plcs[0].poll(0)
    assert len(mx.others_asked_before_its_stop(len(mx.line.asked))) <= 1
    for starter in neighbours:
        starter.dead = False
    until(lambda: not any(starter.running for starter in neighbours))


@pytest.fixture
def simulated(programs, daemon, peer, tmp_path):
    """simulated(map, *options) returns devicenet-sim with units 1 and 2, the daemon and PLCs."""
    def start(map, *options, timing=PATIENT):
        simulator = start_simulator(programs, tmp_path / "line", "--map", map, "--unit", "1-2",
                                    "--pace", *options)
        gateway = daemon(",".join(node(tmp_path / "line", unit, map, timing=timing)
                                  for unit in (1, 2)))
        master = peer()
        return simulator, gateway, Plc(master, 1), Plc(master, 2)
    return start


def test_devicenet_sim_ignores_a_stop_and_clamps_a_setting(simulated, ctl):
    simulator, gateway, first, second = simulated("benshaw-mx", "--do", "unit 1 ignore stops",
                                                  "--do", "unit 2 clamp motor_fla 100")
    second.poll_until(0, READY)
    second.ask("10 28 01 06 3804", "94 09 FF")
    said(gateway, "node-2:", "motor_fla = 108.0 A", "holds 100.0 A")

    first.start().poll_until(0, AT_SPEED | WARNING)
    Health(ctl).wait_for_trouble(1)
    Health(ctl).wait_for_no_trouble(2)
    assert not simulator.lines_with("unit 1: stopped")
    ask_simulator(simulator, "behave")
    simulator.wait_for("unit 1: stopped")
    first.poll_until(0, READY)


def test_devicenet_sim_is_stopped_while_mute_and_does_not_restart_after_a_power_cut(simulated):
    simulator, gateway, first, second = simulated("sim", timing=ONE_TRY)
    first.start()
    second.start()
    ask_simulator(simulator, "unit 1 mute on")
    first.poll(0)
    simulator.wait_for("unit 1: stopped")
    assert second.poll(RUN) == AT_SPEED

    ask_simulator(simulator, "unit 2 dead on")
    until(lambda: second.poll(RUN) & FAULTED)
    ask_simulator(simulator, "behave")
    second.poll_until(RUN, READY)
    first.poll_until(0, READY)
    assert len(simulator.lines_with("unit 2: starting")) == 1
    second.start()
