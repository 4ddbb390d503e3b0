"""scripts/check-manual finds each kind of fault, and passes the same text written properly."""

import subprocess
from pathlib import Path

import pytest

CHECK = Path(__file__).resolve().parents[2] / "scripts/check-manual"
HEAD = ".Dd May 1, 2026\n.Dt DEVICENET 7\n.Os\n.Sh NAME\n.Nm devicenet\n.Nd a page\n.Sh WIRING\n"


def table(first_cell: str) -> str:
    return f".Bl -column Status\n.It {first_cell} Ta too much\n.El"


def example(length: int) -> str:
    return f".Bd -literal -offset indent\n{'x' * length}\n.Ed"


def check(folder: Path, body: str) -> tuple[int, str]:
    (folder / "devicenetd.8").write_text(HEAD + ".Ss Shutting down\n")
    (folder / "devicenet.7").write_text(HEAD + body + "\n")
    done = subprocess.run([CHECK, "devicenet.7"], cwd=folder, capture_output=True, text=True)
    return done.returncode, done.stdout + done.stderr


@pytest.mark.parametrize("bad, complaint, good", [
    (".Dl port: No such file", ':8: mdoc takes "No"', r".Dl port: \&No such file"),
    (".Li No reply", ':8: mdoc takes "No"', ".Fl a No or Fl b"),
    (".Li port: No reply", ':8: mdoc takes "No"', '.Li "port: No reply"'),
    (table("An end"), ':9: mdoc takes "An"', table(r"\&An end")),
    (table("0x13, 0x15"), ':9: "0x13, 0x15" runs into', table("Sy 0x13, 15")),
    (table("Xr candump 1"), ':9: "candump(1)" runs into', table("Xr ip 8")),
    (example(70), "this line has 81 columns", example(69)),
    ("x" * 74, "can't break line", "x" * 60),
    (".Xr devicenetd 5", "no page devicenetd(5)", ".Xr devicenetd 8"),
    ("See devicenet-cable(7).", "no page devicenet-cable(7)", "See candump(1)."),
    (".Sx CABLES .", ':8: this page has no section "CABLES"', ".Sx WIRING ."),
    (".Sx Stopping\nin\n.Xr devicenetd 8", 'devicenetd.8 has no section "Stopping"',
     ".Sx Shutting down\nin\n.Xr devicenetd 8"),
])
def test_a_fault_is_found(tmp_path: Path, bad: str, complaint: str, good: str) -> None:
    status, output = check(tmp_path, bad)
    assert status == 1 and complaint in output, output
    assert check(tmp_path, good) == (0, "")
