"""The commands of the guides, and the log lines of devicenet-troubleshooting(7)."""

import contextlib
import json
import os
import re
import signal
import subprocess
from xml.etree import ElementTree

import pytest

from starters import Aucom, PowerFlex525
from starters.links import Tcp

pytestmark = pytest.mark.bus_independent

# What the daemon puts in place of a conversion, in the examples of the troubleshooting page.
FILLED_IN = re.compile(
    r"node-5|can0|/dev/\w+|\b\d[\w.]*(?: A\b)?|\bpoll\b|No such file or directory|"
    r"\beven\b|(?<=because) |"
    r"benshaw-micro2|ground_fault|motor_fla|\b(?:start|stop)(?=, register)|holding|[:;,.()] |\)|\(")


def test_the_daemon_has_each_log_line_that_troubleshooting_quotes(programs, root):
    page = (root / "man/devicenet-troubleshooting.7").read_text()
    daemon = programs.path("devicenetd").read_bytes()
    lines = re.findall(r"^\.Dl (.*)", page.replace("\\&", "").replace("\\(dq", '"'), re.M)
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


def start_shell(programs, folder, cleanup, *arguments):
    path = f"{programs.path('devicenetd').parent}:{os.environ['PATH']}"
    shell = programs.start("bash", *arguments, stdin=subprocess.PIPE, cwd=folder,
                           start_new_session=True, env=dict(os.environ, PATH=path))
    cleanup.callback(end_group, shell.pid)
    return shell


def follow(page, programs, tmp_path, cleanup):
    """Saves the page's files and types its commands. Returns the shell."""
    shell = start_shell(programs, tmp_path, cleanup)
    for prose, block in re.findall(r"(.*?)^\.Bd.*?\n(.*?)^\.Ed", page, re.S | re.M):
        if not block.startswith("$ "):
            (tmp_path / re.search(r"Save this.* as\n\.Pa (\S+)", prose)[1]).write_text(block)
        for command, lines in steps_of(block):
            awaited = {line: len(shell.lines_with(line)) + 1 for line in [*lines, "prompt"]}
            shell.stdin.write(f"{command}\necho prompt\n".encode())
            shell.stdin.flush()
            for line, count in awaited.items():
                shell.wait_for(line, count)
    return shell


def test_the_plant_of_the_recipes_leaves_a_junit_report(programs, root, tmp_path, cleanup):
    page = (root / "man/devicenet-recipes.7").read_text().split(".Sh A PLANT")[1].split(".Sh")[0]
    commands = "".join(re.findall(r"^\.Bd.*?\n(.*?)^\.Ed", page, re.S | re.M)).replace("\\e", "\\")
    shell = start_shell(programs, tmp_path, cleanup, "-e", "-c", commands)
    assert shell.wait(120) == 0 and shell.lines_with("20 of 20 nodes healthy")

    cases = {case.get("name"): {part.tag for part in case}
             for case in ElementTree.parse(tmp_path / "plant.xml").iter("testcase")}
    headings = re.findall(r"^heading (.*)", commands, re.M)
    assert len(headings) > 3 and set(headings) <= set(cases)
    assert not set.union(*cases.values()) & {"failure", "error", "skipped"}
    for name in "plant.conf", "plant.dns":  # The shipped ones begin with a comment.
        shipped = (root / "conf/examples" / name).read_text()
        assert shipped.split("\n\n", 1)[1] == (tmp_path / name).read_text()


def test_from_an_eds_to_a_green_node(programs, root, tmp_path, cleanup):
    page = (root / "man/devicenet-retrofit.7").read_text().split(".Ss From the EDS")[1]
    (tmp_path / "old.eds").write_bytes((root / "tests/fuzz/seeds/vendor.eds").read_bytes())
    shell = follow(page.split(".Ss")[0], programs, tmp_path, cleanup)
    assert shell.lines_with("green") and not shell.lines_with("flashing")
    shell.stdin.close()
    assert shell.wait() == 0


def test_the_rehearsal_of_a_retrofit(programs, root, tmp_path, cleanup):
    page = (root / "man/devicenet-retrofit.7").read_text().split(".Sh REHEARSAL")[1]
    shell = follow(page, programs, tmp_path, cleanup)
    assert len(shell.lines_with("devicenet-sim: unit 1: at speed")) == 6
    shell.stdin.close()
    assert shell.wait() == 0


def test_the_script_of_step_9_resets_starts_and_stops_every_profile(programs, root, tmp_path,
                                                                    daemon, bus, ctl, cleanup):
    step = (root / "man/devicenet-retrofit.7").read_text().split(".Ss 9.")[1].split(".Ss")[0]
    script = re.search(r"^node 11\n.*?(?=^\.Ed)", step, re.S | re.M)[0]
    rows = re.findall(r"^\.It ([a-z]\S+) Ta (.*) Ta (.*) Ta (.*)", step, re.M)
    in_c = {folder.name for folder in root.glob("lib/profiles/*/") if folder.is_dir()}
    assert {row[0] for row in rows} >= in_c - {"common", "custom"}
    assert all(f"output {output} " in script for output in rows[0][1:])

    starters = [PowerFlex525() if "gv3000" in row[0] else Aucom() for row in rows]
    link = Tcp(starters)
    cleanup.callback(link.close)
    nodes = []
    for unit, (starter, (profile, *outputs)) in enumerate(zip(starters, rows), 1):
        starter.trip()
        options = re.search(r"options = \{.*\};", step)[0] if "gv3000" in profile else ""
        nodes.append(f'{{ mac_id = {unit}; profile = "{profile}"; {options} backend = {{ '
                     f'{link.keys} unit = {unit}; map = "{starter.MAP}"; timeout_ms = 2000; }}; }}')
        own = dict(zip(("Stop", "Start", "Reset"), outputs))
        (tmp_path / f"{unit}.dns").write_text(re.sub(
            r"output .*# (\w+)", lambda line: f"output {own[line[1]]}",
            script.replace("node 11", f"node {unit}")))
    gateway = daemon(",".join(nodes), wait=False)
    gateway.wait_for("starter tripped", len(rows))

    masters = [programs.start("devicenet-master", "-i", bus, "-m", 20 + unit, "run",
                              tmp_path / f"{unit}.dns") for unit in link.starters]
    assert [master.wait() for master in masters] == [0] * len(rows)
    assert all(starter.stops for starter in starters)
    for unit in link.starters:
        release = json.loads(ctl("--json", "why", unit).stdout)["incidents"][0]
        assert "while the motor was at rest" in release["cause"]  # so on_timeout did not stop it
    assert [(starter.starts, starter.violations) for starter in starters] == [
        (["forward"], [])] * len(rows)
