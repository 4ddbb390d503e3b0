"""
The profiles of conf/profiles/, in front of the models of real starters. The bytes are the vendors'
manuals'. tests/lib/profiles/shipped/ tests every bit.
"""

import re
import struct
from typing import NamedTuple

import pytest

from keypad import with_timing
from panel import Motor
from starters import (A1000, S811, Acs355, Ats22, Ats48, Aucom, Mx, PowerFlex40, PowerFlex525, Pstx,
                      Sirius3rw5, SmallAucom)
from starters.device import COAST, FORWARD, RAMP, REVERSE
from starters.links import Uart

pytestmark = pytest.mark.bus_independent

DRIVES = Acs355, PowerFlex40, PowerFlex525, A1000
SIMULATED = """quick_connect = true; backend = { type = "sim";
    set = { ramp_time = 0; drive_accel_time = 0.1; drive_decel_time = 0.1; }; };"""


class Face(NamedTuple):
    """The first byte of the default assemblies, and the bytes that follow it in the output."""

    models: tuple
    rest: bytes = b""
    start: int = 0x01
    stop: int = 0x00
    reset: int = 0x04
    running: int = 0x04
    tripped: int = 0x01


RPM_900 = struct.pack("<xh", 900)
FACES = {
    "odva-starter": Face((Mx, Ats48, Sirius3rw5)),
    "ab-armorstart": Face((Pstx, SmallAucom, Ats22)),
    "ab-e3": Face((S811, Mx, Aucom)),
    "eaton-dsnap": Face((S811, Ats22, Sirius3rw5)),
    "ab-smc-flex": Face((Aucom, Pstx, Ats48, Mx), bytes(3), 0x02, 0x01, 0x08, 0x02, 0x80),
    "odva-drive": Face((Acs355, PowerFlex525), RPM_900),
    "ab-160": Face((PowerFlex40, A1000), RPM_900),
    "ab-powerflex": Face((PowerFlex525, A1000), struct.pack("<xh", 15123), 0x02, 0x01, 0x08, 0x02,
                         0x80),
}


def test_no_profile_is_left_out(root):
    assert {path.stem for path in root.glob("conf/profiles/*.conf")} == set(FACES)
    for name in FACES:
        assert (root / f"tests/lib/profiles/shipped/test_{name.replace('-', '_')}.c").exists()
        assert f"`{name}`" in (root / "README.md").read_text()


def test_each_starts_stops_trips_and_resets(panel):
    def scenario(motor):
        face, starter = FACES[motor.profile], motor.starter

        def expect(command, status):
            motor.wait(f"status {status:#04x}", lambda: status == motor.send(
                bytes([command]) + face.rest)[0] & (face.running | face.tripped))
            assert starter.running == (status == face.running)

        def start(count):
            expect(0, 0)
            motor.settle()
            expect(face.start, face.running)
            assert starter.starts == [FORWARD] * count

        start(1)
        expect(face.stop, 0)
        start(2)
        starter.trip()
        expect(face.start, face.tripped)
        expect(face.start | face.reset, 0)
        start(3)
        expect(face.stop, 0)

    for name, face in FACES.items():
        panel.wire(Uart, [Motor(model(), name) for model in face.models])
    panel.run(scenario)


class Speeds(NamedTuple):
    """Command words, the status bits that show each direction, and the counts of 1 Hz."""

    profile: str
    keys: str
    per_hertz: float
    rest: int
    stop: int
    forward: int
    reverse: int
    mask: int
    shown: tuple


ODVA = "output_assembly = 21; input_assembly = 71;"
SPEEDS = [
    Speeds("odva-drive", ODVA, 30, 0x60, 0x60, 0x61, 0x62, 0x0C, (0x04, 0x08)),
    Speeds("ab-160", ODVA, 30, 0x40, 0x40, 0x41, 0x42, 0x0C, (0x04, 0x08)),
    Speeds("ab-powerflex", "", 15123 / 60, 0x00, 0x01, 0x12, 0x22, 0x0E, (0x0E, 0x02)),
    Speeds("ab-powerflex", "output_assembly = 101; input_assembly = 151;", 10,
           0x00, 0x01, 0x12, 0x22, 0x0E, (0x0E, 0x02)),
]


def test_each_drive_profile_sets_the_speed_and_direction_of_every_drive(panel):
    def scenario(motor):
        drive, speeds = motor.starter, motor.speeds

        def poll(command, hertz):
            status, feedback = struct.unpack("<Hh", motor.send(
                struct.pack("<Hh", command, round(hertz * speeds.per_hertz))))
            return status & speeds.mask, feedback / speeds.per_hertz

        for command, shown in zip((speeds.forward, speeds.reverse), speeds.shown):
            poll(speeds.rest, 20)
            motor.settle()
            poll(speeds.rest, 20)
            for hertz in 20, 45:
                wanted = pytest.approx(hertz, abs=0.11)
                motor.wait(f"{hertz} Hz", lambda: poll(command, hertz) == (shown, wanted))
                assert drive.hertz == wanted
            motor.wait("a stop", lambda: not poll(speeds.stop, 45)[1] and not drive.running)
        assert drive.starts == [FORWARD, REVERSE] and not drive.parameter_writes

    for speeds in SPEEDS:
        motors = [Motor(model(50), speeds.profile, speeds.keys) for model in DRIVES]
        for motor in motors:
            motor.speeds = speeds
        panel.wire(Uart, motors)
    panel.run(scenario)


def test_an_smc_flex_program_has_both_stops(panel):
    def scenario(motor):
        def expect(command, status):
            motor.wait(f"status {status:#06x}", lambda: status == struct.unpack(
                "<HH", motor.send(struct.pack("<HH", command, 0)))[0] & 0x0802)

        for stop in 0x01, 0x04:
            expect(0x00, 0x0800)
            expect(0x02, 0x0802)
            motor.wait("42.0 A", lambda: motor.send(bytes(4))[2:] == struct.pack("<H", 420))
            expect(stop, 0x0800)
        assert motor.starter.stops == [COAST, RAMP]

    panel.wire(Uart, [Motor(model(), "ab-smc-flex") for model in (Aucom, Ats22)])
    panel.run(scenario)


@pytest.fixture
def simulated(daemon):
    """Each profile on a simulated starter, by MAC ID."""
    names = dict(enumerate(FACES, 1))
    daemon(",".join(f'{{ mac_id = {mac_id}; profile = "{name}"; {SIMULATED} }}'
                    for mac_id, name in names.items()))
    return names


def test_each_eds_verifies(programs, simulated, bus, root):
    for mac_id, name in simulated.items():
        programs.run("devicenet-master", "-i", bus, "--quick", "-e", root / f"eds/{name}.eds",
                     "verify", "--write", mac_id)


def test_the_manuals_table_of_outputs(programs, simulated, bus, root, tmp_path):
    page = (root / "man/devicenet-profiles.7").read_text()
    rows = {row[0]: row[1:] for row in
            re.findall(r"^\.It (.*) Ta ((?:byte|dword) \w+) Ta (.*) Ta (.*)", page, re.M)}
    script = ""
    for mac_id, name in simulated.items():
        stop, start, reset = rows.get(name, rows["the others"])
        face = FACES[name]
        shows = f"expect input byte & {face.running | face.tripped} =="
        script += f"""
            node {mac_id}
            poll every 10ms epr 5s
            set 0xC7/1/2 usint 8
            output {stop}
            {shows} {face.tripped} within 5s
            output {reset}
            {shows} 0 within 5s
            output {start}
            {shows} {face.running} within 5s
            output {stop}
            {shows} 0 within 5s
            release"""
    (tmp_path / "try.dns").write_text(script)
    programs.run("devicenet-master", "-i", bus, "--quick", "run", tmp_path / "try.dns")


def test_the_examples_of_the_manual(programs, daemon, bus, root, tmp_path):
    page = (root / "man/devicenet-profiles.7").read_text()
    configuration = re.search(r"nodes = \((.*?)\);\n\.Ed", page, re.S)[1]
    files = dict(re.findall(r"^\.Pa (\S+) :\n\.Bd.*?\n(.*?)^\.Ed", page, re.S | re.M))
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    programs.start("devicenet-sim", "--pty", tmp_path / "line", "--map", "benshaw-mx",
                   "--set", "ramp_time=0").wait_for("ready on")
    gateway = daemon(",".join([
        with_timing(configuration).replace("/dev/ttyUSB0", str(tmp_path / "line"))
        .replace("mac_id", "quick_connect = true; mac_id"),
        *(f'{{ mac_id = {mac_id}; profile = "custom"; description = "{name}"; {SIMULATED} }}'
          for mac_id, name in enumerate(files, 6))]))
    gateway.wait_for(") answers")
    assert list(files) == ["small-e3.conf", "powerflex-40.conf"]
    (tmp_path / "try.dns").write_text("""
        node 5-6
        poll
        output 00
        wait 200ms
        output 01
        expect input bit 2 on within 5s
        node 6
        expect input uint at 2 800 within 5s    # 8.00 A
        node 7
        poll
        output 00 00 C2 01
        wait 200ms
        output 02 00 C2 01
        expect input 0F 01 C2 01 within 5s      # 45.0 Hz
        """)
    programs.run("devicenet-master", "-i", bus, "--quick", "run", tmp_path / "try.dns")
