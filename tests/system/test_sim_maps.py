"""devicenet-sim plays every shipped map well enough for the gateway. The node is a Micro II."""

import subprocess
from pathlib import Path

import pytest

from keypad import FAULTED, READY, RUNNING, Scanner, node, uart, until

pytestmark = pytest.mark.bus_independent

MAPS = sorted(path.stem for path in Path(__file__).parents[2].glob("conf/maps/*.conf"))

# Assembly 100 of the Micro II's manual.
RUN, RESET = 0x01, 0x04


@pytest.mark.parametrize("map", MAPS)
def test_a_motor_starts_trips_resets_and_stops(programs, daemon, peer, tmp_path, map):
    line = tmp_path / "line"
    simulator = programs.start("devicenet-sim", "--pty", line, "--map", map,
                               "--set", "drive_decel_time=0.1", stdin=subprocess.PIPE)
    simulator.wait_for("ready on")
    daemon(node(5, backend=uart(line, map=map)))
    plc = Scanner(peer())

    def poll_until(output, wanted):
        until(lambda: plc.poll(output) & (FAULTED | RUNNING | READY) == wanted)

    # Twice, because a bit or a sequence that is left wrong fails only the second time.
    for trips in 1, 2:
        poll_until(0, READY)
        poll_until(RUN, READY | RUNNING)
        simulator.stdin.write(b"trip internal\n")
        simulator.stdin.flush()
        simulator.wait_for("tripped: internal", trips)
        poll_until(0, FAULTED)
        poll_until(RESET, READY)
    poll_until(RUN, READY | RUNNING)
    poll_until(0, READY)
    simulator.wait_for("unit 1: stopped", 3)


def test_set_wins_over_the_fixed_values_of_a_map(programs, tmp_path):
    map = tmp_path / "mine.conf"
    map.write_text('base = "sim"; fixed = { max_frequency = 50; motor_fla = 100; };\n')
    simulator = programs.start("devicenet-sim", "--pty", tmp_path / "line", "--map", map,
                               "--set", "max_frequency=60", "--do", "get max_frequency",
                               "--do", "get motor_fla", stdin=subprocess.PIPE)
    simulator.wait_for("max_frequency = 60.0 Hz")
    simulator.wait_for("motor_fla = 100.0 A")
