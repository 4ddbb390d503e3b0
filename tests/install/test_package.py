"""The Debian package, and an installation whose source has gone."""

import shutil

import pytest

from installed import BUILD_TIMEOUT, ROOT, make, run_main_job


@pytest.fixture
def package():
    [path] = ROOT.glob("build/deb/devicenetd_*.deb")
    return path


def test_lintian_finds_no_error(programs, package):
    programs.run("lintian", "--allow-root", "--fail-on", "error", package, timeout=BUILD_TIMEOUT)


def test_the_unpacked_package_runs_a_motor(programs, package, tmp_path):
    programs.run("dpkg-deb", "--extract", package, tmp_path / "root")
    run_main_job(programs, tmp_path / "root/usr", tmp_path)


def test_an_installation_from_a_clone_outlives_the_clone(programs, tmp_path):
    clone = tmp_path / "clone"
    programs.run("git", "clone", ROOT.as_uri(), clone)
    make("install", f"PREFIX={tmp_path}/prefix", tree=clone)
    shutil.rmtree(clone)
    run_main_job(programs, tmp_path / "prefix", tmp_path)
