"""
What users of release 0.1.0 (commit 75aa818) have on their disks works with today's programs.

tests/release holds that release's own files, and two that its programs wrote: node-5.state and
node-5.parameters. Never edit them. If a test here fails, the programs have to change.
"""

import shutil

import pytest

from conftest import ROOT
from examples import nodes_of, run_examples
from keypad import node, start_simulator, uart, with_timing
from processes import Programs

pytestmark = pytest.mark.bus_independent

RELEASE = ROOT / "tests/release"


@pytest.fixture
def maps(tmp_path):
    return shutil.copytree(RELEASE / "maps", tmp_path / "prefix/share/devicenetd/maps")


@pytest.fixture
def programs(programs, maps, cleanup):
    """As if installed beside the release's maps, which a name or a base then means."""
    folder = maps.parents[2] / "bin"
    folder.mkdir()
    cleanup.callback(shutil.rmtree, folder)
    for name in "devicenetd", "devicenet-master", "devicenet-sim":
        shutil.copy(programs.path(name), folder)
    return Programs(folder, cleanup)


@pytest.fixture
def master(programs, bus):
    return lambda *words: programs.run("devicenet-master", "-i", bus, "--quick", *words).stdout


def test_its_scripts_pass_and_its_eds_files_verify(programs, tmp_path):
    run_examples(programs, RELEASE / "examples", RELEASE / "eds", tmp_path)


@pytest.mark.parametrize("name", ["devicenetd.conf", "examples/cabinet.conf"])
def test_its_configurations_for_real_ports_pass_the_check(programs, maps, name):
    programs.run("devicenetd", "-c", RELEASE / name, "--check")

    # This shows that the maps in use are the release's, and not today's.
    (maps / "benshaw-mx.conf").write_text("spoiled")
    refusal = programs.run("devicenetd", "-c", RELEASE / name, "--check", status=78)
    assert str(maps / "benshaw-mx.conf") in refusal.stderr


def test_each_of_its_maps_starts_and_stops_a_motor(programs, daemon, master, tmp_path):
    lines = [start_simulator(programs, tmp_path / "ttyUSB0", "--map", "aucom-legacy",
                             "--unit", "1-3"),
             start_simulator(programs, tmp_path / "ttyUSB1", "--map", "benshaw-mx")]
    nodes = [nodes_of(RELEASE / "examples/cabinet.conf").replace("/dev/", f"{tmp_path}/")]
    for mac_id, map in enumerate(["abb-pstx", "aucom-legacy-small", "sim"], 1):
        lines.append(start_simulator(programs, tmp_path / map, "--map", map))
        nodes.append(node(mac_id, backend=uart(tmp_path / map, map=map)))
    gateway = daemon(with_timing(",".join(nodes)), wait=False)
    gateway.wait_for(": on line", 7)
    (tmp_path / "t.dns").write_text(
        "node 1-3,11-13,20\npoll epr 2s\nexpect input bit 4 on within 10s for 200ms\n"
        "output 01\nexpect input bit 2 on within 10s\n"
        "output 00\nexpect input bit 2 off within 10s\n")
    master("run", tmp_path / "t.dns")
    for line in lines:
        line.wait_for("unit 1: starting")
        line.wait_for("unit 1: stopped")
    assert gateway.stop() == 0


def test_its_state_file_is_loaded(daemon, master, tmp_path):
    (tmp_path / "state").mkdir()
    shutil.copy(RELEASE / "node-5.state", tmp_path / "state")
    daemon(node(5), wait=False).wait_for("node-5: on line at MAC ID 9")
    for name, value in [("Motor Type", "Wound rotor"), ("Manufacturer", "Acme Motors"),
                        ("Rated Voltage", "415 V")]:
        assert value in master("-e", RELEASE / "eds/benshaw-micro2.eds", "get", 9, name)


def test_its_saved_parameters_are_restored(daemon, master, tmp_path):
    def settings(path):
        return {line for line in path.read_text().splitlines() if not line.startswith("#")}

    eds = RELEASE / "eds/benshaw-micro2.eds"
    daemon(node(5))
    master("-e", eds, "restore", 5, RELEASE / "node-5.parameters")
    master("-e", eds, "save", 5, tmp_path / "again")
    assert settings(tmp_path / "again") == settings(RELEASE / "node-5.parameters")
