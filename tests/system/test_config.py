"""devicenetd --check and --eds, on good files and bad."""

import re

import pytest

pytestmark = pytest.mark.bus_independent

SIM = 'profile = "benshaw-micro2"; backend = { type = "sim"; };'
BUS = 'bus = { interface = "can0"; };'


@pytest.fixture
def load(programs, tmp_path):
    def run(keys, *arguments, top=BUS, status=0):
        path = tmp_path / "my.conf"
        path.write_text(f"{top}\nnodes = (\n{{\n{keys}\n}}\n);\n")
        return programs.run("devicenetd", "-c", path, *arguments or ["--check"], status=status)
    return run


def test_every_shipped_configuration_is_valid(programs, root):
    paths = [root / "conf/devicenetd.conf", *root.glob("conf/examples/*.conf")]
    for path in paths:
        assert "MAC ID" in programs.run("devicenetd", "-c", path, "--check").stdout


def test_check_prints_the_identity_and_the_sizes(load):
    printed = load(f'mac_id = 63; {SIM} input_assembly = 52; connections = [ "POLL" ];'
                   'identity = { vendor_id = 47; serial_number = 4294967295; '
                   'product_name = "Pümpe"; };').stdout
    for text in ("node-63: MAC ID 63, benshaw-micro2", "vendor 47, type 23, product 1",
                 'serial 0xFFFFFFFF, "Pümpe"', "1 byte to the scanner, assembly 52",
                 "1 byte from the scanner, assembly 100", "explicit, poll\n"):
        assert text in printed


def line_of(count, keys=""):
    return "}, {".join(f'mac_id = {unit}; profile = "benshaw-micro2"; backend = {{ type = "uart"; '
                       f'device = "/no/port"; unit = {unit}; map = "aucom-legacy"; {keys} }};'
                       for unit in range(1, count + 1))


@pytest.mark.parametrize("count, keys, advice", [
    (4, "", None),
    (12, "timeout_ms = 40;", None),
    (12, "", "Lower timeout_ms"),
    (32, "baud = 2400;", "Raise baud"),
    (1, "gap_ms = 2000;", "lower gap_ms"),
])
def test_check_warns_of_a_line_that_could_trip_a_serial_timeout(load, count, keys, advice):
    check = load(line_of(count, keys))
    assert f"line /no/port: {count} starter" in check.stdout
    assert ("serial timeout of 2 s could trip" in check.stderr) == bool(advice)
    assert not advice or advice in check.stderr


def test_the_times_of_check_cover_the_wire_and_the_timeouts(load):
    age, worst_age, stop, all_stops, worst_stop, _ = map(
        int, re.findall(r"(\d+) ms", load(line_of(10)).stdout))
    # At 19200 baud with its gaps, a read of two registers takes 13.8 ms, and a write 13.2 ms.
    assert 10 * 13.8 <= age <= 2 * 10 * 13.8
    assert 200 + 13.2 <= stop <= 250 and 200 + 10 * 13.2 <= all_stops <= 400
    assert 9 * 200 <= worst_stop <= 9 * 250 and worst_age >= 9 * 200


@pytest.mark.parametrize("keys, wanted", [
    (f"mac_id = 64; {SIM}", ["mac_id", "0 to 63"]),
    (f'mac_id = 5; {SIM} on_idle = "trip";', ["on_idle", "stop", "hold"]),
    (f'mac_id = 5; {SIM} on_timout = "none";', ["on_timout", '"on_timeout"']),
    (f"mac_id = 5; {SIM} input_assembly = 100;", ["input_assembly", "50, 51, 52, 53, 60, 61"]),
    (f'mac_id = 5; {SIM} output_assembly = "1";', ["output_assembly", "1, 2, 3, 100"]),
    (f'mac_id = 5; {SIM} connections = [ "multicast" ];', ["connections", "cyclic"]),
    (f"mac_id = 5; {SIM} cos_mask = [ 1, 2 ];", ["cos_mask", "allowed: 1"]),
    (f'mac_id = 5; {SIM} name = "../x";', ["name", "letters, digits"]),
    (f'mac_id = 5; {SIM} name = "";', ["name", "letters, digits"]),
    (f"mac_id = 5; {SIM} options = {{ jumper = true; }};", ["jumper", "overload_auto_reset"]),
    (f'mac_id = 5; {SIM} identity = {{ product_name = "{"x" * 33}"; }};', ["1 to 32"]),
    (f'mac_id = 5; {SIM} identity = {{ product_name = "a\\nb"; }};', ["character 2"]),
    ('mac_id = 5; profile = "reliance-gv3000"; backend = { type = "sim"; };'
     'options = { fault_reset_bit = 3; jog_bit = 3; };', ["jog_bit", "different bits"]),
    ('mac_id = 5; profile = "micro2"; backend = { type = "sim"; };', ["benshaw-micro2"]),
    ('mac_id = 5; profile = "benshaw-micro2"; backend = { type = "usb"; };', ["uart"]),
    ('mac_id = 5; profile = "benshaw-micro2";'
     'backend = { type = "sim"; set = { ramp_time = 2.55; }; };', ["ramp_time", "steps of 0.1"]),
    ('mac_id = 5; profile = "benshaw-micro2";'
     'backend = { type = "can"; interface = "can0"; map = "sim"; };', ["is the DeviceNet bus"]),
    (f"mac_id = 5; {SIM} }}, {{ mac_id = 5; {SIM}", ["mac_id", "an earlier node"]),
])
def test_a_bad_node_gets_file_line_key_and_allowed_values(load, keys, wanted):
    message = load(keys, status=78).stderr.splitlines()[0]
    for text in ["my.conf:4: ", *wanted]:
        assert text in message


@pytest.mark.parametrize("top, wanted", [
    ('bus = { interface = "can0"; baud = 1000000; };', "125000, 250000, 500000"),
    ('bus = { interface = "can0"; baud = "automatic"; };', '500000, "auto"'),
    ('bus = { interface = "unix:"; };', "unix:PATH"),
    (BUS + 'state_directory = "";', "state_directory"),
])
def test_a_bad_top_level_does_too(load, top, wanted):
    message = load(f"mac_id = 5; {SIM}", top=top, status=78).stderr.splitlines()[0]
    assert "my.conf:1: " in message and wanted in message


def test_no_shipped_eds_is_stale(programs, root, load):
    """Each is that of the default node. The profile "custom" has none, so it shows its example."""
    names = {path.name for path in (root / "lib/profiles").iterdir() if path.is_dir()}
    names |= {path.stem for path in root.glob("conf/profiles/*.conf")}
    fresh = {name: load(f'mac_id = 5; profile = "{name}"; backend = {{ type = "sim"; }};',
                        "--eds", 5).stdout
             for name in names - {"common", "custom"}}
    fresh["custom"] = programs.run("devicenetd", "-c", root / "conf/examples/custom.conf",
                                   "--eds", 5).stdout
    assert sorted(path.stem for path in root.glob("eds/*.eds")) == sorted(fresh), "run: make eds"
    for profile, text in fresh.items():
        assert text.encode() == (root / f"eds/{profile}.eds").read_bytes(), "run: make eds"


def test_an_eds_is_that_of_the_node_as_configured(load):
    eds = load('mac_id = 5; profile = "benshaw-micro2"; input_assembly = 52; output_assembly = 3;'
               'connections = [ "cos", "cyclic" ];'
               'identity = { vendor_id = 47; product_name = "A\\"; $ \\\\ é"; };'
               'backend = { type = "uart"; device = "/dev/null"; map = "benshaw-mx"; };',
               "--eds", 5).stdout
    for line in ('VendName = "Vendor 47";', r'ProdName = "A\"; $ \\ \xE9";', "Default = 0x0004;",
                 "COSInfo = 0x0004, 3, 3;", "CyclicInfo = 0x0008, 3, 3;", "Param4 =",
                 "    10, 32767, 100, 1, 10, 1, 0, 0, 0, 0, 0, 1;"):  # The MX takes 1 A and up.
        assert f"    {line}\r\n" in eds
    assert "PollInfo" not in eds and "Ramp Time" not in eds


def test_the_default_of_a_custom_parameter_is_moved_into_its_limits(load):
    eds = load("""mac_id = 5; profile = "custom"; backend = { type = "sim"; }; description = {
        outputs = ({ instance = 100; size = 1; }); inputs = ({ instance = 150; size = 1; });
        objects = ({ class = 0x64; attributes = ({ id = 1; parameter = 1; type = "uint";
                     point = "ramp_time"; min = 10; max = 30; }); }); };""", "--eds", 5).stdout
    assert "    10, 30, 10, 1," in eds  # The point's own default is 5 s.


def test_eds_of_a_missing_node_lists_those_there_are(load):
    assert "it has MAC ID 5" in load(f"mac_id = 5; {SIM}", "--eds", 6, status=2).stderr
