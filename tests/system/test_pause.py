"""The daemon held up, as by SIGSTOP, a frozen container or a machine that swaps."""

import pytest

from faults import Motor, assert_said_once, next_answer, paused
from keypad import READY, Scanner, node, start_simulator, uart
from peers import pack

LONG = 1.6  # The manual's limit is 1.5 s.
HELD_UP, CAUGHT_UP = "the daemon was held up", "the daemon has caught up"


def test_a_start_that_waited_is_not_carried_out(daemon, peer):
    process = daemon(node(5) + "," + node(6) + "," + node(7))
    master = peer()
    polled, running = Scanner(master), Motor(process, master, 7)
    polled.poll(0)
    master.exchange("436#00 4B 03 01 01 00", "433#00 CB 00")
    with paused(process, LONG):
        # More edges than one turn of the loop reads, Run1 by message, and a rival for MAC ID 5.
        master.socket.setblocking(False)
        for frame in ["42D#00", "42D#01"] * 130 + ["434#00 10 29 01 03 01", "42F#00 0100 01000000"]:
            master.socket.send(pack(frame))
    assert next_answer(master).startswith("42F#80")
    process.wait_for(CAUGHT_UP)
    running.assert_stops(HELD_UP)
    assert not next_answer(master, 0)
    assert [polled.poll(1) for _ in range(3)] == [READY] * 3
    assert not process.lines_with("node-5: starter starting")
    master.exchange("434#00 0E 29 01 03", "433#00 8E 00")
    polled.start()
    running.assert_needs_a_fresh_run()


@pytest.mark.bus_independent
def test_polls_that_waited_feed_no_watchdog(daemon, peer):
    process = daemon(node(5))
    master = peer()
    motor = Motor(process, master)
    motor.scanner.ask("10 05 02 09 7701", "90 7701")  # 4 x 375 ms
    with paused(process, LONG):
        master.send("42D#01")
    process.wait_for(CAUGHT_UP)
    motor.assert_stops("poll connection timed out")
    master.expect_silence(0, "3C5")
    master.exchange("42E#00 4C 03 01 03", "42B#00 CC")
    motor.assert_needs_a_fresh_run(master)


@pytest.mark.bus_independent
def test_a_short_pause_costs_nothing(daemon, peer):
    process = daemon(node(5))
    master = peer()
    motor = Motor(process, master)
    with paused(process, 0.2):
        master.send("42D#01")
    master.expect("3C5#94")
    assert motor.scanner.runs()


@pytest.mark.bus_independent
def test_a_starter_on_a_line_is_stopped_too(programs, daemon, peer, tmp_path):
    start_simulator(programs, tmp_path / "line")
    process = daemon(node(5, backend=uart(tmp_path / "line")))
    scanner = Scanner(peer()).start()
    with paused(process, LONG):
        pass
    assert_said_once(process, HELD_UP, CAUGHT_UP)
    scanner.poll_until(1, READY)
    scanner.start()
