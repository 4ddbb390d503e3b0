"""EDS files and logs as other vendors' devices have them."""

import re

import pytest

from test_describe import custom
from test_master import Master, starter

CANOPEN = "; Pump\n[FileInfo]\nFileName=pump.eds\n[DeviceInfo]\nVendorName=Example\n"

# A scanner that opens a connection, allocates only the poll, and closes the connection again.
UCMM_START_UP = """
780#054B0234 745#00CB02040A00 700#054B030001000200 705#00CB02
700#050E0100010001 705#008E6300 700#050E0100010002 705#008E0000 700#050E0100010003 705#008E0700
700#8500100500020009 705#80C000 700#8581E803 705#80C100 705#0090E803
700#050E0500020007 705#008E0200 700#050E0500020008 705#008E0100
780#054C0A00 745#00CC 42D#00 3C5#0000
""".split()


@pytest.fixture
def master(programs, bus, tmp_path):
    return Master(programs, bus, tmp_path)


def test_check_says_that_it_took_a_misnamed_eds_for_a_script(master, root, tmp_path):
    (tmp_path / "old.eds.txt").write_bytes((root / "eds/aucom.eds").read_bytes())
    assert "name must end in .eds" in master("check", "old.eds.txt", status=2).stderr


@pytest.mark.bus_independent
def test_parameters_without_a_link_path_go_through_the_parameter_object(daemon, master, root,
                                                                        tmp_path):
    text = (root / "eds/benshaw-micro2.eds").read_text()
    text, count = re.subn(r'(Param\d+ =\s+0,\s+)\d+,\s*"[0-9A-F ]+"', r"\1,", text)
    assert count > 30
    (tmp_path / "old.eds").write_text(re.sub(r"\[ParamClass\][^[]*", "", text))
    checked = master("check", "old.eds")
    assert "no mistakes" in checked.stdout and "note:" in checked.stderr
    (tmp_path / "twin.conf").write_text(master("-e", "old.eds", "describe").stdout)
    daemon(starter(5) + "," + custom(6, "twin.conf"))

    master("set", 5, "softstart/1/ramp-time-1", 25)
    listed = master("-e", "old.eds", "list", 5)
    assert re.search(r"Ramp Time 1 +2.5 s .* 0x0F/33/1", listed.stdout) and not listed.stderr
    master("-e", "old.eds", "save", 5, "saved")
    master("set", 5, "softstart/1/ramp-time-1", 30)
    for mac_id in (5, 6):
        master("-e", "old.eds", "restore", mac_id, "saved")
        assert master("get", mac_id, "0x0F/33/1", "uint").stdout == "25\n"
        assert ": 0 differences" in master("-e", "old.eds", "verify", mac_id).stdout


@pytest.mark.bus_independent
@pytest.mark.parametrize("words", [
    ["check", "pump.eds"], ["-e", "pump.eds", "list"], ["-e", "pump.eds", "describe"],
    ["check", "pump.dns"], ["decode", "pump.eds"],
])
def test_a_canopen_eds_is_named(master, tmp_path, words):
    (tmp_path / "pump.eds").write_text(CANOPEN)
    (tmp_path / "pump.dns").write_text('eds "pump.eds"\n')
    assert "this is a CANopen EDS" in master(*words, status=2).stderr


def test_a_stand_in_for_a_ucmm_device_passes_the_replay(daemon, master, tmp_path):
    (tmp_path / "plc.log").write_text("\n".join(UCMM_START_UP))
    described = master("describe", "--log", "plc.log").stdout
    assert 'body_format = "16/16"' in described and "ucmm = true" in described
    (tmp_path / "twin.conf").write_text(described)
    daemon(custom(5, "twin.conf").replace("quick_connect", "ucmm = true; quick_connect"))
    assert "9 comparisons, no differences" in master("replay", "plc.log").stdout
