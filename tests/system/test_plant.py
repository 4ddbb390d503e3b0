"""A simulated plant: faster motors, ranges of nodes, and operating many nodes at once."""

import pytest

from keypad import ask_simulator, node, start_simulator, status_of, uart

pytestmark = pytest.mark.bus_independent


def test_both_simulators_speed_up_an_overload(daemon, programs, ctl, tmp_path):
    """At 250 %, the trip takes about 60 s of the motor's time, which is longer than any wait here."""
    simulator = start_simulator(programs, tmp_path / "line", "--time-scale", 100)
    gateway = daemon(node(5, backend='type = "sim"; time_scale = 100;') + "," +
                     node(6, backend=uart(tmp_path / "line")))
    assert status_of(ctl, 5)["nodes"][0]["backend"]["description"] == "simulated, 100 times as fast"
    ask_simulator(simulator, "start")
    ctl("set", 5, "sim_key", 1)
    for mac_id in 5, 6:
        gateway.wait_for(f"node-{mac_id}: starter at speed")
        ctl("load", mac_id, 250)
    gateway.wait_for("starter tripped: overload", 2)
