"""What a starter is still owed: in the status, at an exit, in the debt file and after a reload."""

import os
import re
import signal
import zlib

import pytest

from keypad import (ONE_TRY, READY, Scanner, ask_simulator, edit, node, start_simulator, status_of,
                    uart, until)

pytestmark = pytest.mark.bus_independent

NONE = 'on_timeout = "none";'


def sealed(*lines):
    text = "".join(line + "\n" for line in ("devicenetd debts 1", *lines))
    return f"{text}crc32 {zlib.crc32(text.encode()):08X}\n"


class Plant:
    """Two starters on one line, at MAC IDs 5 and 6."""

    def __init__(self, programs, daemon, tmp_path):
        self.programs, self.daemon = programs, daemon
        self.line = tmp_path / "line"
        self.config = tmp_path / "devicenetd.conf"
        self.debts = tmp_path / "state/debts"
        self.debts.parent.mkdir()
        self.environment = dict(os.environ)
        self.simulator = start_simulator(programs, self.line, "--unit", "1-2")

    def as_a_service(self):
        runtime = self.line.parent / "run"
        runtime.mkdir()
        self.environment["RUNTIME_DIRECTORY"] = str(runtime)

    def start(self, keys="", **options):
        nodes = (node(4 + unit, keys, uart(self.line, unit, timing=ONE_TRY)) for unit in (1, 2))
        return self.daemon(",".join(nodes), env=self.environment, **options)

    def tell(self, command):
        return ask_simulator(self.simulator, command)

    def runs(self, unit):
        return "running = 1" in self.tell(f"unit {unit} get running")

    def stop_starters(self, status=0, **variables):
        return self.programs.run("devicenetd", "-c", self.config, "--stop-starters",
                                 env={**self.environment, **variables}, status=status).stderr

    def exit_in_debt(self, peer):
        process = self.start()
        Scanner(peer()).start()
        self.tell("unit 1 silent on")
        assert process.stop() == 1
        self.tell("behave")
        assert process.lines_with(re.compile("node-5: .* has not confirmed a stop"))
        assert self.runs(1)
        return process


@pytest.fixture
def plant(programs, daemon, tmp_path):
    return Plant(programs, daemon, tmp_path)


@pytest.mark.parametrize("is_service, variables", [
    (True, {"SERVICE_RESULT": "exit-code", "EXIT_CODE": "exited"}),
    (False, {"SERVICE_RESULT": "exit-code", "EXIT_CODE": "exited"}),
    (False, {"SERVICE_RESULT": "success", "EXIT_CODE": "exited"}),
    (False, {}),
])
def test_stop_starters_pays_exactly_what_an_exit_has_left(plant, peer, is_service, variables):
    if is_service:
        plant.as_a_service()
    plant.exit_in_debt(peer)
    assert plant.debts.read_text() == sealed("final",
                                             f"node-5 {plant.line} 1 stop may_run pressing")
    plant.tell("unit 2 start")
    assert "node-5: the starter has confirmed the stop" in plant.stop_starters(**variables)
    assert not plant.runs(1) and plant.runs(2)
    assert not plant.debts.exists()


def test_a_debt_outlives_a_daemon_that_fails_to_start(plant, peer):
    plant.exit_in_debt(peer)
    text = plant.debts.read_text()
    assert plant.start(wait=False, interface="unix:/nowhere/bus").wait() == 1
    assert plant.debts.read_text() == text
    process = plant.start(NONE)
    until(lambda: not plant.debts.exists())
    assert not plant.runs(1)
    assert process.stop() == 0


def test_an_unconfirmed_stop_is_shown_and_outlives_a_crash(plant, peer, ctl):
    process = plant.start(NONE)
    scanner = Scanner(peer()).start()
    plant.tell("unit 1 ignore stops")
    scanner.poll(0)
    until(lambda: status_of(ctl, 5)["nodes"][0]["module_led"] == "flashing_red")
    assert "has not confirmed a stop" in ctl("status", 5, status=3).stdout
    metrics = ctl("metrics").stdout
    assert re.search(r'starter_stop_owed\{.*"node-5"\} 1', metrics)
    assert re.search(r'starter_stop_owed\{.*"node-6"\} 0', metrics)
    until(plant.debts.exists)
    process.stop(signal.SIGKILL)
    plant.tell("behave")
    plant.start(NONE)
    until(lambda: not plant.runs(1))


def test_a_damaged_file_means_a_stop_for_every_starter(plant):
    plant.tell("start")
    plant.debts.write_text(sealed("node-5 /dev/ttyS0 1 stop").replace("S0", "S1"))
    plant.start(NONE).wait_for("debts: it is damaged")
    until(lambda: not plant.debts.exists())
    assert not plant.runs(1) and not plant.runs(2)


def test_a_debt_that_no_node_can_pay_stays(plant):
    entry = f"gone {plant.line} 9 stop"
    plant.debts.write_text(sealed(entry))
    process = plant.start()
    assert process.stop() == 1
    assert len(process.lines_with("no node reaches it")) == 1
    assert "gone: unit 9" in plant.stop_starters(status=1, SERVICE_RESULT="exit-code")
    assert plant.debts.read_text() == sealed("final", entry)


@pytest.mark.parametrize("is_service", [True, False])
def test_stop_starters_works_though_the_debt_cannot_be_written(plant, peer, is_service):
    if is_service:
        plant.as_a_service()
    plant.debts.with_suffix(".new").mkdir()
    assert plant.exit_in_debt(peer).lines_with(f"cannot write {plant.debts}")
    plant.stop_starters(SERVICE_RESULT="exit-code", EXIT_CODE="exited")
    assert not plant.runs(1)


def test_a_removed_node_is_shown_until_its_relay_is_off(plant, peer, ctl):
    process = plant.start()
    scanner = Scanner(peer())
    scanner.poll_until(0, READY)
    scanner.ask("4C 03 01 02", "CC")
    scanner.ask("10 09 01 03 01", "90")
    plant.tell("unit 1 refuse 4 writes relay_1")
    scanner.peer.send("42C#00 10 09 01 03 00")
    process.wait_for(re.compile("node-5: .*relay_1"))
    edit(process, "unit = 1", "unit = 3")
    ctl("reload")
    assert [old["name"] for old in status_of(ctl)["nodes"] if old["lingering"]] == ["node-5"]
    series = [row.rsplit(" ", 1)[0] for row in ctl("metrics").stdout.splitlines() if row[0] != "#"]
    assert len(series) == len(set(series))
    plant.tell("behave")
    process.wait_for("the old node is gone")
    assert "relay_1 = 0" in plant.tell("unit 1 get relay_1")
    assert len(status_of(ctl)["nodes"]) == 2


def test_a_reset_clears_the_trouble_of_an_ignored_start(plant, peer, ctl):
    plant.start()
    scanner = Scanner(peer())
    scanner.poll_until(0, READY)
    plant.tell("unit 1 ignore starts")
    scanner.poll(1)
    until(lambda: status_of(ctl, 5)["nodes"][0]["starter"]["commands_failing"])
    assert "has not obeyed a command" in ctl("status", 5, status=3).stdout
    assert "has been reset" in ctl("reset", 5).stdout
    ctl("status", 5)


def test_set_tells_what_the_starter_holds_instead(plant, ctl):
    plant.start().wait_for(") answers", 2)
    plant.tell("clamp ramp_time 20")
    assert "has changed it to 20.0 s" in ctl("set", 5, "ramp_time", 30, status=1).stderr
    ctl("get", 6, "ramp_time")
    plant.tell("forget writes")
    assert "still holds 0.0 s" in ctl("set", 6, "ramp_time", 10, status=1).stderr
