"""What the network stores: it is on disk when answered, and never silently lost."""

import contextlib
import fcntl
import itertools
import os
import resource
import shutil
import signal
import zlib

import pytest

from faults import Motor, assert_calm, assert_said_once, catch_child, next_answer
from keypad import edit, node, until

pytestmark = pytest.mark.bus_independent

NODE = ('{ mac_id = 5; profile = "benshaw-micro2"; backend = { type = "sim"; }; '
        'quick_connect = true; }')
ALLOCATE = "42E#004B03010100", "42B#00CB00"
SET_460_VOLTS = "42C#0010280107CC01"
GET_VOLTS = "42C#000E280107"
SET_400_VOLTS = "42C#00102801079001"
STORED, NOT_STORED = "42B#0090", "42B#009419FF"


def sealed(text):
    return f"{text}crc32 {zlib.crc32(text.encode()):08X}\n"


AT_400_VOLTS = sealed("devicenetd state 1\n0028 0001 07 9001\n")
AT_460_VOLTS = sealed("devicenetd state 1\n0028 0001 07 CC01\n")


@pytest.fixture
def state_file(tmp_path):
    (tmp_path / "state").mkdir()
    return tmp_path / "state" / "node-5.state"


@pytest.fixture
def connect(daemon, peer):
    def start(**options):
        process = daemon(NODE, **options)
        master = peer()
        master.exchange(*ALLOCATE)
        return process, master
    return start


def test_an_answered_set_survives_a_kill(connect, state_file):
    process, master = connect()
    master.exchange(SET_460_VOLTS, "42B#0090")
    process.stop(signal.SIGKILL)
    assert state_file.read_text() == AT_460_VOLTS

    _, master = connect()
    master.exchange(GET_VOLTS, "42B#008ECC01")
    before = state_file.stat().st_ino, state_file.stat().st_mtime_ns
    master.exchange(SET_460_VOLTS, "42B#0090")
    assert (state_file.stat().st_ino, state_file.stat().st_mtime_ns) == before


def test_a_writer_may_hang_or_be_killed_after_any_system_call(daemon, peer, state_file):
    state_file.write_text(AT_400_VOLTS)
    process = daemon(node(5))
    master = peer()
    motor = Motor(process, master)
    left_behind = set()
    for calls in itertools.count():
        writer = catch_child(process, lambda: master.send(SET_460_VOLTS), calls)
        if not writer:
            break
        # However long the disk takes, polls are answered, and the Set is not.
        master.send("42D#01")
        assert next_answer(master) == "3C5#94"
        if calls == 0:
            assert_calm(process)
        os.kill(writer, signal.SIGKILL)
        master.expect(NOT_STORED)
        left_behind.add(state_file.read_text())
        master.exchange(SET_400_VOLTS, STORED)
        assert state_file.read_text() == AT_400_VOLTS
    master.expect(STORED)
    assert left_behind == {AT_400_VOLTS, AT_460_VOLTS}
    assert motor.scanner.runs()


def test_the_daemon_may_be_killed_after_any_system_call_of_its_writer(connect, state_file):
    found = set()
    process, master = connect()
    for calls in itertools.count():
        master.exchange(SET_400_VOLTS, STORED)
        writer = catch_child(process, lambda: master.send(SET_460_VOLTS), calls)
        if not writer:
            break
        handle = os.pidfd_open(writer)
        process.send_signal(signal.SIGKILL)
        until(lambda: process.returncode)
        # At first, a writer can outlive the daemon.
        with contextlib.suppress(ProcessLookupError):
            signal.pidfd_send_signal(handle, signal.SIGCONT)
        os.close(handle)
        process, master = connect()
        assert not process.lines_with("damaged")
        master.send(GET_VOLTS)
        found.add(master.receive("42B"))
    assert found == {"42B#008E9001", "42B#008ECC01"}


@pytest.fixture
def late_directory(daemon, programs, peer, tmp_path):
    """A daemon whose state directory can be neither opened nor made, its master, and the path."""
    first = daemon(NODE)
    first.stop()
    directory = tmp_path / "disk/state"
    edit(first, str(first.state_directory), str(directory))
    process = programs.start("devicenetd", "-c", first.config)
    process.wait_for("on line")
    master = peer()
    master.exchange(*ALLOCATE)
    return process, master, directory


def test_a_directory_may_appear_late_and_vanish(late_directory):
    process, master, directory = late_directory
    for _ in range(2):
        master.exchange(SET_460_VOLTS, NOT_STORED)
    directory.parent.mkdir()
    for request, text in (SET_460_VOLTS, AT_460_VOLTS), (SET_400_VOLTS, AT_400_VOLTS):
        master.exchange(request, STORED)
        assert (directory / "node-5.state").read_text() == text
    shutil.rmtree(directory)
    master.exchange(SET_460_VOLTS, STORED)
    assert (directory / "node-5.state").read_text() == AT_460_VOLTS
    assert_said_once(process, "cannot save", "can be saved again")


def test_settings_that_appear_late_are_not_replaced(late_directory):
    process, master, directory = late_directory
    directory.mkdir(parents=True)
    (directory / "node-5.state").write_text(AT_400_VOLTS)
    master.exchange(SET_460_VOLTS, NOT_STORED)
    process.wait_for("restart the daemon to load it")
    assert (directory / "node-5.state").read_text() == AT_400_VOLTS


def test_a_directory_that_appears_late_may_be_another_daemons(late_directory, cleanup):
    process, master, directory = late_directory
    directory.mkdir(parents=True)
    lock = os.open(directory, os.O_RDONLY)
    cleanup.callback(os.close, lock)
    fcntl.flock(lock, fcntl.LOCK_EX)
    master.exchange(SET_460_VOLTS, NOT_STORED)
    process.wait_for("in use by another devicenetd")
    assert not (directory / "node-5.state").exists()


def test_a_named_node_keeps_its_state_and_a_changed_mac_id_wins(daemon, peer):
    named = NODE.replace("mac_id = 5;", 'name = "pump"; mac_id = %d;')
    process = daemon(named % 5, wait=False)
    process.wait_for("pump: on line at MAC ID 5")
    master = peer()
    master.exchange(*ALLOCATE)
    master.exchange(SET_460_VOLTS, "42B#0090")
    master.exchange("42C#001003010109", "42B#0090")

    for configured, wanted in (5, 9), (6, 6), (5, 5):
        process.stop()
        process = daemon(named % configured, wait=False)
        process.wait_for(f"pump: on line at MAC ID {wanted}")
    master = peer()
    master.exchange(*ALLOCATE)
    master.exchange(GET_VOLTS, "42B#008ECC01")


def test_a_damaged_file_is_kept_aside_and_reported(connect, state_file):
    for copy, damage in enumerate(["devicenetd state 1\n0028 0001 07 CC", ""], 1):
        state_file.write_text(damage)
        process, master = connect()
        process.wait_for(f"is damaged, and has been kept as node-5.state.damaged.{copy}")
        master.exchange("42C#000E010108", "42B#008E04")
        master.exchange(SET_460_VOLTS, "42B#0090")
        process.stop()
        assert state_file.with_suffix(f".state.damaged.{copy}").read_text() == damage


def test_a_later_releases_file_is_left_alone(daemon, state_file):
    text = sealed("devicenetd state 2\nsomething new\n")
    state_file.write_text(text)
    process = daemon(NODE, wait=False)
    assert process.wait() == 1
    assert "node-5.state was written by a later release" in process.stderr
    assert state_file.read_text() == text


def test_a_failed_write_is_refused_and_keeps_the_old_file(connect, state_file):
    state_file.write_text(AT_400_VOLTS)
    process, master = connect(
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (10, 10)))
    master.exchange(SET_460_VOLTS, "42B#009419FF")
    process.wait_for("node-5: cannot save")
    master.exchange(GET_VOLTS, "42B#008E9001")
    assert [path.read_text() for path in state_file.parent.iterdir()] == [AT_400_VOLTS]


def test_two_daemons_cannot_share_a_state_directory(daemon, bus):
    daemon(NODE)
    second = daemon(NODE, wait=False, interface=f"{bus}2")
    assert second.wait() == 1
    assert "is in use by another devicenetd" in second.stderr
