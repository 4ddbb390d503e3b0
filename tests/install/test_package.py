"""The Debian package, and an installation whose source has gone."""

import os
import shutil
import struct
import subprocess

import pytest

from installed import BUILD_TIMEOUT, PROGRAMS, ROOT, make, run_main_job

PACKAGES = {path.stem.split("_")[-1]: path for path in ROOT.glob("build/deb/devicenetd_*.deb")}
NATIVE = subprocess.check_output(["dpkg", "--print-architecture"], text=True).strip()

# ELF's e_machine, and QEMU's name.
MACHINES = {"amd64": (62, "x86_64"), "arm64": (183, "aarch64"), "armhf": (40, "arm")}

each_package = pytest.mark.parametrize("architecture", sorted({NATIVE, *PACKAGES}))


@pytest.fixture
def unpacked(programs, architecture, tmp_path):
    programs.run("dpkg-deb", "--extract", PACKAGES[architecture], tmp_path / "root")
    return tmp_path / "root/usr"


@pytest.fixture
def emulator(architecture):
    return [] if architecture == NATIVE else [f"/usr/bin/qemu-{MACHINES[architecture][1]}"]


@each_package
def test_lintian_finds_no_error(programs, architecture):
    programs.run("lintian", "--allow-root", "--fail-on", "error", PACKAGES[architecture],
                 timeout=BUILD_TIMEOUT)


@each_package
def test_the_programs_are_for_the_packages_architecture(programs, architecture, unpacked):
    field = programs.run("dpkg-deb", "--field", PACKAGES[architecture], "Architecture")
    assert field.stdout.strip() == architecture
    for program in PROGRAMS:
        header = (unpacked / "bin" / program).read_bytes()
        assert struct.unpack_from("<H", header, 18) == MACHINES[architecture][:1]


@each_package
def test_the_unpacked_package_runs_a_motor(programs, unpacked, emulator, tmp_path):
    run_main_job(programs, unpacked, tmp_path, emulator)


@each_package
def test_the_master_and_libpcap_agree_on_the_size_of_time(programs, unpacked, emulator, tmp_path):
    """On armhf, Debian 13 has changed it. The layouts are those of pcap-savefile(5)."""
    header = struct.pack("<IHH8xII", 0xA1B2C3D4, 2, 4, 65535, 227)
    record = struct.pack("<IIII", 1700000000, 123456, 16, 16)
    frame = struct.pack(">IB3x8s", 0x3C5, 1, b"\x5A")
    (tmp_path / "capture").write_bytes(header + record + frame)
    decoded = programs.run(*emulator, unpacked / "bin/devicenet-master", "decode",
                           tmp_path / "capture")
    assert decoded.stdout.startswith("1700000000.123456 ")
    assert "5A" in decoded.stdout


@pytest.mark.skipif("WITH_DEBIAN" in os.environ, reason="it is the same in every release")
def test_an_installation_from_a_clone_outlives_the_clone(programs, tmp_path):
    clone = tmp_path / "clone"
    programs.run("git", "clone", ROOT.as_uri(), clone)
    make("install", f"PREFIX={tmp_path}/prefix", tree=clone)
    shutil.rmtree(clone)
    run_main_job(programs, tmp_path / "prefix", tmp_path)
