"""Programs under test, watched through their output."""

import os
import re
import shlex
import signal
import subprocess
import threading
from pathlib import Path

import pytest

# Only a failing test waits this long, so it is generous.
TIMEOUT = 120 if "WITH_VCAN_GUEST" in os.environ else 40

SANITIZER_REPORT = re.compile(r"(ERROR|SUMMARY): \w+Sanitizer|: runtime error: ")


class Process:
    """A started program. `stdout` and `stderr` hold what it has written so far."""

    def __init__(self, command, input=None, **popen_options):
        self.command = [str(word) for word in command]
        self.stdout = self.stderr = ""
        self._changed = threading.Condition()
        self._open_streams = 2
        popen_options.setdefault("stdin", subprocess.DEVNULL if input is None else subprocess.PIPE)
        self._child = subprocess.Popen(
            self.command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, **popen_options)
        self.pid = self._child.pid
        self.stdin = self._child.stdin
        for stream in "stdout", "stderr":
            threading.Thread(target=self._collect, args=(stream,), daemon=True).start()
        if input is not None:
            threading.Thread(target=self._feed, args=(input,), daemon=True).start()

    def _collect(self, stream):
        with getattr(self._child, stream) as pipe:
            for line in pipe:
                with self._changed:
                    setattr(self, stream,
                            getattr(self, stream) + line.decode(errors="backslashreplace"))
                    self._changed.notify_all()
        with self._changed:
            self._open_streams -= 1
            self._changed.notify_all()

    def _feed(self, input):
        try:
            with self.stdin:
                self.stdin.write(input.encode() if isinstance(input, str) else input)
        except BrokenPipeError:
            pass  # A program may refuse its input before the end.

    @property
    def returncode(self):
        """None while it runs."""
        return self._child.poll()

    def lines_with(self, text):
        """The lines so far, of either stream, that hold a string or match a compiled pattern."""
        pattern = re.compile(re.escape(text)) if isinstance(text, str) else text
        return [line for line in (self.stdout + self.stderr).splitlines() if pattern.search(line)]

    def wait_for(self, text, count=1, timeout=TIMEOUT):
        """Waits until `count` lines since the start hold `text`, and returns the last of them."""
        with self._changed:
            self._changed.wait_for(
                lambda: len(self.lines_with(text)) >= count or not self._open_streams, timeout)
            lines = self.lines_with(text)
        if len(lines) < count:
            pytest.fail(f"{len(lines)} of {count} lines with {text!r} came from {self.command[0]}")
        return lines[count - 1]

    def wait(self, timeout=TIMEOUT):
        """Waits for the end of the program and of its output, and returns its exit status."""
        try:
            self._child.wait(timeout)
        except subprocess.TimeoutExpired:
            self._child.kill()
            self._child.wait()
            pytest.fail(f"{self.command[0]} was still running after {timeout} s")
        with self._changed:
            self._changed.wait_for(lambda: not self._open_streams, timeout)
        if SANITIZER_REPORT.search(self.stderr):
            pytest.fail(f"a sanitizer's report from {self.command[0]}")
        return self.returncode

    def send_signal(self, number):
        self._child.send_signal(number)

    def _resume(self):
        """A SIGCONT that meets the leak checker at exit hangs it, so only a paused one gets it."""
        if self._child.poll() is not None:
            return
        with open(f"/proc/{self._child.pid}/stat", encoding="utf-8") as stat:
            if stat.read().rpartition(")")[2].split()[0] == "T":
                self.send_signal(signal.SIGCONT)

    def stop(self, number=signal.SIGTERM):
        """Ends the program if it still runs, and returns its exit status."""
        self._resume()
        self.send_signal(number)
        try:
            self._child.wait(1)
        except subprocess.TimeoutExpired:
            self._resume()  # A SIGSTOP may have been on its way.
        return self.wait()

    def transcript(self):
        return (f"$ {shlex.join(self.command)}  # status {self.returncode}\n"
                f"{self.stdout}{self.stderr}")


class Programs:
    """Starts programs by name: ours from the build directory, and others from PATH."""

    def __init__(self, build, cleanup):
        self._build = build
        self._cleanup = cleanup

    def path(self, name):
        return self._build / name if str(name).startswith("devicenet") else Path(name)

    def start(self, name, *arguments, **options):
        """Takes `input` and Popen's options. The program is stopped when the test ends."""
        process = Process([self.path(name), *arguments], **options)
        # pytest shows what is printed only if the test has failed.
        self._cleanup.callback(lambda: print(process.transcript()))
        self._cleanup.callback(process.stop)
        return process

    def run(self, name, *arguments, status=0, timeout=TIMEOUT, **options):
        """Runs a program to its end, which must be with `status` unless that is None."""
        process = self.start(name, *arguments, **options)
        if process.wait(timeout) != status and status is not None:
            pytest.fail(f"wanted status {status} from\n{process.transcript()}")
        return process
