"""The fixtures of the system tests. scripts/test runs them on both kinds of bus."""

import contextlib
import itertools
import os
import re
import tempfile
from pathlib import Path

import pytest

from panel import Panel
from peers import Peer
from processes import Programs

ROOT = Path(__file__).resolve().parents[2]

# The tests may themselves run as a service, whose surroundings are not the daemon's to use.
for variable in ("RUNTIME_DIRECTORY", "STATE_DIRECTORY", "NOTIFY_SOCKET", "JOURNAL_STREAM",
                 "SERVICE_RESULT"):
    os.environ.pop(variable, None)

# A process group that loses its shell gets SIGHUP if a member is stopped, as tests stop the daemon.
# A group whose parent is pytest's own controller cannot lose it.
if "PYTEST_XDIST_WORKER" in os.environ:
    os.setpgrp()

vcan_numbers = itertools.count()


def pytest_addoption(parser):
    parser.addoption("--bus", choices=("unix", "vcan"), default="unix", help="the kind of bus")
    parser.addoption("--build", default=str(ROOT / "build"), help="where the programs are")


def pytest_collection_modifyitems(config, items):
    unwanted = "socketcan" if config.getoption("bus") == "unix" else "bus_independent"
    config.hook.pytest_deselected(items=[i for i in items if i.get_closest_marker(unwanted)])
    items[:] = [i for i in items if not i.get_closest_marker(unwanted)]


@pytest.fixture
def root():
    """The top of the source tree."""
    return ROOT


@pytest.fixture
def cleanup():
    """Undoes what the other fixtures have done, last first, even if one step fails."""
    with contextlib.ExitStack() as stack:
        yield stack


@pytest.fixture
def programs(pytestconfig, cleanup):
    return Programs(Path(pytestconfig.getoption("build")).resolve(), cleanup)


@pytest.fixture
def new_vcan(programs, cleanup):
    """new_vcan() makes an interface that no other test uses, and returns its name."""
    def make():
        name = f"vt{os.getpid()}n{next(vcan_numbers)}"
        programs.run("ip", "link", "add", name, "up", "type", "vcan")
        cleanup.callback(lambda: programs.start("ip", "link", "delete", name).wait())
        return name
    return make


@pytest.fixture
def bus(pytestconfig, new_vcan, cleanup):
    """The name of this test's own interface. A unix: bus exists only while a daemon runs."""
    if pytestconfig.getoption("bus") == "vcan":
        return new_vcan()
    # Not under tmp_path, which can be too long for a socket's address.
    return f"unix:{cleanup.enter_context(tempfile.TemporaryDirectory())}/bus"


@pytest.fixture
def peer(bus, cleanup):
    """peer() joins the bus. On a unix: bus, call it once the daemon has been started."""
    return lambda interface=bus: cleanup.enter_context(contextlib.closing(Peer(interface)))


@pytest.fixture
def control_socket(cleanup):
    return Path(cleanup.enter_context(tempfile.TemporaryDirectory())) / "control"


@pytest.fixture
def ctl(programs, control_socket):
    """ctl("get", 5, "current") runs devicenetctl on the test's daemon; see Programs.run()."""
    return lambda *words, **options: programs.run("devicenetctl", "-s", control_socket, *words,
                                                  **options)


@pytest.fixture
def serve(programs, control_socket):
    """serve() starts the status page of the test's daemon. The Process has a `port` and a `url`."""
    def start(*options, port=0):
        process = programs.start("devicenetctl", "-s", control_socket, "serve", "--listen", port,
                                 *options)
        process.url = process.wait_for("the status page is at http://127.0.0.1:").split()[-1]
        process.port = int(re.search(r":(\d+)/", process.url)[1])
        return process
    return start


@pytest.fixture
def daemon(programs, bus, control_socket, tmp_path):
    """
    daemon('{ mac_id = 5; ... }, { ... }') starts devicenetd with these nodes, and returns its
    Process once they are on line. `settings` is more text for the top level of the file. The
    daemons of one test share a state directory, so a second call is a restart.
    """
    def start(nodes, wait=True, interface=bus, baud=125000, settings="", **options):
        state_directory = tmp_path / "state"
        state_directory.mkdir(exist_ok=True)
        config = tmp_path / "devicenetd.conf"
        if "control_socket" not in settings:
            settings += f' control_socket = "{control_socket}";'
        config.write_text(f'bus = {{ interface = "{interface}"; baud = {baud}; }};\n'
                          f'state_directory = "{state_directory}";\n'
                          f"{settings}\n"
                          f"nodes = (\n{nodes}\n);\n")
        process = programs.start("devicenetd", "-c", config, **options)
        process.config = config
        process.state_directory = state_directory
        if wait:
            for first, last in re.findall(r'\bmac_id\s*=\s*"?(\w+)-?(\d*)', nodes):
                for mac_id in range(int(first, 0), int(last or first, 0) + 1):
                    process.wait_for(f"node-{mac_id}: on line")
        return process
    return start


@pytest.fixture
def panel(daemon, peer, cleanup):
    return Panel(daemon, peer, cleanup)
