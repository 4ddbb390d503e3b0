"""What the tests of installations share."""

import re
import subprocess
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
PROGRAMS = sorted(main.parent.name for main in ROOT.glob("daemon/*/main.c"))

# The slowest of these builds the whole tree.
BUILD_TIMEOUT = 900


def make(*arguments, tree=ROOT):
    subprocess.run(["make", "-s", "-j2", "-C", tree, *arguments], check=True)


def shell_blocks(page):
    """The literal blocks of a manual page, as a reader would paste them."""
    blocks = re.findall(r"^\.Bd -literal.*?\n(.*?)^\.Ed$", (ROOT / "man" / page).read_text(),
                        re.MULTILINE | re.DOTALL)
    return [block.replace("\\&", "").replace("\\e", "\\") for block in blocks]


def run_main_job(programs, prefix, folder, emulator=()):
    """Runs the installed example script on a starter whose map both ends must find by name."""
    (folder / "gateway.conf").write_text("""
        bus = { interface = "unix:bus"; };
        nodes = ({ mac_id = 5; profile = "benshaw-micro2";
                   backend = { type = "uart"; device = "tty"; map = "sim"; timeout_ms = 2000; }; },
                 { mac_id = 6; profile = "ab-e3"; backend = { type = "sim"; }; });
        """)
    starter = programs.start(*emulator, prefix / "bin/devicenet-sim", "--pty", "tty", cwd=folder)
    starter.wait_for("ready on")
    daemon = programs.start(*emulator, prefix / "bin/devicenetd", "-c", "gateway.conf", cwd=folder,
                            env={"STATE_DIRECTORY": folder / "state"})
    daemon.wait_for("node-5: on line")
    daemon.wait_for("node-6: on line")  # Its profile and that one's base are files.
    programs.run(*emulator, prefix / "bin/devicenet-master", "-i", "unix:bus", "--quick", "run",
                 prefix / "share/doc/devicenetd/examples/benshaw-micro2.dns", cwd=folder,
                 timeout=60)
    assert starter.lines_with("at speed")
    programs.run(*emulator, prefix / "bin/devicenetctl", "-s", "state/control", "status",
                 cwd=folder)
