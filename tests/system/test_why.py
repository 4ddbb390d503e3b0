"""devicenetctl why and curve. tests/daemon/devicenetd/test_history.c goes through the causes."""

import datetime
import json
import re

import pytest

from keypad import (FAULTED, READY, Scanner, ask_simulator, edit, node, start_simulator, uart,
                    until)

pytestmark = pytest.mark.bus_independent


def incidents(ctl):
    return json.loads(ctl("--json", "why", 5).stdout)["incidents"]


def test_a_real_starter_that_trips_and_is_unplugged(daemon, programs, tmp_path, peer, ctl):
    simulator = start_simulator(programs, tmp_path / "line")
    daemon(node(5, backend=uart(tmp_path / "line")))
    assert ctl("why", 5).stdout.startswith("No stop, trip")
    began = datetime.datetime.now(datetime.timezone.utc).replace(microsecond=0)
    scanner = Scanner(peer()).start()
    until(lambda: "#" in ctl("curve", 5).stdout)
    ask_simulator(simulator, "trip ground_fault")
    scanner.poll_until(1, FAULTED)

    trip, = incidents(ctl)
    assert (trip["node"], trip["mac_id"], trip["kind"], trip["count"]) == ("node-5", 5, "trip", 1)
    assert datetime.datetime.fromisoformat(trip["time"]) >= began
    assert "ground fault" in trip["cause"] and "insulation" in trip["check"]
    before = "\n".join(f"{moment['what']} {moment['text']}" for moment in trip["before"])
    assert re.search(r"^output run on$.*^modbus start: write .*: acknowledged$.*^current \d",
                     before, re.S | re.M)
    assert all(-10 <= moment["seconds"] <= 0 for moment in trip["before"])

    simulator.stop()
    until(lambda: len(incidents(ctl)) == 2)
    text = ctl("why", "node-5").stdout
    assert re.search(r"node-5: loss\n  Cause: The gateway lost .*node-5: trip\n", text, re.S)
    assert max(map(len, text.splitlines())) < 80


def test_the_history_outlives_a_reload_that_replaces_the_node(daemon, peer, ctl):
    gateway = daemon(node(5))
    assert json.loads(ctl("--json", "curve", 5).stdout)["curves"] == [
        {"node": "node-5", "began": None, "unit": "A", "points": []}]
    scanner = Scanner(peer()).start()
    until(lambda: " 40.0 A" in ctl("curve", 5).stdout)  # 80 % of 50 A
    ctl("stop", 5)
    scanner.poll_until(1, READY)
    stop, = incidents(ctl)
    assert "operator" in stop["cause"]

    edit(gateway, "benshaw-micro2", "aucom")
    ctl("reload")
    loss, kept = incidents(ctl)
    assert "reload" in loss["cause"] and kept == stop
    assert " 40.0 A" in ctl("curve", 5).stdout
