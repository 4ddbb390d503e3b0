"""The package under a real systemd. It changes the machine, so it runs only in a guest."""

import http.client
import json
import os
import re
import shutil
import signal
import subprocess
from pathlib import Path

import pytest

from installed import ROOT, shell_blocks
from service import CONFIGURATIONS, EXAMPLES, Service, Starter, node, tcp_node

if not Path("/dev/virtio-ports/status").exists():
    pytest.exit("run this with: scripts/test systemd", 2)

README_INSTALL = re.findall(
    r"^    (.*)", (ROOT / "README.md").read_text().split("## Install")[1].split("\n## ")[0],
    re.MULTILINE)


def paste(programs, commands, folder):
    """Runs commands as a user who may sudo, and whose editor changes nothing."""
    shutil.chown(folder, "engineer")
    return programs.run("runuser", "-u", "engineer", "--", "bash", "-ex", "-c", "\n".join(commands),
                        cwd=folder, env=dict(os.environ, EDITOR="true", HOME=folder), timeout=300)


@pytest.fixture(scope="module", autouse=True)
def package():
    subprocess.run(["useradd", "engineer"], check=True)
    Path("/etc/sudoers.d/engineer").write_text(
        "Defaults !fqdn\nengineer ALL=(ALL) NOPASSWD: ALL\n")
    assert README_INSTALL[0] == "make deb"
    subprocess.run(README_INSTALL[1], shell=True, cwd=ROOT, check=True)


@pytest.fixture
def service(programs, cleanup):
    return Service(programs, cleanup)


@pytest.fixture
def home(cleanup):
    folder = Path("/home/engineer")
    folder.mkdir()
    cleanup.callback(shutil.rmtree, folder)
    return folder


def test_installing_starts_nothing(service, programs):
    assert service.show("UnitFileState") == "disabled"
    assert service.show("ExecMainStartTimestampMonotonic") == "0"
    programs.run("systemd-analyze", "security", "--threshold=25", "devicenetd.service")


def test_the_readme_leads_to_a_green_node(service, programs, home):
    Starter(programs, register_map="benshaw-mx")
    *setting_up, status = README_INSTALL[2:]
    paste(programs, setting_up, home)
    service.journal.wait_for("node-5: on line")
    service.run_motor()
    assert re.search(r"(?<!flashing )green", paste(programs, [status], home).stdout)
    assert "[Device]" in (home / "starter.eds").read_text()
    service.systemctl("disable")


def test_it_sets_the_link_up_and_says_so_without_being_root(service, programs):
    service.start(node(device=None), baud=500000)
    assert "bitrate 500000" in programs.run("ip", "-details", "link", "show", "can0").stdout
    assert re.search("can0 is up at 500000 bit/s.*1 of 1 nodes", service.show("StatusText"))
    process = Path("/proc", service.show("MainPID"))
    assert process.owner() == "devicenetd"
    assert f"CapEff:\t{1 << 12:016x}" in (process / "status").read_text()  # CAP_NET_ADMIN


def test_a_setting_from_the_network_outlasts_a_restart(service):
    service.start(node(device=None))
    assert service.master("set", "5", "motor-data/1/7", "uint", "415").wait() == 0
    service.systemctl("restart")
    service.journal.wait_for("on line at", 2)
    service.master("get", "5", "motor-data/1/7").wait_for("415")


def test_stopping_the_service_stops_the_motor(service, programs):
    starter = Starter(programs)
    service.start(node())
    service.run_motor()
    service.systemctl("stop")
    assert not starter.is_at_speed()
    assert service.show("Result") == "success"


@pytest.mark.parametrize("mishap, result", [(signal.SIGKILL, "signal"),
                                            (signal.SIGSTOP, "watchdog")])
def test_after_a_crash_or_a_hang_the_motor_stops_and_stays_off(service, programs, mishap, result):
    starter = Starter(programs)
    service.start(node())
    master = service.run_motor()
    os.kill(int(service.show("MainPID")), mishap)

    service.journal.wait_for("node-5: the starter has confirmed the stop")
    starter.log.wait_for("stopped")
    service.journal.wait_for(f"Failed with result '{result}'")
    service.journal.wait_for("node-5: on line", 2)
    master.stop(signal.SIGKILL)
    service.master("poll", "--every", "200ms", "5", "01")
    service.journal.wait_for("Run was already on")
    assert not starter.is_at_speed()


def test_it_is_exec_stop_post_that_stops_it(service, programs):
    starter = Starter(programs)
    service.drop_in("[Service]\nExecStopPost=\nRestart=no\n")
    service.start(node())
    service.run_motor()
    service.systemctl("kill", "--signal=KILL")
    service.journal.wait_for("Failed with result 'signal'")
    assert starter.is_at_speed()


def test_a_bad_file_is_refused_and_does_not_hinder_the_stop_after_a_crash(service, programs):
    starter = Starter(programs)
    service.start(node())
    service.run_motor()
    service.configure(node(64))
    service.systemctl("reload", status=1)
    service.journal.wait_for(re.compile(r"devicenetd\.conf:2.*mac_id"))
    assert service.show("ActiveState") == "active"
    assert starter.is_at_speed()

    os.kill(int(service.show("MainPID")), signal.SIGKILL)
    starter.log.wait_for("stopped")


def test_a_reload_adds_a_node_and_leaves_a_running_one_alone(service, programs):
    starter = Starter(programs)
    service.start(node())
    master = service.run_motor()
    service.configure(node(), node(6, device=None))
    service.systemctl("reload")
    service.journal.wait_for("node-6: on line")

    service.configure(node(6, device=None))
    service.systemctl("reload", status=1)
    assert starter.is_at_speed()
    assert master.returncode is None
    assert len(service.journal.lines_with("node-5: on line")) == 1


def test_a_bad_file_causes_no_restart_loop(service):
    service.configure(node(64))
    service.systemctl("start", status=1)
    service.journal.wait_for("Failed with result")
    assert service.show("ExecMainStatus") == "78"
    assert (service.show("SubState"), service.show("NRestarts")) == ("failed", "0")


def test_journal_entries_name_their_node_and_event(service):
    service.start(node(5, device=None), node(6, device=None))
    entries = [json.loads(line) for line in service.entries("DEVICENET_NODE=node-6")]
    assert {entry["MESSAGE"].split(":")[0] for entry in entries} == {"node-6"}
    entries = [json.loads(line) for line in service.entries("DEVICENET_EVENT=on_line")]
    assert sorted((entry["DEVICENET_NODE"], entry["PRIORITY"]) for entry in entries) == [
        ("node-5", "6"), ("node-6", "6")]


def test_only_its_group_may_use_the_control_socket(service, programs):
    service.start(node(device=None))
    user = "runuser", "-u", "engineer", "-g", "engineer"
    programs.run(*user, "-G", "devicenetd", "--", "devicenetctl", "events")
    refusal = programs.run(*user, "--", "devicenetctl", "events", status=1)
    assert "Permission denied" in refusal.stderr
    assert Path("/run/devicenetd/control").stat().st_mode & 0o777 == 0o660


def test_the_page_can_look_and_cannot_act(service, programs, cleanup):
    def ask(path):
        connection = http.client.HTTPConnection("127.0.0.1", 8480, timeout=60)
        cleanup.callback(connection.close)
        connection.request("GET", path)
        return connection.getresponse().status

    assert "disabled" in programs.run("systemctl", "is-enabled", "devicenetd-page", status=1).stdout
    journal = programs.start("journalctl", "-f", "--no-tail", "-u", "devicenetd-page")
    programs.run("systemctl", "start", "devicenetd-page")
    cleanup.callback(subprocess.run, ["systemctl", "stop", "devicenetd-page"])
    journal.wait_for("the status page is at")
    assert ask("/metrics") == 503

    service.start(node(device=None))
    service.systemctl("restart")
    service.systemctl("reload")
    assert (ask("/metrics"), ask("/nodes/node-5")) == (200, 200)
    ctl = "runuser", "-u", "devicenetd-page", "--", "devicenetctl"
    assert "Permission denied" in programs.run(*ctl, "stop", "5", status=1).stderr
    read_only = "-s", "/run/devicenetd/control-readonly"
    assert "is read-only" in programs.run(*ctl, *read_only, "stop", "5", status=1).stderr
    assert "Permission denied" in programs.run("runuser", "-u", "engineer", "--", "devicenetctl",
                                               *read_only, "events", status=1).stderr


def test_an_instance_runs_a_second_bus(service, programs, cleanup):
    second = Service(programs, cleanup, "line2", "can2", "can3")
    starter = Starter(programs, "/dev/ttyS3")
    service.start(node(device=None))
    second.start(node(device="/dev/ttyS2"))
    second.systemctl("reload")
    assert second.master("set", "5", "motor-data/1/7", "uint", "415").wait() == 0
    assert list(Path("/var/lib").glob("devicenetd*/*.state")) == [
        Path("/var/lib/devicenetd-line2/node-5.state")]

    service.systemctl("stop")
    programs.run("devicenetctl", "-s", "/run/devicenetd-line2/control", "events")
    second.run_motor()
    os.kill(int(second.show("MainPID")), signal.SIGKILL)
    starter.log.wait_for("stopped")


def test_an_adapter_that_comes_late_is_found_by_the_udev_example(service, programs):
    programs.run("modprobe", "-r", "ftdi_sio")
    shutil.copy(EXAMPLES / "70-devicenetd-serial.rules", "/etc/udev/rules.d")
    programs.run("udevadm", "control", "--reload")
    Starter(programs)
    service.start(node(device="/dev/starters"))
    service.journal.wait_for("/dev/starters: No such file or directory")
    programs.run("modprobe", "ftdi_sio")
    service.journal.wait_for("(unit 1 on /dev/starters) answers")


def test_with_the_networkd_example_it_needs_no_capability(service, programs, cleanup):
    service.drop_in("[Service]\nAmbientCapabilities=\nCapabilityBoundingSet=\n")
    service.configure(node(device=None))
    service.systemctl("start")
    service.journal.wait_for("the daemon lacks CAP_NET_ADMIN to set it up")

    shutil.copy(EXAMPLES / "80-devicenet.network", "/etc/systemd/network")
    cleanup.callback(subprocess.run, ["systemctl", "stop", "systemd-networkd*"], check=True)
    programs.run("systemctl", "start", "systemd-networkd")
    service.journal.wait_for("can0 is up at 125000 bit/s, with restart-ms 0")
    service.journal.wait_for("node-5: on line")


def test_the_logs_drop_in_allows_tcp_also_for_the_stop_after_a_crash(service, programs):
    starter = Starter(programs, host="127.0.0.2")
    service.start(tcp_node(5, "127.0.0.2"))
    service.journal.wait_for("127.0.0.2:5020: cannot connect: the service's sandbox forbids IP")
    service.journal.wait_for("run 'systemctl edit devicenetd.service'")
    service.journal.wait_for("IPAddressAllow=")
    service.drop_in("\n".join(service.journal.lines_with(re.compile(r"^    \S"))) + "\n")
    service.systemctl("restart")
    service.journal.wait_for("on line at", 2)
    service.run_motor()
    os.kill(int(service.show("MainPID")), signal.SIGKILL)
    service.journal.wait_for("node-5: the starter has confirmed the stop")
    starter.log.wait_for("stopped")


def test_the_tcp_example_allows_only_its_own_addresses(service, programs):
    example = (EXAMPLES / "allow-tcp.conf").read_text()
    service.drop_in(re.sub("(?m)^IPAddressAllow=.*", "IPAddressAllow=127.0.0.2", example))
    Starter(programs, host="127.0.0.2")
    Starter(programs, host="127.0.0.3")
    service.start(tcp_node(5, "127.0.0.2"), tcp_node(6, "127.0.0.3"))
    service.journal.wait_for("(unit 1 on 127.0.0.2:5020) answers")
    service.journal.wait_for(re.compile("127.0.0.3:5020: cannot connect: .* sandbox allows"))
    service.journal.wait_for("IPAddressAllow=127.0.0.2 127.0.0.3")
    assert not service.journal.lines_with("127.0.0.3:5020) answers")


def test_it_runs_at_real_time_priority_with_locked_memory(service):
    service.start(node(device=None))
    pid = int(service.show("MainPID"))
    assert os.sched_getscheduler(pid) == os.SCHED_FIFO | os.SCHED_RESET_ON_FORK
    assert os.sched_getparam(pid).sched_priority == 40
    assert re.search(r"VmLck:\s+[1-9]", Path(f"/proc/{pid}/status").read_text())
    assert service.master("set", "5", "motor-data/1/7", "uint", "415").wait() == 0


@pytest.mark.parametrize("limits", ["LimitRTPRIO=0\nLimitMEMLOCK=64K", "RestrictRealtime=yes"])
def test_it_starts_where_real_time_priority_is_not_allowed(service, limits):
    service.drop_in(f"[Service]\n{limits}\n")
    service.start(node(device=None))
    assert os.sched_getscheduler(int(service.show("MainPID"))) == os.SCHED_OTHER
    assert service.master("set", "5", "motor-data/1/7", "uint", "415").wait() == 0


def test_a_priority_from_a_drop_in_file_is_kept(service):
    service.drop_in("[Service]\nCPUSchedulingPolicy=fifo\nCPUSchedulingPriority=30\n")
    service.start(node(device=None))
    assert os.sched_getparam(int(service.show("MainPID"))).sched_priority == 30


def test_the_udev_example_lets_it_light_an_led(service, programs):
    led = Path("/sys/class/leds/input0::capslock")
    rules = (EXAMPLES / "70-devicenetd-leds.rules").read_text()
    Path("/etc/udev/rules.d/70-leds.rules").write_text(rules.replace("*:devicenet-*", led.name))
    programs.run("udevadm", "control", "--reload")
    programs.run("udevadm", "trigger", "--settle", "--action=add", led)
    assert (led / "brightness").read_text() == "0\n"

    service.start(node(device=None, more=f'leds = {{ module_green = "{led.name}"; }};'))
    assert (led / "brightness").read_text() == "1\n"


def test_the_recipes(programs, home):
    output = paste(programs, shell_blocks("devicenet-recipes.7"), home).stdout
    assert "passed" in output
    assert "00 8E 5D 02" in output
    assert re.search(r"vcan1 +601 +\[8\] +\[FF\] ln: 8 +data: 01 03", output)
    assert "Duplicate MAC ID Check Messages" in output
    assert re.search(r"Poll Response.*\t94\n", output)  # ready, running and at reference
    assert "RediStart Micro II" in output


def test_the_commands_for_troubleshooting(service, programs, home):
    Starter(programs)
    service.start(node())
    programs.start("cangen", "can1", "-g", "100", "-I", "7F0")
    output = paste(programs, shell_blocks("devicenet-troubleshooting.7"), home).stdout
    assert "RediStart Micro II" in output
    assert "125000: 10 frames" in output
    service.journal.wait_for("node-5: on line", 2)


def test_an_upgrade_leaves_the_motor_running_and_a_removal_stops_it(programs, cleanup):
    service = Service(programs, cleanup, "line1")
    starter = Starter(programs)
    service.start(node())
    service.run_motor()
    edited = CONFIGURATIONS / "devicenetd.conf"
    edited.write_text("# mine\n")

    programs.run("dpkg", "--install", *ROOT.glob("build/deb/devicenetd_*.deb"), timeout=300)
    assert starter.is_at_speed()
    programs.run("dpkg", "--remove", "devicenetd", timeout=300)
    assert not starter.is_at_speed()
    assert edited.read_text() == "# mine\n"


def test_make_install_serves_in_place_of_the_package(service, programs, home):
    programs.run("dpkg", "--remove", "devicenetd", timeout=300)
    programs.run("userdel", "devicenetd")
    shutil.copytree(ROOT / "destdir/usr/local", "/usr/local", dirs_exist_ok=True)
    paste(programs, shell_blocks("devicenetd.service.8"), home)
    service.systemctl("start")
    service.journal.wait_for("node-5: on line")
    service.systemctl("reload")
    assert "/usr/local/etc/devicenetd/devicenetd.conf" in service.show("ExecStart")
