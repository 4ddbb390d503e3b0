"""The rehearsal of devicenet-retrofit(7), and the log lines of devicenet-troubleshooting(7)."""

import contextlib
import os
import re
import signal
import subprocess

import pytest

pytestmark = pytest.mark.bus_independent

# What the daemon puts in place of a conversion, in the examples of the troubleshooting page.
FILLED_IN = re.compile(
    r"node-5|can0|/dev/\w+|\b\d[\w.]*(?: A\b)?|\bpoll\b|No such file or directory|"
    r"benshaw-micro2|ground_fault|motor_fla|\b(?:start|stop)(?=, register)|holding|[:;,.()] |\)|\(")


def test_the_daemon_has_each_log_line_that_troubleshooting_quotes(programs, root):
    page = (root / "man/devicenet-troubleshooting.7").read_text()
    daemon = programs.path("devicenetd").read_bytes()
    lines = re.findall(r"^\.Dl (.*)", page.replace("\\&", ""), re.M)
    assert len(lines) > 30
    assert not [phrase for line in lines for phrase in FILLED_IN.split(line)
                if phrase.strip().encode() not in daemon]


def steps_of(transcript):
    """Each command of a block, with the lines that the reader is told to wait for."""
    for step in re.split(r"^\$ ", transcript.replace("\\e\n", ""), flags=re.M)[1:]:
        command, *lines = step.splitlines()
        yield command, lines


def end_group(leader):
    with contextlib.suppress(ProcessLookupError):
        os.killpg(leader, signal.SIGKILL)


def test_the_rehearsal_of_a_retrofit(programs, root, tmp_path, cleanup):
    page = (root / "man/devicenet-retrofit.7").read_text().split(".Sh REHEARSAL")[1]
    path = f"{programs.path('devicenetd').parent}:{os.environ['PATH']}"
    shell = programs.start("bash", stdin=subprocess.PIPE, cwd=tmp_path, start_new_session=True,
                           env=dict(os.environ, PATH=path))
    cleanup.callback(end_group, shell.pid)

    for prose, block in re.findall(r"(.*?)^\.Bd.*?\n(.*?)^\.Ed", page, re.S | re.M):
        if not block.startswith("$ "):
            (tmp_path / re.search(r"Save this.* as\n\.Pa (\S+)", prose)[1]).write_text(block)
        for command, lines in steps_of(block):
            awaited = {line: len(shell.lines_with(line)) + 1 for line in [*lines, "prompt"]}
            shell.stdin.write(f"{command}\necho prompt\n".encode())
            shell.stdin.flush()
            for line, count in awaited.items():
                shell.wait_for(line, count)

    assert len(shell.lines_with("devicenet-sim: unit 1: at speed")) == 6
    shell.stdin.close()
    assert shell.wait() == 0
