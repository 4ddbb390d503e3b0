"""The README's first command."""

import json
import signal
import urllib.request

import pytest

from keypad import until
from processes import TIMEOUT

# The demo first builds the programs.
BUILD_TIMEOUT = 900


@pytest.mark.bus_independent
def test_the_demo_passes_and_cleans_up(programs, root, tmp_path, monkeypatch):
    monkeypatch.setenv("TMPDIR", str(tmp_path))
    demo = programs.run(root / "scripts/demo", timeout=BUILD_TIMEOUT)
    assert "supervisor/1/fault-code = 26" in demo.stdout
    assert "The demo passed" in demo.stdout
    assert not list(tmp_path.iterdir())


@pytest.mark.bus_independent
def test_the_demo_stays_with_its_page_until_it_is_ended(programs, root, tmp_path, monkeypatch):
    monkeypatch.setenv("TMPDIR", str(tmp_path))
    demo = programs.start(root / "scripts/demo", "--page", "127.0.0.1:0")
    url = demo.wait_for("== Open", timeout=BUILD_TIMEOUT).split()[2]
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    until(lambda: json.load(direct.open(url + "status"))["nodes"][0]["starter"]["running"])
    assert demo.stop(signal.SIGTERM) == 130
    assert not list(tmp_path.iterdir())


@pytest.mark.socketcan
def test_the_demo_passes_on_socketcan(programs, root):
    demo = programs.run("unshare", "--net", root / "scripts/demo", "--in-namespace",
                        timeout=3 * TIMEOUT)
    assert "vcan0  42E   [6]  00 4B 03 01 01 00" in demo.stdout
    assert "The demo passed, on vcan0" in demo.stdout
