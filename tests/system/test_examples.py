"""Each example script passes against its example configuration, run as its comment says."""

from pathlib import Path

import pytest

pytestmark = pytest.mark.bus_independent

EXAMPLES = Path(__file__).resolve().parents[2] / "conf/examples"
# The demo runs the Micro II's.
SCRIPTS = sorted(path for path in EXAMPLES.glob("*.dns") if path.stem != "benshaw-micro2")


@pytest.mark.parametrize("script", SCRIPTS, ids=lambda path: path.stem)
def test_an_example_passes(programs, tmp_path, script):
    (tmp_path / "build").mkdir()
    daemon = programs.start("devicenetd", "-c", script.with_suffix(".conf"), cwd=tmp_path)
    daemon.wait_for("on line")
    result = programs.run("devicenet-master", "-i", "unix:build/bus", "--quick", "run", script,
                          cwd=tmp_path, timeout=60)
    assert "passed" in result.stdout
