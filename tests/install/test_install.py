"""make install and uninstall, and what they install."""

import os
import re
import subprocess

import pytest

from installed import BUILD_TIMEOUT, PROGRAMS, ROOT, make, run_main_job

UNITS = "lib/systemd/system"


def files_under(folder):
    return {str(path.relative_to(folder)) for path in folder.rglob("*") if not path.is_dir()}


def test_everything_lands_under_destdir_and_is_readable(tmp_path, cleanup):
    stage = tmp_path / "a stage"
    cleanup.callback(os.umask, os.umask(0o077))
    make("install", f"DESTDIR={stage}", "PREFIX=/opt/dn", "SYSCONFDIR=/etc/opt")

    files = files_under(stage)
    assert {name for name in files if not name.startswith("opt/dn/")} == {
        "etc/opt/devicenetd/devicenetd.conf"}
    assert files >= {f"opt/dn/{name}" for name in (
        *(f"bin/{program}" for program in PROGRAMS),
        *(f"share/bash-completion/completions/{program}" for program in PROGRAMS),
        *(f"share/man/man{page.suffix[1]}/{page.name}" for page in ROOT.glob("man/*.[1-8]")),
        *(f"share/devicenetd/eds/{eds.name}" for eds in ROOT.glob("eds/*")),
        *(f"share/devicenetd/maps/{name}" for name in files_under(ROOT / "conf/maps")),
        *(f"share/devicenetd/profiles/{name}" for name in files_under(ROOT / "conf/profiles")),
        *(f"share/doc/devicenetd/examples/{name}" for name in files_under(ROOT / "conf/examples")),
        f"{UNITS}/devicenetd.service", f"{UNITS}/devicenetd@.service",
        "lib/sysusers.d/devicenetd.conf")}
    assert {path.stat().st_mode & 0o777 for path in stage.rglob("*")} == {0o644, 0o755}
    assert not [name for name in files if bytes(stage) in (stage / name).read_bytes()]
    unit = (stage / "opt/dn" / UNITS / "devicenetd.service").read_text()
    assert "ExecStart=/opt/dn/bin/devicenetd -c /etc/opt/devicenetd/devicenetd.conf " in unit


def test_a_users_files_outlast_install_and_uninstall(tmp_path):
    place = f"DESTDIR={tmp_path}", "PREFIX=/usr"
    own_files = "etc/devicenetd/devicenetd.conf", "usr/share/devicenetd/maps/mine.conf"
    make("install", *place)
    for name in own_files:
        (tmp_path / name).write_text("mine")
    make("install", *place)
    make("uninstall", *place)

    assert {name: (tmp_path / name).read_text() for name in files_under(tmp_path)} == (
        dict.fromkeys(own_files, "mine"))
    assert not (tmp_path / "usr/include/devicenet").exists()


@pytest.mark.parametrize("path", ["relative", "/with space"])
def test_a_prefix_that_a_unit_cannot_hold_is_refused(programs, tmp_path, path):
    refusal = programs.run("make", "-C", ROOT, "install", f"DESTDIR={tmp_path}/", f"PREFIX={path}",
                           status=2, timeout=BUILD_TIMEOUT)
    assert "must be an absolute path without spaces" in refusal.stderr
    assert not list(tmp_path.iterdir())


def test_the_installation_runs_a_motor(programs, prefix, tmp_path):
    run_main_job(programs, prefix, tmp_path)


@pytest.mark.parametrize("program", PROGRAMS)
def test_each_program_has_help_a_version_and_a_page(programs, prefix, program):
    path = prefix / "bin" / program
    assert re.search(rf"Examples:\n.*{program} ", programs.run(path, "--help").stdout)
    assert re.fullmatch(rf"{program} \d+\.\d+\.\d+\n", programs.run(path, "--version").stdout)
    assert list(prefix.glob(f"share/man/man?/{program}.?"))


@pytest.mark.parametrize("unit", ["devicenetd.service", "devicenetd@line2.service",
                                  "devicenetd-page.service", "devicenetd-page@line2.service"])
def test_the_units_are_valid_and_confined(programs, prefix, unit):
    path = prefix / UNITS / unit
    assert not programs.run("systemd-analyze", "verify", "--man=no", path).lines_with("devicenet")
    programs.run("systemd-analyze", "security", "--offline=yes", "--threshold=25", path)


def test_an_instance_shares_no_file_with_another(prefix):
    template = (prefix / UNITS / "devicenetd@.service").read_text()
    lines = re.findall(r"^(?:Exec\w+|\w+Directory)=.*", template, re.MULTILINE)
    assert len(lines) == 6
    assert all("%i" in line for line in lines)
    assert " /run/devicenetd-%i/control " in (
        prefix / UNITS / "devicenetd-page@.service").read_text()


@pytest.mark.parametrize("line, words", [
    ("devicenetd --ch", ["--check"]),
    ("devicenetd -c gate", ["gateway.conf"]),
    ("devicenetd --eds ", []),
    ("devicenetd --pr", ["--probe"]),
    ("devicenetd --probe ", []),
    ("devicenetctl g", ["get"]),
    ("devicenetctl tr", ["trace", "trip"]),
    ("devicenetctl trace 5 --a", ["--all"]),
    ("devicenetctl serve --lis", ["--listen"]),
    ("devicenetctl -s control re", ["reload", "remote", "reset"]),
    ("devicenet-master -i can0 s", ["save", "scan", "service", "set", "strobe"]),
    ("devicenet-master --quick run st", ["start.dns"]),
    ("devicenet-master -m ", []),
    ("devicenet-sim --map benshaw-m", ["benshaw-mx"]),
    ("devicenet-sim --parity e", ["even"]),
    ("devicenet-sim --do cl", ["clamp", "clamp-openly"]),
])
def test_completion(programs, prefix, tmp_path, line, words):
    (tmp_path / "gateway.conf").touch()
    (tmp_path / "start.dns").touch()
    script = f"""
        PATH={prefix}/bin:$PATH
        . {prefix}/share/bash-completion/completions/$1
        COMP_WORDS=("$@") COMP_CWORD=$(($# - 1))
        _devicenet "$1" "${{@: -1}}" "${{@: -2:1}}"
        echo "${{COMPREPLY[@]}}"
        """
    shell = programs.run("bash", "-c", script, "bash", *line.split(" "), cwd=tmp_path)
    assert sorted(shell.stdout.split()) == words


def test_warnings_stop_only_a_developers_build():
    def commands(*variables):
        environment = {name: value for name, value in os.environ.items() if name != "WERROR"}
        return subprocess.check_output(["make", "-nB", "-C", ROOT, *variables], env=environment)

    assert b"-Werror" not in commands()
    assert b"-Werror" in commands("SANITIZE=1")
