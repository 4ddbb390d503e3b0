"""Running a folder of examples: today's, or those of a release."""

import re

from processes import TIMEOUT


def nodes_of(example):
    return re.search(r"^nodes = \((.*)^\);", example.read_text(), re.S | re.M)[1]


def run_examples(programs, examples, eds, scratch):
    """The examples run side by side, as they are, each in a directory of its own."""
    scripts = sorted(path.stem for path in examples.glob("*.dns"))
    sheets = sorted(path.stem for path in eds.glob("*.eds") if path.stem in scripts)
    assert scripts and sheets

    def on_each(names, *arguments):
        masters = [programs.start("devicenet-master", "-i", "unix:build/bus", "--quick",
                                  *(str(word).replace("NAME", name) for word in arguments),
                                  cwd=scratch / name)
                   for name in names]
        statuses = {name: master.wait(3 * TIMEOUT) for name, master in zip(names, masters)}
        assert statuses == dict.fromkeys(names, 0), statuses

    daemons = []
    for name in scripts:
        (scratch / name / "build").mkdir(parents=True)
        daemons.append(programs.start("devicenetd", "-c", examples / f"{name}.conf",
                                      cwd=scratch / name))
    for daemon in daemons:
        daemon.wait_for("on line")
    on_each(scripts, "run", examples / "NAME.dns")
    on_each(sheets, "-e", eds / "NAME.eds", "verify", "--write", 5)
