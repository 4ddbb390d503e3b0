"""What the tests of faults share: the checks that each must pass, and ways to hold a process."""

import contextlib
import ctypes
import fcntl
import os
import re
import signal
import time
from pathlib import Path

import pytest

from keypad import READY, RUNNING, Scanner, until
from processes import TIMEOUT

PTRACE_CONT, PTRACE_DETACH, PTRACE_SYSCALL = 7, 17, 24
PTRACE_GETEVENTMSG, PTRACE_SEIZE = 0x4201, 0x4206
PTRACE_EVENT_FORK, PTRACE_EVENT_CLONE, PTRACE_EVENT_EXIT = 1, 3, 6
WAIT_ALL = 0x40000000


def require_guest(why):
    if "WITH_VCAN_GUEST" not in os.environ:
        pytest.fail(f"this test {why}, so it runs only in scripts/with-vcan")


def stat_of(process):
    """The fields of proc(5)'s stat from the third, the state, on."""
    return Path(f"/proc/{process.pid}/stat").read_text().rpartition(")")[2].split()


def assert_calm(process):
    """It is up and does not spin. The bounds are far too wide to say anything about speed."""
    def sample():
        ticks = sum(map(int, stat_of(process)[11:13]))
        status = Path(f"/proc/{process.pid}/status").read_text()
        sleeps = int(re.search(r"^voluntary_ctxt_switches:\s*(\d+)", status, re.M)[1])
        return time.monotonic(), ticks / os.sysconf("SC_CLK_TCK"), sleeps

    before = sample()
    time.sleep(0.4)
    seconds, busy_seconds, sleeps = (new - old for new, old in zip(sample(), before))
    assert process.returncode is None
    assert busy_seconds < 0.25 * seconds
    assert sleeps < 1500 * seconds
    # On a crowded machine a spinning process gets little time, but it still never sleeps.
    until(lambda: stat_of(process)[0] == "S")


def assert_said_once(process, *texts):
    for text in texts:
        process.wait_for(text)
        assert len(process.lines_with(text)) == 1, text


def next_answer(peer, timeout=TIMEOUT):
    """Any next frame but the second address check, which quick connect sends while on line."""
    while (frame := peer.receive(timeout=timeout)) and re.match("[45].[7F]#00", frame):
        pass
    return frame


class Motor:
    """The motor of a node with a simulated starter: started here, and followed in the log."""

    def __init__(self, process, peer, mac_id=5):
        self.process, self.mac_id = process, mac_id
        self.scanner = Scanner(peer, mac_id).start()
        until(self.runs)

    def runs(self):
        states = re.compile(f"node-{self.mac_id}: starter (ready|starting|at speed|stopping)")
        return not self.process.lines_with(states)[-1].endswith("ready")

    def assert_stops(self, cause):
        """And the daemon names the cause once, and waits calmly."""
        self.process.wait_for(cause)
        until(lambda: not self.runs())
        assert_calm(self.process)
        assert_said_once(self.process, cause)

    def assert_needs_a_fresh_run(self, peer=None):
        """With a peer, the scanner connects anew. It still holds Run high."""
        if peer:
            self.scanner = Scanner(peer, self.mac_id)
        assert [self.scanner.poll(1) for _ in range(3)] == [READY] * 3
        self.scanner.poll(0)
        until(lambda: self.scanner.poll(1) & RUNNING)


@contextlib.contextmanager
def paused(process, seconds=0):
    """Stops a process for the block, and for at least so long."""
    process.send_signal(signal.SIGSTOP)
    until(lambda: stat_of(process)[0] == "T")
    end = time.monotonic() + seconds
    try:
        yield
        time.sleep(max(end - time.monotonic(), 0))
    finally:
        process.send_signal(signal.SIGCONT)


def ptrace(request, pid, data=0):
    libc = ctypes.CDLL(None, use_errno=True)
    if libc.ptrace(request, pid, None, ctypes.c_void_p(data)) != 0:
        pytest.fail(f"ptrace: {os.strerror(ctypes.get_errno())}")


def wait_for_stop(pid):
    """The event, or 0, and the signal with which a traced process has stopped."""
    status = os.waitpid(pid, WAIT_ALL)[1]
    assert os.WIFSTOPPED(status)
    return status >> 16, os.WSTOPSIG(status)


def catch_child(process, provoke, calls):
    """
    Calls provoke(), and stops the child that the process then forks, as by SIGSTOP, once that has
    made so many system calls. Returns its pid, or None if it has ended before.
    """
    child = ctypes.c_ulong()
    ptrace(PTRACE_SEIZE, process.pid, 1 << PTRACE_EVENT_FORK | 1 << PTRACE_EVENT_EXIT)
    provoke()
    while (stop := wait_for_stop(process.pid))[0] != PTRACE_EVENT_FORK:
        ptrace(PTRACE_CONT, process.pid, stop[1])
    ptrace(PTRACE_GETEVENTMSG, process.pid, ctypes.addressof(child))
    ptrace(PTRACE_DETACH, process.pid)
    wait_for_stop(child.value)
    # It stops on entering a call, and again on leaving it. It must not end while it is traced,
    # which would hide that from its parent.
    for _ in range(2 * calls):
        ptrace(PTRACE_SYSCALL, child.value)
        if wait_for_stop(child.value)[0] == PTRACE_EVENT_EXIT:
            ptrace(PTRACE_DETACH, child.value)
            return None
    os.kill(child.value, signal.SIGSTOP)
    ptrace(PTRACE_DETACH, child.value)
    return child.value


@contextlib.contextmanager
def held_thread(process, provoke):
    """Calls provoke(), and holds up the next thread that the process starts, for the block."""
    thread = ctypes.c_ulong()
    ptrace(PTRACE_SEIZE, process.pid, 1 << PTRACE_EVENT_CLONE)
    provoke()
    status = until(lambda: os.waitpid(process.pid, WAIT_ALL | os.WNOHANG)[1])
    assert status >> 16 == PTRACE_EVENT_CLONE
    ptrace(PTRACE_GETEVENTMSG, process.pid, ctypes.addressof(thread))
    ptrace(PTRACE_DETACH, process.pid)
    wait_for_stop(thread.value)
    try:
        yield
    finally:
        ptrace(PTRACE_DETACH, thread.value)


@contextlib.contextmanager
def held_write(path, provoke):
    """Calls provoke(), and holds up whoever then opens the file for writing, for the block."""
    path.touch()
    with path.open() as file:
        # The holder of a lease gets a signal, and this one does nothing.
        fcntl.fcntl(file, fcntl.F_SETSIG, signal.SIGURG)
        fcntl.fcntl(file, fcntl.F_SETLEASE, fcntl.F_RDLCK)
        provoke()
        until(lambda: fcntl.fcntl(file, fcntl.F_GETLEASE) == fcntl.F_UNLCK)
        yield
