"""Faults of the machine that only the guest may be given: its disks, and its wall clock."""

import errno
import time

import pytest

from faults import Motor, assert_calm, assert_said_once, require_guest
from keypad import Scanner, node

pytestmark = pytest.mark.socketcan

SET_VOLTS, GET_VOLTS = "10 28 01 07", "0E 28 01 07"
STORED, NOT_STORED = "90", "94 19 FF"
DAY = 86400


@pytest.fixture
def disk(programs, cleanup, tmp_path):
    """The state directory, as a small file system of its own."""
    require_guest("mounts a file system")
    directory = tmp_path / "state"
    directory.mkdir()
    programs.run("mount", "-t", "tmpfs", "-o", "size=64k", "disk", directory)
    cleanup.callback(lambda: programs.start("umount", "--lazy", directory).wait())
    return directory


@pytest.fixture
def step_clock(cleanup):
    """step_clock(seconds) steps the wall clock, until the end of the test."""
    require_guest("steps the wall clock")

    def step(seconds):
        time.clock_settime(time.CLOCK_REALTIME, time.time() + seconds)

    def step_for_now(seconds):
        step(seconds)
        cleanup.callback(step, -seconds)
    return step_for_now


def test_a_disk_that_is_read_only_and_then_full(disk, programs, daemon, peer):
    (disk / "node-5.state").write_text("damaged")
    programs.run("mount", "-o", "remount,ro", disk)
    process = daemon(node(5))
    motor = Motor(process, peer())
    ask = motor.scanner.ask
    for _ in range(2):
        ask(f"{SET_VOLTS} 9001", NOT_STORED)
    programs.run("mount", "-o", "remount,rw", disk)
    ask(f"{SET_VOLTS} 9001", STORED)
    assert (disk / "node-5.state.damaged.1").read_text() == "damaged"

    saved = (disk / "node-5.state").read_text()
    with pytest.raises(OSError) as full:
        (disk / "filler").write_bytes(bytes(65536))
    assert full.value.errno == errno.ENOSPC
    for _ in range(2):
        ask(f"{SET_VOLTS} CC01", NOT_STORED)
    ask(GET_VOLTS, "8E 9001")
    assert (disk / "node-5.state").read_text() == saved
    assert_calm(process)
    (disk / "filler").unlink()
    ask(f"{SET_VOLTS} CC01", STORED)
    assert_said_once(process, "is damaged", "node-5.state: Read-only file system",
                     "No space left on device")
    assert motor.scanner.runs()

    process.stop()
    daemon(node(5))
    Scanner(peer()).ask(GET_VOLTS, "8E CC01")


def test_the_wall_clock_neither_hastens_nor_delays_a_timeout(step_clock, daemon, peer):
    process = daemon(node(5))
    motor = Motor(process, peer())
    motor.scanner.ask("10 05 02 09 60EA", "90 60EA")  # a minute
    step_clock(DAY)
    assert_calm(process)
    assert motor.scanner.runs()
    motor.scanner.ask("10 05 02 09 6400", "90 6400")  # 100 ms
    step_clock(-2 * DAY)
    motor.assert_stops("poll connection timed out")
