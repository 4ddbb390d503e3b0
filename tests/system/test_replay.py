"""devicenet-master replay, with a PLC's traffic typed from the Micro II manual."""

import signal

import pytest

from test_master import Master, starter

START_UP = """
42E#004B03010100 42B#00CB00 42C#004B03010200 42B#00CB00
42C#000E010101 42B#008E5D02 42C#000E010102 42B#008E1700 42C#000E010103 42B#008E0100
42C#0010050209E803 42B#0090E803 42C#000E050207 42B#008E0100 42C#000E050208 42B#008E0100
""".split()
RUN = ["42D#00", "3C5#10", "42D#01", "3C5#14"]


@pytest.fixture
def master(programs, bus, tmp_path):
    (tmp_path / "plc.log").write_text("\n".join(START_UP + RUN))
    return Master(programs, bus, tmp_path)


def test_a_twin_passes_and_another_product_fails(daemon, master):
    daemon(starter(5) + "," + starter(6, "identity = { product_code = 9; };"))
    played = master("--trace", "replay", "plc.log").stdout
    assert played.endswith("node 5: 10 comparisons, no differences\npassed\n")
    assert "poll idle" in played and "poll 01" not in played
    other = master("--trace", "--outputs", "replay", "plc.log", 6, status=1).stdout
    assert "DIFFERS   node 6, line 9: get identity/1/product-code: recorded 1, now 9\n" in other
    assert "poll 01" not in other
    master.assert_released("5,6")


def test_several_nodes(daemon, master, tmp_path):
    daemon(starter(5) + "," + starter(6))
    (tmp_path / "two.log").write_text("42D#00\n435#00\n3C5#10\n3C6#1000\n")
    both = master("replay", "two.log", status=1).stdout
    assert "node 5: 2 comparisons, no differences" in both
    assert "DIFFERS   node 6, line 4: poll response: recorded 2 bytes, now 1" in both
    assert "node 6 as node 5: 2 comp" in master("replay", "two.log", 6, "as", 5).stdout


def test_a_signal_releases_a_running_motor(daemon, master, tmp_path):
    daemon(starter(5))
    frames = START_UP + RUN * 30
    log = tmp_path / "long.log"
    log.write_text("".join(f"({time}.0) can0 {frame}\n" for time, frame in enumerate(frames)))
    playing = master.start("--trace", "--changes", "--outputs", "replay", log)
    playing.wait_for("to  5: poll 01")
    assert playing.stop(signal.SIGINT) == 1
    assert playing.lines_with("from  5: released")


@pytest.mark.bus_independent
@pytest.mark.parametrize("arguments, complaint", [
    (["replay"], "wanted a log"),
    (["replay", "none.log"], "none.log: No such file"),
    (["replay", "/dev/null"], "no traffic of a DeviceNet node"),
    (["replay", "plc.log", 7, "as", 6], "the log shows node 5, but not node 6"),
    (["replay", "plc.log", "6,7", "as", 5], "only one node"),
    (["replay", "plc.log", "--mac", 5], "node 5 has the master's own MAC ID"),
    (["poll", 5, "--outputs"], "--outputs goes only with replay"),
])
def test_bad_input_is_refused_before_the_bus_is_opened(master, arguments, complaint):
    assert complaint in master(*arguments, status=2).stderr
