"""devicenet-master describe: its stand-ins must pass verify and replay."""

import re
import shlex

import pytest

from test_master import Master, starter

PLC = """
node 12
allocate
get identity/1/vendor-id
get identity/1/device-type
get identity/1/product-code
get identity/1/revision
get identity/1/product-name
set motor-data/1/6 520
set softstart/1/7 0
get 0x0F/33/1
poll
output 00
output 01
expect input bit 2 on within 2s
get overload/1/average-current
get supervisor/1/state
output 00
"""
# Too long a ramp, a write of a measurement, an unknown attribute and an unknown class.
REFUSED = [("464#00102D0107FFFF", "463#009409FF"), ("464#00102C01050000", "463#00940EFF"),
           ("464#000E2901F0", "463#009414FF"), ("464#000E770101", "463#009416FF")]


@pytest.fixture
def master(programs, bus, tmp_path):
    return Master(programs, bus, tmp_path)


def custom(mac_id, description):
    return (f'{{ mac_id = {mac_id}; profile = "custom"; description = "{description}"; '
            'backend = { type = "sim"; }; quick_connect = true; }')


@pytest.mark.bus_independent
def test_a_stand_in_from_each_eds_passes_verify(daemon, master, programs, root, tmp_path):
    sheets = dict(enumerate([root / "tests/fuzz/seeds/vendor.eds", *root.glob("eds/*.eds")], 1))
    for mac_id, sheet in sheets.items():
        made = programs.run("devicenet-master", "-e", sheet, "describe")
        (tmp_path / f"{mac_id}.conf").write_text(made.stdout)
    daemon(",".join(custom(mac_id, f"{mac_id}.conf") for mac_id in sheets))
    for mac_id, sheet in sheets.items():
        assert ": 0 differences" in master("-e", sheet, "verify", mac_id).stdout
    assert ": 0 differences" in master("-e", sheets[1], "verify", "--write", 1).stdout


def guide_commands(root):
    """Those of the retrofit guide, on the test's bus."""
    page = (root / "man/devicenet-retrofit.7").read_text().split(".Ss From a twin")[1]
    lines = re.findall(r"^\.Dl devicenet-master (?:-i \S+ )?([^>\n]*)", page.split(".Sh")[0], re.M)
    return [shlex.split(line) for line in lines]


@pytest.mark.bus_independent
def test_a_twin_is_only_read_and_its_stand_in_has_its_values(daemon, master, root, tmp_path):
    eds = root / "eds/benshaw-micro2.eds"
    twin = daemon(starter(12))
    master("set", 12, "softstart/1/7", 123)
    sent = re.findall(r"to 12: (\S+)", master("--trace", "describe", 12).stdout)
    assert set(sent) <= {"allocate", "release", "get", "service", "ack", "0x4B"} and sent
    made = master(*guide_commands(root)[0])
    assert '"benshaw-micro2" matches' in made.stderr
    (tmp_path / "alone.conf").write_text(made.stdout)
    (tmp_path / "both.conf").write_text(master("-e", eds, "describe", 12).stdout)
    master.assert_released(12)
    assert "product code 1, but the EDS has 77" in master(
        "-e", with_product(eds, tmp_path), "describe", 12, status=2).stderr
    twin.stop()

    daemon(custom(1, "alone.conf") + "," + custom(2, "both.conf"))
    for mac_id in 1, 2:
        assert ": 0 differences" in master("-e", eds, "verify", mac_id).stdout
        assert "12.3 s" in master("-e", eds, "get", mac_id, "Ramp Time 1").stdout


def with_product(eds, tmp_path):
    other = tmp_path / "other.eds"
    other.write_text(eds.read_text().replace("ProdCode = 1;", "ProdCode = 77;"))
    return other


def test_a_stand_in_from_a_recording_passes_replay(daemon, master, peer, root, tmp_path):
    twin = daemon(starter(12))
    recorder = peer()
    master.script(PLC)
    plc = peer()
    plc.exchange("466#004B03010100", "463#00CB00")
    for request, refusal in REFUSED:
        plc.exchange(request, refusal)
    plc.exchange("466#004C030101", "463#00CC")
    frames = list(iter(lambda: recorder.receive(timeout=0.2), None))
    assert REFUSED[-1][1] in frames
    (tmp_path / "plc.log").write_text("\n".join(frames))

    _, describe, replay = guide_commands(root)
    (tmp_path / "log.conf").write_text(master(*describe).stdout)
    (tmp_path / "all.conf").write_text(
        master("-e", root / "eds/benshaw-micro2.eds", *describe, "--live").stdout)
    twin.stop()

    daemon(custom(11, "log.conf") + "," + custom(13, "all.conf"))
    assert "no differences" in master(*replay).stdout
    for mac_id in 11, 13:
        played = master("--write", "--outputs", "replay", "plc.log", mac_id).stdout
        assert "no differences" in played


def test_a_node_that_is_owned_or_missing(daemon, master, peer):
    daemon(starter(5))
    peer().exchange("42E#0A4B0301010A", "42B#0ACB00")
    owned = master("describe", 5, status=1)
    assert "owned by another master" in owned.stderr and not owned.stdout
    assert "node 6: no answer" in master("-t", "100ms", "describe", 6, status=1).stderr


@pytest.mark.bus_independent
@pytest.mark.parametrize("arguments, complaint", [
    (["describe"], "describe needs --eds FILE, --log FILE or a MAC ID"),
    (["describe", "--live"], "--live needs a MAC ID"),
    (["describe", 0], "the master's own MAC ID"),
    (["describe", "--log", "none.log"], "none.log: No such file"),
    (["describe", "--log", "/dev/null"], "no request and no I/O data"),
    (["scan", "--log", "plc.log"], "go only with describe"),
])
def test_bad_input_is_refused_before_the_bus_is_opened(master, arguments, complaint):
    assert complaint in master(*arguments, status=2).stderr
