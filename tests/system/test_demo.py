"""The README's first command."""

import pytest


@pytest.mark.bus_independent
def test_the_demo_passes_and_cleans_up(programs, root, tmp_path, monkeypatch):
    monkeypatch.setenv("TMPDIR", str(tmp_path))
    demo = programs.run(root / "scripts/demo", timeout=300)
    assert "supervisor/1/fault-code = 26" in demo.stdout
    assert "The demo passed" in demo.stdout
    assert not list(tmp_path.iterdir())


@pytest.mark.socketcan
def test_the_demo_passes_on_socketcan(programs, root):
    demo = programs.run("unshare", "--net", root / "scripts/demo", "--in-namespace", timeout=120)
    assert "vcan0  42E   [6]  00 4B 03 01 01 00" in demo.stdout
    assert "The demo passed, on vcan0" in demo.stdout
