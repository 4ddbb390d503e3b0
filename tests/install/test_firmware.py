"""The library links for a Cortex-M4, and libdevicenet(3) gives its true sizes."""

import re

from installed import BUILD_TIMEOUT, ROOT

FOOTPRINT = ROOT / "scripts/footprint"


def test_the_manuals_figures_are_true(programs):
    programs.run(FOOTPRINT, timeout=BUILD_TIMEOUT)


def test_a_figure_that_is_too_low_too_high_or_missing_fails(programs, tmp_path):
    page = (ROOT / "man/libdevicenet.3").read_text()
    for row, percent in ("Code of the node", 88), ("Stack of the node", 112):
        page = re.sub(rf"(?<={row} Ta )\d+", lambda size: str(int(size[0]) * percent // 100), page)
    (tmp_path / "page.3").write_text(page.replace("RAM that a node uses", "Memory"))

    check = programs.run(FOOTPRINT, tmp_path / "page.3", status=1, timeout=BUILD_TIMEOUT)
    assert re.findall(r'"(.*)" is \d+ bytes', check.stderr) == [
        "Code of the node", "RAM that a node uses", "Stack of the node"]
