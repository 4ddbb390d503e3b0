"""devicenet-sim, driven by mbpoll and can-utils. Register n here is the manuals' 40000 + n."""

import fcntl
import os
import re
import select
import signal
import socket
import subprocess
import termios

import pytest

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
def test_bad_commands_say_what_is_wrong(sim):
    starter = sim()
    for command, words in [
        ("strat", 'did you mean "start"'),
        ("get curent", 'did you mean "current"'),
        ("get 256", "1 to 255"),
        ("set 1 -21474836480", "-2147483648 to 2147483647"),
        ("set numbered 1", "goes by its number"),
        ("set current 1", "current is read-only"),
        ("set motor_fla 1.25", "0.1 to 6553.5 A in steps of 0.1"),
        ("set motor_fla 99999999999999999999999", "0.1 to 6553.5 A"),
        ("set motor_fla", "usage: [unit LIST] set POINT VALUE"),
        ("trip \x1b[2J", 'cause "\\x1B[2J"; the causes are unknown overload'),
        ("unit 2 stop", "there is no unit 2"),
        ("silent maybe", "on or off"),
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
    ("", "give one of --pty, --device and --can"),
    ("--pty x --can y", "only one"),
    ("--pty x --fast", 'unknown option "--fast"'),
    ("--pty", "--pty needs a value"),
    ("--pty x --unit 0", "units are 1 to 247"),
    ("--pty x --unit 8-1", "units are 1 to 247"),
    ("--pty x --baud 14400", "not a supported baud rate"),
    ("--pty x --set overload_class=41", "0 to 40 s"),
    ("--pty x --map nonesuch", "benshaw-mx"),
    ("--can x --pace", "for a serial line"),
])
def test_bad_usage(programs, tmp_path, arguments, words):
    assert words in programs.run("devicenet-sim", *arguments.split(), status=2, cwd=tmp_path).stderr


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
