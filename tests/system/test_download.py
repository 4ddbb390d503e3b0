"""A Micro II's settings, downloaded to a node on each shipped map."""

import re
import signal

import pytest

pytestmark = pytest.mark.bus_independent

OLD = 1
RAMP_TIME_2 = 'attributes = ({ class = 0x2D; attribute = 9; register = "40011"; function = 16; });'


def node(mac_id, keys):
    return f'{{ mac_id = {mac_id}; profile = "benshaw-micro2"; quick_connect = true; {keys} }}'


def test_a_download_succeeds_on_every_map(programs, daemon, bus, root, tmp_path):
    maps = dict(enumerate(sorted(path.stem for path in root.glob("conf/maps/*.conf")), OLD + 1))
    aucom = next(mac_id for mac_id, name in maps.items() if name == "aucom-legacy")
    starters = [programs.start("devicenet-sim", "--pty", tmp_path / name, "--map", name)
                for name in maps.values()]
    for starter in starters:
        starter.wait_for("ready on")

    def start():
        nodes = [node(OLD, 'backend = { type = "sim"; };')] + [
            node(mac_id, f'unserved = "record"; {RAMP_TIME_2 if mac_id == aucom else ""}'
                 f'backend = {{ type = "uart"; device = "{tmp_path / name}"; map = "{name}";'
                 "timeout_ms = 2000; fixed = { max_frequency = 60; }; };")
            for mac_id, name in maps.items()]
        gateway = daemon(",\n".join(nodes))
        for mac_id in maps:
            gateway.wait_for(re.compile(f"node-{mac_id}: starter (ready|stopped|not ready)"))
        return gateway

    def master(*words):
        return programs.run("devicenet-master", "-i", bus, "--quick", "-e",
                            root / "eds/benshaw-micro2.eds", *words, cwd=tmp_path).stdout

    gateway = start()
    warning = gateway.wait_for(f"node-{aucom}: unserved: these are only recorded and protect")
    assert "Motor FLA, " in warning and "Overload Class" in warning and "Ramp" not in warning
    for name, value in {"Motor FLA": 52, "Ramp Time 1": 12, "Ramp Time 2": 7, "Slip Percent": 9,
                        "Service Factor": 1.25}.items():
        master("set", OLD, name, value)
    master("save", OLD, "old")
    for mac_id in maps:
        assert "66 of 66 settings are as in the file" in master("restore", mac_id, "old")

    # The bound setting is in the starter, and the others are in the state file.
    gateway.stop(signal.SIGKILL)
    programs.run("devicenetd", "-c", gateway.config, "--stop-starters")
    assert "002D 0001 09" not in (gateway.state_directory / f"node-{aucom}.state").read_text()
    start()
    assert master("restore", aucom, "old").startswith(f"node {aucom}: 66 of 66"), "it set one again"
