"""Reloading the configuration, and stopping the starters after a crash."""

import fcntl
import os
import pty
import re
import signal
import termios

import pytest

from faults import held_write, next_answer
from keypad import (ONE_TRY, READY, Scanner, ask_simulator, edit, node, start_simulator, status_of,
                    uart, until)

pytestmark = pytest.mark.bus_independent

DESCRIPTION = """
outputs = ({ instance = 100; size = 1; fields = ({ bit = 0; command = "run"; }); });
inputs = ({ instance = 150; size = 1; fields = ({ bit = 0; point = "running"; }); });
"""


@pytest.fixture
def line(tmp_path):
    return tmp_path / "line"


@pytest.fixture
def own_map(root, tmp_path):
    path = tmp_path / "own.conf"
    path.write_text((root / "conf/maps/sim.conf").read_text())
    return path


def test_only_the_nodes_that_changed_are_disturbed(daemon, peer, ctl):
    process = daemon(",".join([node(5), node(6), node(7)]))
    master = peer()
    scanner = Scanner(master).start()
    edit(process, "mac_id = 5;", "")
    edit(process, "quick_connect = true;", "quick_connect = TRUE; /* moved */ mac_id = 0x5;")
    edit(process, "mac_id = 6;", "mac_id = 6; identity = { product_code = 0x1234; };")
    edit(process, "mac_id = 7;", "mac_id = 8;")
    assert ctl("reload").stdout == "reloaded: 1 added, 1 changed, 1 removed, 1 undisturbed\n"
    assert scanner.runs()
    process.wait_for("node-8: on line")
    process.wait_for("node-6: on line", count=2)
    Scanner(master, 6).ask("0E 01 01 03", "8E 3412")
    master.send("43E#004B03010100", "446#004B03010100")
    assert next_answer(master) == "443#00CB00"
    assert len(process.lines_with("node-5: on line")) == 1


@pytest.mark.parametrize("old, new, cause", [
    ("mac_id = 6", "mac_id = 64", "mac_id = 64"),
    ("nodes = (", "nodes = ((", "devicenetd.conf:"),
    ("baud = 125000", "baud = 250000", "bus.baud has changed, which needs a restart"),
    ('interface = "unix:', 'interface = "unix:x', "bus.interface has changed"),
    ('/state"', '/other"', "state_directory has changed"),
    ('/control"', '/other"', "control_socket has changed"),
    ("mac_id = 5;", 'mac_id = 5; on_idle = "hold";', "node-5 would be changed, but its motor"),
    ("mac_id = 5;", "mac_id = 9;", "node-5 would be removed, but its motor is running"),
    ("mac_id = 6;", 'mac_id = 6; name = "odd";', "odd.state: Is a directory"),
])
def test_a_refused_reload_changes_nothing(daemon, peer, ctl, old, new, cause):
    process = daemon(node(5) + "," + node(6))
    scanner = Scanner(peer()).start()
    (process.state_directory / "odd.state").mkdir()
    edit(process, node(6), node(6, 'on_timeout = "trip";'))
    edit(process, old, new)
    assert cause in ctl("reload", status=1).stderr
    assert scanner.runs()
    assert not process.lines_with("off line")


def test_a_changed_map_replaces_one_unit_of_a_shared_line(daemon, programs, peer, ctl, line,
                                                          own_map):
    start_simulator(programs, line, "--unit", "1-2")
    process = daemon(node(6, backend=uart(line, 2, own_map)) + "," + node(5, backend=uart(line)))
    scanner = Scanner(peer()).start()
    own_map.write_text("# only a comment\n" + own_map.read_text())
    assert "0 changed" in ctl("reload").stdout
    own_map.write_text("".join(row for row in own_map.read_text().splitlines(keepends=True)
                               if "rated_speed" not in row))
    assert "1 changed" in ctl("reload").stdout
    process.wait_for("node-6: the starter (unit 2", count=2)
    assert "map" in ctl("get", 6, "rated_speed", status=1).stderr
    assert ctl("get", 5, "rated_speed").stdout == "1800 rpm\n"
    assert scanner.runs()


def test_a_shared_description_counts_by_its_content(daemon, ctl, tmp_path):
    path = tmp_path / "device.conf"
    path.write_text(DESCRIPTION)
    custom = node(6, f'description = "{path.name}";').replace("benshaw-micro2", "custom")
    daemon(node(5) + "," + custom)
    path.write_text("# only a comment\n" + DESCRIPTION)
    assert "0 changed" in ctl("reload").stdout
    path.write_text(DESCRIPTION.replace("running", "ready"))
    assert "1 changed, 0 removed, 1 undisturbed" in ctl("reload").stdout


def test_a_wrong_port_is_put_right_and_a_removed_one_let_go(daemon, programs, ctl, line):
    start_simulator(programs, line)
    process = daemon(node(5, backend=uart(f"{line}-wrong", timing=ONE_TRY)))
    for count, (old, new) in enumerate([("-wrong", ""), ("unit = 1;", "baud = 9600;")], 1):
        edit(process, old, new)
        ctl("reload")
        process.wait_for("answers", count)
    assert not process.lines_with("in use")


def test_a_motor_that_ran_when_its_starter_fell_silent_is_in_the_way(daemon, programs, peer, ctl,
                                                                     line):
    simulator = start_simulator(programs, line)
    process = daemon(node(5, backend=uart(line, timing=ONE_TRY)))
    Scanner(peer()).start()
    simulator.stop()
    until(lambda: status_of(ctl)["nodes"][0]["backend"]["health"] == "silent")
    edit(process, "unit = 1", "unit = 2")
    assert "ran when the starter fell silent" in ctl("reload", status=1).stderr
    process.stop(signal.SIGKILL)


def test_a_second_node_fixes_the_bit_rate_of_the_first(daemon, peer, ctl):
    process = daemon(node(5))
    scanner = Scanner(peer())
    edit(process, "nodes = (", "nodes = (" + node(6) + ",")
    ctl("reload")
    scanner.ask("10 03 01 02 02", "94 0E FF")


def test_polls_go_on_while_the_file_is_slow_to_come(daemon, peer):
    process = daemon(node(5))
    scanner = Scanner(peer()).start()
    text = process.config.read_text()
    process.config.unlink()
    os.mkfifo(process.config)
    # The daemon waits only 1 s for a writer, so that is there first.
    with open(os.open(process.config, os.O_RDWR), "w") as pipe:
        print(file=pipe, flush=True)
        process.send_signal(signal.SIGHUP)
        until(lambda: fcntl.ioctl(pipe, termios.FIONREAD, bytes(4)) == bytes(4))
        assert scanner.runs()
        pipe.write(text.replace("nodes = (", "nodes = (" + node(6) + ","))
    process.wait_for("reloaded: 1 added")


def test_sighup_reloads_until_the_terminal_has_hung_up(daemon, peer):
    def take_terminal():
        signal.signal(signal.SIGHUP, signal.SIG_DFL)  # The tests may run under nohup.
        os.close(os.open(name, os.O_RDWR))

    terminal, device = pty.openpty()
    name = os.ttyname(device)
    process = daemon(node(5), start_new_session=True, preexec_fn=take_terminal)
    os.close(device)
    scanner = Scanner(peer()).start()
    process.send_signal(signal.SIGHUP)
    process.wait_for("reloaded")
    assert scanner.runs()
    os.close(terminal)
    assert process.wait() == 0
    assert process.stderr.splitlines()[-1].endswith("node-5: starter ready")


class Crash:
    """A daemon with a motor running on a serial line, as a service."""

    def __init__(self, daemon, programs, peer, line, own_map, keys=""):
        runtime = line.parent / "run"
        runtime.mkdir()
        self.programs, self.copy = programs, runtime / "loaded.conf"
        self.environment = {**os.environ, "RUNTIME_DIRECTORY": str(runtime)}
        self.simulator = start_simulator(programs, line)
        backend = uart(line, map=own_map.name, timing=ONE_TRY)
        self.process = daemon(node(5, keys, backend) + "," + node(6), env=self.environment)
        self.scanner = Scanner(peer()).start()

    def stop_starters(self, status=0, **variables):
        return self.programs.run("devicenetd", "-c", self.process.config, "--stop-starters",
                                 env={**self.environment, **variables}, status=status).stderr

    def kill(self, status=0):
        self.process.stop(signal.SIGKILL)
        return self.stop_starters(status, SERVICE_RESULT="signal", EXIT_CODE="killed")

    def reload_with_a_slow_copy(self):
        """Node 6 becomes node 7, but the copy cannot be written before the end of the block."""
        edit(self.process, "mac_id = 6;", "mac_id = 7;")
        return held_write(self.copy.with_suffix(".new"),
                          lambda: self.process.send_signal(signal.SIGHUP))

    def runs(self):
        return "running = 1" in ask_simulator(self.simulator, "get running")


@pytest.fixture
def crash(daemon, programs, peer, line, own_map):
    return lambda keys="": Crash(daemon, programs, peer, line, own_map, keys)


@pytest.mark.parametrize("keys, fault_mode, runs_on", [
    ("", None, False),
    ('on_timeout = "trip";', None, False),
    ('on_timeout = "none";', None, True),
    ('on_timeout = "none";', "02", False),
    ("", "01", True),
])
def test_after_a_crash_the_effective_on_timeout_is_applied(crash, keys, fault_mode, runs_on):
    service = crash(keys)
    if fault_mode:
        service.scanner.ask(f"10 29 01 10 {fault_mode}", "90")
    assert ("leaving the motor" if runs_on else "has confirmed the stop") in service.kill()
    assert service.runs() == runs_on


def test_the_starters_are_stopped_though_the_files_are_gone(crash, ctl, own_map):
    service = crash()
    description = own_map.with_name("device.conf")
    description.write_text(DESCRIPTION)
    edit(service.process, '6; profile = "benshaw-micro2"',
         '6; profile = "custom"; description = "device.conf"')
    edit(service.process, "mac_id = 6;", 'mac_id = 6; identity = { product_name = "\\"é\\\\"; };')
    ctl("reload")
    service.process.config.write_text("nodes = (")
    own_map.unlink()
    description.unlink()
    assert "node-5: the starter has confirmed the stop" in service.kill()
    assert not service.runs()


def test_polls_and_a_stop_go_on_while_new_nodes_wait_for_the_copy(crash):
    service = crash()
    with service.reload_with_a_slow_copy():
        assert service.scanner.runs()
        service.scanner.poll_until(0, READY)
        assert not service.runs()
        assert not service.process.lines_with("node-7")
    service.process.wait_for("reloaded: 1 added")
    assert re.search("mac_id ?= ?7", service.copy.read_text())
    assert not service.process.lines_with("cannot write")


def test_a_crash_during_the_copy_leaves_the_old_one(crash):
    service = crash()
    with service.reload_with_a_slow_copy():
        service.process.config.unlink()
        assert "node-5: the starter has confirmed the stop" in service.kill()
    assert not service.runs()


def test_an_exit_does_not_wait_for_the_copy_and_leaves_none(crash):
    service = crash()
    with service.reload_with_a_slow_copy():
        assert service.process.stop() == 0
    assert not service.runs() and not service.copy.exists()


def test_reloads_go_on_without_a_copy_that_hangs_and_the_last_one_is_kept(crash, ctl):
    service = crash()
    with service.reload_with_a_slow_copy():
        service.process.wait_for("--stop-starters may not know the starters")
        service.process.wait_for("node-7: on line")
        edit(service.process, "mac_id = 7;", "mac_id = 8;")
        ctl("reload")
    until(lambda: re.search("mac_id ?= ?8", service.copy.read_text()))


def test_a_copy_that_has_failed_is_tried_again(crash, ctl):
    service = crash()
    obstacle = service.copy.with_suffix(".new")
    obstacle.mkdir()
    edit(service.process, "mac_id = 6;", "mac_id = 7;")
    ctl("reload")
    service.process.wait_for("--stop-starters may not know the starters")
    obstacle.rmdir()
    service.process.wait_for("the copy of the configuration is up to date again")
    assert re.search("mac_id ?= ?7", service.copy.read_text())


def test_a_running_motor_that_the_configuration_lacks_is_named_after_a_crash(crash):
    service = crash()
    hints = service.copy.with_name("hints")
    until(lambda: hints.exists() and "may_run" in hints.read_text())
    service.copy.unlink()
    edit(service.process, "mac_id = 5;", "mac_id = 9;")
    assert "node-5: this node is not in the configuration" in service.kill(status=1)


def test_a_starter_that_does_not_confirm_is_a_failure(crash):
    service = crash()
    service.simulator.send_signal(signal.SIGSTOP)
    assert "the motor may still be running" in service.kill(status=1)


def test_a_motor_is_left_alone_unless_a_daemon_has_died_with_it(crash):
    service = crash()
    assert "in use by another devicenetd" in service.stop_starters(status=1)
    assert service.process.stop() == 0
    ask_simulator(service.simulator, "set sim_key 1")
    service.stop_starters(SERVICE_RESULT="success", EXIT_CODE="exited")
    service.stop_starters(SERVICE_RESULT="exit-code", EXIT_CODE="exited")
    assert service.runs()
    service.stop_starters()  # by hand
    assert not service.runs()
