"""devicenet-sim, driven by mbpoll and can-utils. Register n here is the manuals' 40000 + n."""

import fcntl
import os
import re
import select
import shlex
import signal
import socket
import subprocess
import termios

import pytest
from pymodbus.utilities import computeCRC

from processes import TIMEOUT

serial = pytest.mark.bus_independent

TIOCGEXCL = 0x80045440

# Read one holding register of unit 1 at address 1, and the answer "1", with their CRCs.
READ_STATUS = bytes.fromhex("01 03 0001 0001 D5CA")
READY = bytes.fromhex("01 03 02 0001 7984")


class Sim:
    def __init__(self, programs, link, *arguments, **options):
        self.programs = programs
        self.link = link
        options.setdefault("stdin", subprocess.PIPE)
        self.process = programs.start("devicenet-sim", "--pty", link, *arguments, **options)
        self.process.wait_for("ready on")
        self.commands = 0

    def mbpoll(self, register, *arguments, unit=1, status=0):
        return self.programs.run("mbpoll", "-m", "rtu", "-1", "-o", 10, "-a", unit,
                                 "-r", register, self.link, *arguments, status=status)

    def read(self, register, count=1, *arguments, unit=1):
        text = self.mbpoll(register, "-c", count, *arguments, unit=unit).stdout
        return [int(value) for value in re.findall(r"^\[\d+\]:\s+(\d+)", text, re.M)]

    def refusal(self, register, *arguments):
        return self.mbpoll(register, *arguments, status=1).stderr

    def unanswered(self, register, *arguments, unit=1):
        return "timed out" in self.mbpoll(register, "-o", 0.2, *arguments, unit=unit,
                                          status=1).stderr

    def exchange(self, request, reply):
        """Both in hex, without their CRCs."""
        request, reply = (data + computeCRC(data).to_bytes(2, "big")
                          for data in map(bytes.fromhex, (request, reply)))
        fd = os.open(self.link, os.O_RDWR | os.O_NOCTTY)
        os.write(fd, request)
        received = receive(fd, len(reply))
        os.close(fd)
        assert received == reply

    def command(self, text):
        """Returns the last line of the answer."""
        self.process.stdin.write(text.encode() + b"\n")
        self.process.stdin.flush()
        self.commands += 1
        return self.process.wait_for(re.compile("^(ok$|error: )"), self.commands)


@pytest.fixture
def sim(programs, tmp_path):
    return lambda *arguments, **options: Sim(programs, tmp_path / "line", *arguments, **options)


def receive(fd, size):
    data = b""
    while len(data) < size and select.select([fd], [], [], TIMEOUT)[0]:
        data += os.read(fd, size - len(data))
    return data


@serial
def test_plays_a_benshaw_mx(sim):
    """The registers of the RediStart RB2 manual: 20 is control, 21 status."""
    mx = sim("--map", "benshaw-mx", "--set", "ramp_time=0")
    assert mx.read(21) == [0b1]
    mx.mbpoll(101, 50)
    mx.mbpoll(20, 0b01)
    mx.process.wait_for("unit 1: at speed")
    assert mx.read(20, 2) == [0b01, 0b111]
    assert mx.read(28, 4) == [40] * 4  # 80 % of 50 A
    assert mx.read(35) == [480]
    low, high = mx.read(43, 2)
    assert high * 65536 + low == pytest.approx(3 ** 0.5 * 480 * 40, abs=2)

    assert mx.command("trip 75") == "ok"
    assert mx.read(21) == [0b10000]
    assert mx.read(27) == [75]
    mx.mbpoll(20, 0b11)
    mx.mbpoll(20, 0b01)
    assert mx.read(21) == [0b1], "a run bit that stays high must not restart it"
    mx.mbpoll(20, 0)
    mx.mbpoll(20, 1)
    assert mx.read(55) == [2]
    mx.mbpoll(20, 0x0010)
    assert mx.read(20, 2) == [0x0010, 0b1]

    assert "Illegal data address" in mx.refusal(25)
    assert "Illegal data address" in mx.refusal(21, 0)
    assert "Illegal data value" in mx.refusal(102, 200)


@serial
def test_each_unit_is_its_own_starter(sim):
    line = sim("--unit", "1-2,12", "--set", "motor_fla=27.5", "--set", "ramp_time=0", "--pace")
    line.mbpoll(1, 1, unit=12)
    line.mbpoll(21, 1, unit=12)
    line.process.wait_for("unit 12: at speed, relay 1 on")
    assert line.read(101, 1, "-t", "4:int", "-B", unit=12) == [220]  # 80 % of 27.5 A
    assert line.read(2, unit=2) == [0b1]
    assert line.command("unit 1-2 set sim_thermal 100") == "ok"
    line.process.wait_for("unit 2: tripped: overload, locked out, warning")
    assert line.command("start").startswith("error: unit 1 refuses: it is tripped: overload")
    assert line.command("unit 12 get current") == "ok"
    assert line.process.lines_with("current =") == ["unit 12: current = 22.0 A"]


@serial
def test_the_console_is_the_keypad(sim):
    starter = sim()
    for command in ["set 249 -2147483648", "get 249", "get changed_parameter", "local"]:
        assert starter.command(command) == "ok"
    assert starter.process.lines_with(" = ") == [
        "unit 1: parameter 249 = -2147483648", "unit 1: changed_parameter = 249"]
    assert starter.command("set jog_forward 1") == "error: unit 1 refuses: it is stopped, local"
    assert starter.command("remote") == starter.command("set jog_forward 1") == "ok"
    starter.process.wait_for("unit 1: jogging")


@serial
def test_the_serial_timeout_trips_it(sim):
    starter = sim("--timeout", "0.2")
    starter.mbpoll(1, 1)
    starter.process.wait_for("unit 1: tripped: starter_link")


@serial
def test_a_dead_starter_loses_its_motor_and_outputs_but_not_its_parameters(sim):
    line = sim("--unit", "1,2", "--set", "stop_mode=1", "--do", "unit 2 dead on")
    assert line.unanswered(2, unit=2)
    for register, value in (201, 275), (1, 1), (21, 0x8001):
        line.mbpoll(register, value)
    assert line.command("unit 1 dead on") == "ok"
    line.process.wait_for("unit 1: switched off")
    assert line.unanswered(201, 300)
    assert line.command("start") == "error: unit 1 refuses: it is switched off"
    assert line.command("dead off") == "ok"
    assert (line.read(1, 2), line.read(21), line.read(201)) == ([0, 0b1], [0], [275])
    assert line.read(2, unit=2) == [0b1]


@serial
def test_a_mute_starter_obeys_and_one_that_needs_a_pause_does_not(sim):
    starter = sim("--do", "mute next 1")
    assert starter.unanswered(201, 275)
    starter.process.wait_for('unit 1: "mute next 1" has ended')
    assert starter.read(201) == [275]
    assert starter.command("gap 60000") == "ok"
    assert starter.unanswered(201, 300)
    assert starter.command("gap 0") == "ok"
    assert starter.read(201) == [275]


@serial
@pytest.mark.parametrize("command, complaint, held", [
    ("busy writes", "is busy", 10),
    ("refuse 1 writes", "Illegal function", 10),
    ("refuse 3 writes motor_fla", "Illegal data value", 10),
    ("refuse 4 40101 writes", "server failure", 10),
    ("refuse 4 40102", None, 108),
    ("acknowledge on", "Acknowledge", 108),
    ("forget motor_fla", None, 10),
    ("forget service_factor", None, 108),
    ("clamp motor_fla 100", None, 100),
    ("clamp motor_fla 200", None, 108),
    ("garble writes", "Invalid data", 108),
])
def test_what_becomes_of_a_write(sim, command, complaint, held):
    mx = sim("--map", "benshaw-mx", "--do", command)
    if complaint:
        assert complaint in mx.refusal(101, 108)
    else:
        mx.mbpoll(101, 108)
    assert mx.read(101) == [held]


@serial
def test_only_an_open_clamp_shows_in_the_reply(sim):
    mx = sim("--map", "benshaw-mx")
    for command, echoed in ("clamp", "<00><6C>"), ("clamp-openly", "<00><64>"):
        assert mx.command("behave") == mx.command(f"{command} motor_fla 100") == "ok"
        assert f"<01><06><00><64>{echoed}" in mx.mbpoll(101, "-v", 108, status=None).stdout


@serial
def test_a_parameter_behind_the_mailbox_is_clamped_and_forgotten(sim):
    """The PSTX's task 2 writes a parameter, and its parameter 24 is the kick time in 10 ms."""
    pstx = sim("--map", "abb-pstx", "--do", "clamp kick_time 1")
    for toggle, value, command in (1, 150, "forget kick_time"), (0, 50, "behave"):
        pstx.exchange(f"01 10 0300 0003 06 2018 {value:04X} 0000", "01 10 0300 0003")
        pstx.exchange(f"01 0F 010F 0001 01 {toggle:02X}", "01 0F 010F 0001")
        assert pstx.read(4, 3, "-t", 0) == [1, 0, toggle]  # done, not failed
        assert pstx.command("get kick_time") == pstx.command(command) == "ok"
    assert pstx.process.lines_with(" = ") == ["unit 1: kick_time = 1.00 s"] * 2


@serial
def test_an_ignored_command_leaves_its_bit_and_a_forgotten_one_does_not(sim):
    mx = sim("--map", "benshaw-mx", "--do", "forget starts next 1", "--do", "ignore starts",
             "--do", "ignore stops")
    mx.mbpoll(20, 1)
    assert mx.read(20, 2) == [0, 0b1]
    mx.mbpoll(20, 1)
    assert mx.read(20, 2) == [1, 0b1]
    assert mx.command("start") == mx.command("status") == "ok"
    assert mx.process.lines_with(" rpm")[0].endswith(" %, ignore starts, ignore stops")
    mx.mbpoll(20, 0)
    control, status = mx.read(20, 2)
    assert control == 0 and status & 0b10
    assert mx.command("ignore off") == "ok"
    mx.mbpoll(20, 0)
    assert mx.read(21) == [0b1]


@serial
def test_a_latched_run_bit_acts_when_the_key_is_turned(sim):
    line = sim("--unit", "1-3", "--do", "local", "--do", "unit 1-2 latch on")
    for unit in 1, 2, 3:
        line.mbpoll(1, 1, unit=unit)
        assert line.read(1, 2, unit=unit) == [1, 0x81]
    line.mbpoll(1, 0, unit=2)
    assert line.command("remote") == "ok"
    assert [line.read(2, unit=unit)[0] & 0b10 for unit in (1, 2, 3)] == [0b10, 0, 0]


@serial
def test_a_time_ends_it_with_no_request(sim):
    starter = sim("--do", "dead for 0.1")
    starter.process.wait_for("unit 1: stopped")
    assert starter.read(2) == [0b1]


@serial
def test_the_options_for_delay_and_noise(sim):
    starter = sim("--delay", 60000, "--noise", 100)
    assert starter.unanswered(2)
    assert starter.command("delay 0") == "ok"
    assert "failed" in starter.refusal(2, "-o", 0.2)
    assert starter.command("noise 0") == "ok"
    assert starter.read(2) == [0b1]


@serial
def test_the_manual_names_every_command(programs, root):
    commands = programs.run("devicenet-sim", "--help").stdout.split("Examples:")[0]
    names = re.findall(r"^  ([a-z][a-z-]*) ", commands, re.M)
    items = " ".join(re.findall(r"^\.It Ic .*", (root / "man/devicenet-sim.1").read_text(), re.M))
    assert "busy" in names and set(names) <= set(items.split())


@serial
def test_bad_commands_say_what_is_wrong(sim):
    starter = sim()
    for command, words in [
        ("strat", 'did you mean "start"'),
        ("get curent", 'did you mean "current"'),
        ("get 256", "1 to 255"),
        ("set 1 -21474836480", "-2147483648 to 2147483647"),
        ("set numbered 1", "give the parameter's number"),
        ("set current 1", "current is read-only"),
        ("set motor_fla 1.25", "0.1 to 6553.5 A in steps of 0.1"),
        ("set motor_fla 99999999999999999999999", "0.1 to 6553.5 A"),
        ("set motor_fla", "usage: [unit LIST] set POINT VALUE"),
        ("trip \x1b[2J", 'cause "\\x1B[2J"; the causes are unknown overload'),
        ("unit 2 stop", "there is no unit 2"),
        ("silent maybe", "on or off"),
        ("bussy on", 'did you mean "busy"'),
        ("busy", "usage: [unit LIST] busy on|off [reads|writes]"),
        ("busy write", 'did you mean "writes"'),
        ("busy reads writes", "usage:"),
        ("busy starts stops", "usage:"),
        ("busy for", "usage:"),
        ("busy for 0", "0.001 to 86400.000 s"),
        ("busy for 1 for 2", "usage:"),
        ("busy off writes", "usage: [unit LIST] busy off"),
        ("busy 20001", "a register such as 40020"),
        ("refuse 256", "1 to 255"),
        ("forget reads", "usage:"),
        ("dead next 1", "usage: [unit LIST] dead on|off [for SECONDS]"),
        ("dead writes", "usage:"),
        ("clamp motor_fla", "usage: [unit LIST] clamp POINT MAX"),
        ("clamp start 1", "neither a parameter nor an output"),
        ("x" * 5000, "at most 1024 bytes"),
    ]:
        assert words in starter.command(command)
    assert starter.read(201) == [100]


@serial
def test_it_outlives_a_file_of_commands(sim, tmp_path):
    (tmp_path / "commands").write_text("\ufeffSet Motor_FLA 20  # amps\r\n\r\ntrip external")
    with open(tmp_path / "commands") as commands:
        starter = sim(stdin=commands)
    starter.process.wait_for("tripped: external")
    assert starter.read(201) == [200]


@serial
def test_a_client_leaves_nothing_to_the_next(sim):
    starter = sim("--echo")
    first = os.open(starter.link, os.O_RDWR | os.O_NOCTTY)
    fcntl.ioctl(first, termios.TIOCEXCL)
    os.write(first, READ_STATUS)
    assert receive(first, len(READ_STATUS)) == READ_STATUS
    os.close(first)
    assert starter.command("echo off") == "ok"
    with open(starter.link, "rb", 0, opener=lambda path, _: os.open(path, os.O_NOCTTY)) as second:
        assert fcntl.ioctl(second, TIOCGEXCL, bytes(4)) == bytes(4)  # Root gets in regardless.
        assert fcntl.ioctl(second, termios.FIONREAD, bytes(4)) == bytes(4)
    assert starter.read(201) == [100]


@serial
def test_a_serial_device_until_it_is_lost(programs):
    master, slave = os.openpty()
    process = programs.start("devicenet-sim", "--device", os.ttyname(slave), "--baud", 9600)
    process.wait_for("ready on")
    os.close(slave)
    os.write(master, b"\xff\x00noise" + READ_STATUS)
    assert receive(master, len(READY)) == READY
    os.close(master)
    assert process.wait() == 1
    assert "is lost" in process.stderr


@serial
@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGINT])
def test_the_link_is_its_own_to_remove(sim, programs, number):
    sim().process.stop(signal.SIGKILL)
    starter = sim()
    assert "File exists" in programs.run("devicenet-sim", "--pty", starter.link, status=1).stderr
    for _ in range(1000):  # A repeated signal must not kill it while it cleans up.
        starter.process.send_signal(number)
    assert starter.process.wait() == 0
    assert not starter.link.is_symlink()
    starter.link.write_text("precious")
    programs.run("devicenet-sim", "--pty", starter.link, status=1)
    assert starter.link.read_text() == "precious"


@serial
def test_it_runs_in_a_shells_background(programs, tmp_path, cleanup):
    master, slave = os.openpty()
    cleanup.callback(os.close, master)
    os.write(master, b"status\n")
    # The line is there to be read from the start, but is not its to read until fg.
    shell = programs.start(
        "setsid", "--ctty", "bash", "-c",
        'exec 3>&2 2>&0; set -m; "$0" --pty "$1" 2>&3 & echo "pid $!";'
        'until [ -L "$1" ]; do sleep 0.01; done; mbpoll -m rtu -1 -o 10 -r 2 "$1" && fg',
        programs.path("devicenet-sim"), tmp_path / "line", stdin=slave)
    os.close(slave)
    cleanup.callback(os.kill, int(shell.wait_for("pid ").split()[1]), signal.SIGTERM)
    shell.wait_for("[2]:")
    shell.wait_for("unit 1: stopped, 0.0 A")


@serial
@pytest.mark.parametrize("arguments, words", [
    ("", "give one of --pty, --device, --can and --tcp"),
    ("--pty x --can y", "only one"),
    ("--pty x --fast", 'unknown option "--fast"'),
    ("--pty", "--pty needs a value"),
    ("--pty x --unit 0", "list of units from 1 to 247"),
    ("--pty x --unit 8-1", "list of units from 1 to 247"),
    ("--pty x --baud 14400", "not a supported baud rate"),
    ("--pty x --set overload_class=41", "0 to 40 s"),
    ("--pty x --map nonesuch", "benshaw-mx"),
    ("--can x --pace", "for a serial line"),
    ("--pty x --do busy", '--do "busy": usage:'),
    ("--pty x --do 'unit 2 dead on'", "there is no unit 2"),
    ("--pty x --map benshaw-mx --do 'forget relay_1'", "the map has no relay_1"),
    ("--can x --do 'echo on'", "has no echo"),
    pytest.param("--pty x" + "".join(f" --do 'busy {40001 + n}'" for n in range(17)),
                 "already has 16", id="17 behaviours"),
])
def test_bad_usage(programs, tmp_path, arguments, words):
    refusal = programs.run("devicenet-sim", *shlex.split(arguments), status=2, cwd=tmp_path)
    assert words in refusal.stderr


@pytest.mark.socketcan
def test_the_can_loopback(programs, bus):
    process = programs.start("devicenet-sim", "--can", bus, "--unit", "1,2")
    process.wait_for("ready on")
    programs.run("isotpsend", "-s", "602", "-d", "702", bus, input="02 06 00 00 00 01 48 39\n")
    process.wait_for("unit 2: starting")
    with socket.socket(socket.AF_CAN, socket.SOCK_DGRAM, socket.CAN_ISOTP) as link:
        link.settimeout(TIMEOUT)
        link.bind((bus, 0x701, 0x601))
        link.send(READ_STATUS[:-1])
        link.send(READ_STATUS)
        assert link.recv(256) == READY
