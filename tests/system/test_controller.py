"""Auto-baud, and the habits of CAN drivers, on a model of the controller."""

import errno
import signal

import pytest

from can_driver import (ACTIVE, BUS_OFF, BUS_OFF_FRAME, LISTEN_ONLY, PASSIVE, PASSIVE_FRAME,
                        RESTARTED_FRAME, SCANNER_FRAME, Driver, build_shim)
from faults import assert_said_once
from keypad import SIMULATED, node, status_of, until

pytestmark = pytest.mark.bus_independent

AUTO = '"auto"'
ON_LINE = "node-5: on line"
LISTENING = "listening on can0 for the bit rate"
RECOVERS = 'on_bus_off = "recover";'


@pytest.fixture(scope="module")
def shim(tmp_path_factory):
    return build_shim(tmp_path_factory.mktemp("shim"))


@pytest.fixture
def driver(shim, cleanup):
    cleanup.callback((made := Driver(shim)).close)
    return made


@pytest.fixture
def start(driver, daemon):
    def start(nodes=node(5), baud=AUTO, wait=True):
        return daemon(nodes, interface="can0", baud=baud, wait=wait, env=driver.environment)
    return start


@pytest.fixture
def last_good(tmp_path):
    (tmp_path / "state").mkdir()
    return tmp_path / "state" / "bit-rate"


def found(rate):
    return [(rate, "listening"), (rate, "active")]


def ask(driver, request, response):
    driver.change(request)
    until(lambda: (driver.rate, response) in driver.sent)


def establish_poll(driver):
    ask(driver, "42E#00 4B 03 01 03 00", "42B#00CB00")
    ask(driver, "42C#00 10 05 02 09 00 00", "42B#00900000")
    ask(driver, "42D#00", "3C5#10")


def test_the_rate_is_heard_reported_and_tried_first_next_time(driver, start, ctl, last_good):
    # Neither another program's frame nor an error frame proves a rate.
    driver.change(network_rate=250000, noise=[(SCANNER_FRAME, True), (PASSIVE_FRAME, False)])
    process = start()
    driver.change(noise=[])
    assert driver.starts == [(125000, "listening"), *found(250000)]
    assert {rate for rate, _ in driver.sent} == {250000}
    assert_said_once(process, LISTENING, "another device has been heard at 250000 bit/s")
    assert "250 kbit/s (auto)" in ctl("status").stdout
    ask(driver, "42E#00 4B 03 01 01 00", "42B#00CB00")
    ask(driver, "42C#00 0E 03 01 02", "42B#008E01")
    until(lambda: last_good.exists() and last_good.read_text() == "250000\n")
    assert process.stop() == 0
    assert driver.up

    driver.change(rate=500000, starts=[])
    start()
    assert driver.starts == found(250000)


def test_a_silent_network_is_reported_and_gets_no_frame(driver, start, ctl, last_good):
    last_good.write_text("1000000\n")
    process = start(wait=False)
    process.wait_for(LISTENING)
    bus = status_of(ctl)["bus"]
    assert (bus["state"], bus["healthy"], bus["bit_rate"]) == ("searching", False, None)
    assert "bit rate unknown\n" in ctl("status", status=3).stdout
    process.wait_for("warning: nothing has been heard on can0 at any bit rate")
    assert process.stop() == 0
    assert driver.starts[:3] == [(rate, "listening") for rate in (125000, 250000, 500000)]
    assert (driver.sent, driver.mode, driver.up) == ([], 0, False)


def test_an_exit_waits_for_a_driver_that_is_setting_the_mode(driver, start):
    driver.change(hold=f"mode {LISTEN_ONLY}")
    process = start(wait=False)
    until(lambda: driver.held)
    process.send_signal(signal.SIGTERM)
    process.wait_for("stopping on SIGTERM")
    driver.change(hold=None)
    assert process.wait() == 0
    assert (driver.mode, driver.up) == (0, False)


@pytest.mark.parametrize("successor", ["fixed rate", "--stop-starters"])
def test_listen_only_mode_does_not_outlast_a_crash(driver, start, programs, successor):
    process = start(wait=False)
    until(lambda: driver.starts)
    process.stop(signal.SIGKILL)
    assert driver.mode == LISTEN_ONLY
    if successor == "fixed rate":
        start(baud=125000)
    else:
        programs.run("devicenetd", "-c", process.config, "--stop-starters",
                     env=dict(driver.environment, SERVICE_RESULT="signal", EXIT_CODE="killed"))
    assert (driver.mode, driver.up) == (0, successor == "fixed rate")


@pytest.mark.parametrize("habit, cause", [
    ({"mode_error": errno.EOPNOTSUPP}, "the controller has no listen-only mode"),
    ({"ignores_mode": True}, "the controller has no listen-only mode"),
    ({"kind": None}, "its driver does not let the daemon set the bit rate"),
    ({}, "the daemon lacks CAP_NET_ADMIN"),
])
def test_what_prevents_auto_baud_is_named(driver, start, ctl, habit, cause):
    driver.change(network_rate=125000, **habit)
    if not habit:
        driver.environment["UNPRIVILEGED"] = "1"
    process = start(wait=False)
    process.wait_for(f'error: bus.baud = "auto" cannot work on can0, because {cause}')
    assert cause in status_of(ctl)["bus"]["description"]
    assert process.stop() == 0
    assert (driver.starts, driver.sent, driver.mode) == ([], [], 0)


@pytest.mark.parametrize("loss, news, back", [
    ({"up": False}, "can0 is down", {"up": True}),
    ({"up": False, "index": 0}, "waiting for can0 to appear", {"index": 8, "rate": 0}),
    ({"state": BUS_OFF, "restart_ms": 100}, "can0 is bus-off", {"state": ACTIVE}),
])
def test_a_link_that_was_lost_listens_before_it_sends(driver, start, loss, news, back):
    driver.change(network_rate=125000)
    process = start(node(5, RECOVERS))
    driver.change(event=True, starts=[], **loss)
    process.wait_for(news)
    driver.change(event=True, **back)
    process.wait_for(ON_LINE, count=2)
    assert driver.starts == found(125000)


def test_a_search_after_bus_off_revives_no_faulted_node(driver, start, ctl):
    driver.change(network_rate=125000)
    process = start(node(5, RECOVERS) + "," + node(6))
    driver.change(BUS_OFF_FRAME, state=BUS_OFF, carrier=False, starts=[], event=True)
    process.wait_for(ON_LINE, count=2)
    assert driver.starts == found(125000)
    assert status_of(ctl, 6)["nodes"][0]["state"] == "bus_off"


def test_a_cable_that_is_moved_to_another_rate_starts_a_search(driver, start, ctl):
    driver.change(network_rate=125000)
    process = start()
    establish_poll(driver)
    driver.change(PASSIVE_FRAME, state=PASSIVE, counters=(0, 135), network_rate=250000, starts=[])
    process.wait_for(ON_LINE, count=2)
    assert driver.starts == [(125000, "listening"), *found(250000)]
    assert "Auto-baud lost the network" in ctl("why", 5).stdout


def test_a_reload_keeps_the_rate_but_cannot_turn_auto_baud_off(driver, start, ctl, last_good):
    last_good.write_text("500000\n")
    driver.change(network_rate=500000)
    process = start()
    text = process.config.read_text()
    process.config.write_text(text.replace(node(5), node(5) + "," + node(6)))
    ctl("reload")
    process.wait_for("node-6: on line")
    assert driver.starts == found(500000)
    assert not process.lines_with("overrides")
    process.config.write_text(text.replace(AUTO, "125000"))
    assert "bus.baud" in ctl("reload", status=1).stderr


def test_a_virtual_bus_has_no_rate_to_find(daemon, driver, start, programs, ctl):
    process = daemon(node(5), baud=AUTO)
    process.wait_for("is virtual, so auto-baud has nothing to find; the nodes report 125000 bit/s")
    assert process.stop() == 0
    assert "(auto-baud), 1 node" in programs.run("devicenetd", "-c", process.config,
                                                 "--check").stdout
    driver.change(kind="vcan")
    start().wait_for("can0 is virtual")
    assert driver.starts == []
    assert status_of(ctl)["healthy"]


def test_an_mcp2515_leaves_bus_off_without_a_word(driver, start, ctl):
    driver.change(restart_ms=100, network_rate=125000)
    process = start(node(5, RECOVERS), baud=125000)
    establish_poll(driver)
    driver.change(BUS_OFF_FRAME, state=BUS_OFF)
    process.wait_for("can0 is bus-off")
    # The daemon's own attempt at recovery comes after 1 s, and must not be what notices.
    with pytest.raises(pytest.fail.Exception):
        process.wait_for(ON_LINE, count=2, timeout=1.3)
    driver.change(state=ACTIVE)
    process.wait_for(ON_LINE, count=2)
    assert driver.starts == []
    assert status_of(ctl)["nodes"][0]["last_loss"]["reason"] == "the controller went bus-off"


def test_a_restart_before_the_carrier_revives_no_faulted_node(driver, start, ctl):
    driver.change(restart_ms=100, network_rate=125000)
    process = start(baud=125000)
    driver.change(BUS_OFF_FRAME, state=BUS_OFF, carrier=False, event=True)
    process.wait_for("node-5: bus-off")
    driver.change(RESTARTED_FRAME, state=ACTIVE)
    assert [status_of(ctl)["bus"]["state"] for _ in range(2)] == ["bus_off"] * 2
    driver.change(carrier=True, event=True)
    process.wait_for("can0 is up", count=2)
    assert status_of(ctl)["nodes"][0]["state"] == "bus_off"


def test_an_error_passive_adapter_is_not_believed_until_someone_is_heard(driver, start, ctl):
    driver.change(state=PASSIVE)
    process = start(f'{{ mac_id = 5; profile = "benshaw-micro2"; backend = {{ {SIMULATED} }}; }}',
                    baud=125000, wait=False)
    process.wait_for("nobody acknowledges frames on can0")
    # A node that believed its confirmations would send only two checks.
    until(lambda: len(driver.sent) >= 3)
    status = status_of(ctl)
    assert (status["bus"]["state"], status["nodes"][0]["state"]) == ("unacknowledged", "checking")
    driver.change(network_rate=125000)
    assert_said_once(process, "frames are acknowledged again", "nobody acknowledges")
    assert status_of(ctl)["bus"]["healthy"]


def test_an_adapter_without_counters_is_healthy_only_if_someone_is_heard(driver, start, ctl):
    driver.change(noise=[(SCANNER_FRAME, True)])
    process = start(baud=125000)
    process.wait_for("warning: no other device has been heard on can0")
    assert not status_of(ctl)["bus"]["healthy"]
    driver.change(network_rate=125000)
    process.wait_for("and another device has been heard")
    assert status_of(ctl)["healthy"]


def test_an_mcp2515_is_believed_on_a_quiet_network(driver, start, ctl):
    # Its address check takes 2 s, which is longer than the wait for another device.
    driver.change(name="mcp251x")
    process = start(f'{{ mac_id = 5; profile = "benshaw-micro2"; backend = {{ {SIMULATED} }}; }}',
                    baud=125000)
    assert status_of(ctl)["healthy"]
    assert not process.lines_with("no other device")


@pytest.mark.parametrize("counters, words", [(None, "transmit unknown, receive unknown"),
                                             ((8, 0), "transmit 8, receive 0")])
def test_error_counters_that_the_driver_lacks_are_unknown(driver, start, ctl, counters, words):
    driver.change(counters=counters, network_rate=125000)
    start(baud=125000)
    assert words in ctl("status").stdout
    bus = status_of(ctl)["bus"]
    assert bus["has_error_counters"] == bool(counters)
    assert (bus["transmit_errors"], bus["receive_errors"]) == (counters or (0, 0))
    metrics = ctl("metrics").stdout
    assert ('devicenet_bus_receive_errors{interface="can0"} 0' in metrics) == bool(counters)
