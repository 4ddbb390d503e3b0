"""What the network stores: it is on disk when answered, and never silently lost."""

import resource
import signal
import zlib

import pytest

pytestmark = pytest.mark.bus_independent

NODE = ('{ mac_id = 5; profile = "benshaw-micro2"; backend = { type = "sim"; }; '
        'quick_connect = true; }')
ALLOCATE = "42E#004B03010100", "42B#00CB00"
SET_460_VOLTS = "42C#0010280107CC01"
GET_VOLTS = "42C#000E280107"


def sealed(text):
    return f"{text}crc32 {zlib.crc32(text.encode()):08X}\n"


@pytest.fixture
def state_file(tmp_path):
    (tmp_path / "state").mkdir()
    return tmp_path / "state" / "node-5.state"


@pytest.fixture
def connect(daemon, peer):
    def start(**options):
        process = daemon(NODE, **options)
        master = peer()
        master.exchange(*ALLOCATE)
        return process, master
    return start


def test_an_answered_set_survives_a_kill(connect, state_file):
    process, master = connect()
    master.exchange(SET_460_VOLTS, "42B#0090")
    process.stop(signal.SIGKILL)
    assert state_file.read_text() == sealed("devicenetd state 1\n0028 0001 07 CC01\n")

    _, master = connect()
    master.exchange(GET_VOLTS, "42B#008ECC01")
    before = state_file.stat().st_ino, state_file.stat().st_mtime_ns
    master.exchange(SET_460_VOLTS, "42B#0090")
    assert (state_file.stat().st_ino, state_file.stat().st_mtime_ns) == before


def test_a_named_node_keeps_its_state_and_a_changed_mac_id_wins(daemon, peer):
    named = NODE.replace("mac_id = 5;", 'name = "pump"; mac_id = %d;')
    process = daemon(named % 5, wait=False)
    process.wait_for("pump: on line at MAC ID 5")
    master = peer()
    master.exchange(*ALLOCATE)
    master.exchange(SET_460_VOLTS, "42B#0090")
    master.exchange("42C#001003010109", "42B#0090")

    for configured, wanted in (5, 9), (6, 6), (5, 5):
        process.stop()
        process = daemon(named % configured, wait=False)
        process.wait_for(f"pump: on line at MAC ID {wanted}")
    master = peer()
    master.exchange(*ALLOCATE)
    master.exchange(GET_VOLTS, "42B#008ECC01")


def test_a_damaged_file_is_kept_aside_and_reported(connect, state_file):
    for copy, damage in enumerate(["devicenetd state 1\n0028 0001 07 CC", ""], 1):
        state_file.write_text(damage)
        process, master = connect()
        process.wait_for(f"is damaged, and has been kept as node-5.state.damaged.{copy}")
        master.exchange("42C#000E010108", "42B#008E04")
        master.exchange(SET_460_VOLTS, "42B#0090")
        process.stop()
        assert state_file.with_suffix(f".state.damaged.{copy}").read_text() == damage


def test_a_later_releases_file_is_left_alone(daemon, state_file):
    text = sealed("devicenetd state 2\nsomething new\n")
    state_file.write_text(text)
    process = daemon(NODE, wait=False)
    assert process.wait() == 1
    assert "node-5.state was written by a later release" in process.stderr
    assert state_file.read_text() == text


def test_a_failed_write_is_refused_and_keeps_the_old_file(connect, state_file):
    text = sealed("devicenetd state 1\n0028 0001 07 9001\n")
    state_file.write_text(text)
    process, master = connect(
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (10, 10)))
    master.exchange(SET_460_VOLTS, "42B#009419FF")
    process.wait_for("node-5: cannot save")
    master.exchange(GET_VOLTS, "42B#008E9001")
    assert [path.read_text() for path in state_file.parent.iterdir()] == [text]


def test_two_daemons_cannot_share_a_state_directory(daemon, bus):
    daemon(NODE)
    second = daemon(NODE, wait=False, interface=f"{bus}2")
    assert second.wait() == 1
    assert "is in use by another devicenetd" in second.stderr
