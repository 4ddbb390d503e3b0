"""What is special about each real starter and drive, tried on its model in starters/."""

import itertools
import json
import re
import struct
from datetime import datetime

import pytest

from contrary import RUN
from keypad import READY, connect
from panel import Motor
from starters import (MODELS, A1000, S811, Acs355, Ats22, Ats48, Aucom, PowerFlex525, Pstx,
                      Sirius3rw5)
from starters.device import COAST, FORWARD, JOG_FORWARD, JOG_REVERSE, RAMP, REVERSE, Drive
from starters.links import Tcp, Uart

pytestmark = pytest.mark.bus_independent

# A custom profile that shows all, and lets each bit's position be its place in these lists.
COMMANDS = ("run", "reverse", "jog_forward", "jog_reverse", "coast", "set_2", "fault_reset",
            "user_trip")
FLAGS = ("ready", "running", "at_speed", "stopping", "tripped", "warning", "in_local", "reversing")

DRIVES = [model for model in MODELS if issubclass(model, Drive)]


def description(causes, has_speed):
    def fields(key, names):
        return [f'{{ bit = {bit}; {key} = "{name}"; }}' for bit, name in enumerate(names)]

    outputs = fields("command", COMMANDS)
    outputs += has_speed * ['{ byte = 1; type = "usint"; command = "speed_reference"; }']
    inputs = fields("point", FLAGS) + ['{ byte = 1; type = "usint"; point = "fault"; }']
    codes = " ".join(f"{cause} = {code};" for code, cause in enumerate(causes))
    return (f"description = {{ fault_codes = {{ {codes} }};\n"
            f"  outputs = ({{ instance = 1; size = 2; fields = ({', '.join(outputs)}); }});\n"
            f"  inputs = ({{ instance = 2; size = 2; fields = ({', '.join(inputs)}); }}); }};")


class Probed(Motor):
    """A motor behind that profile. A drive is asked for `percent` of its speed."""

    def __init__(self, starter, causes):
        super().__init__(starter, "custom", description(causes, isinstance(starter, Drive)), 2)
        self.causes, self.commands, self.percent = causes, (), 50

    def give(self, *commands):
        self.commands = commands
        return self.shown()

    def shown(self):
        byte = sum(1 << COMMANDS.index(command) for command in self.commands)
        flags, code = self.send(bytes([byte, self.percent]))
        return {"cause": self.causes[code],
                **{flag: bool(flags >> bit & 1) for bit, flag in enumerate(FLAGS)}}

    def expect(self, **wanted):
        """Of the flags that not every starter has, only those that this one has."""
        common = {"cause", "ready", "running", "tripped"}
        wanted = {key: wanted[key] for key in wanted.keys() & (common | self.starter.FLAGS)}
        self.wait(wanted, lambda: wanted.items() <= self.shown().items())

    def start(self, *commands):
        self.stop()
        self.give(*commands or ["run"])
        self.expect(running=True)
        self.wait("full speed", lambda: self.starter.at_speed)

    def stop(self, *commands):
        self.give(*commands)
        self.expect(ready=True, running=False, tripped=False, in_local=False)
        assert not self.starter.running

    def trip(self):
        self.starter.trip()
        self.expect(ready=False, running=False, tripped=True)


@pytest.fixture
def causes(root):
    return re.findall(r'^CAUSE\(\w+, "(\w+)"', (root / "lib/starter/causes.def").read_text(), re.M)


@pytest.fixture
def on_each(panel, causes):
    """on_each(scenario, wanted) runs it on every model that is wanted, each on its own line."""
    def run(scenario, wanted=lambda model: True):
        for model in filter(wanted, MODELS):
            panel.wire(Uart, [Probed(model(), causes)])
        panel.run(scenario)
    return run


@pytest.fixture
def operate(control_socket):
    """As devicenetctl, which the sanitizers make too slow to start for each point."""
    def ask(*words):
        answer = {}
        with connect(control_socket) as client:
            client.send(" ".join(map(str, words)).encode())
            while "result" not in answer:
                answer.update(json.loads(client.recv(65536)))
        return answer
    return ask


@pytest.fixture
def get(operate):
    """get(motor, point) gives None if the map lacks the point."""
    def read(motor, point):
        answer = operate("get", motor.mac_id, point)
        if "is not in this starter's map" not in (answer["message"] or ""):
            return answer["point"]["value"]
    return read


def test_the_flags_follow_the_ramps(on_each):
    def scenario(motor):
        starter = motor.starter
        motor.stop()
        motor.expect(at_speed=False, stopping=False, warning=False, reversing=False)
        starter.ramps_held = True
        motor.give("run")
        motor.expect(running=True, at_speed=False, stopping=False, reversing=False)
        starter.ramps_held = False
        motor.expect(running=True, at_speed=True, stopping=False, warning=False)
        starter.warning = True
        motor.expect(running=True, warning=True, tripped=False)
        starter.warning = False
        motor.expect(warning=False)
        starter.ramps_held = True
        motor.give()
        motor.wait("a soft stop", lambda: starter.stopping)
        motor.settle()
        motor.expect(running=True, at_speed=False, stopping=True)
        starter.ramps_held = False
        motor.stop()
        assert (starter.starts, starter.stops) == ([FORWARD], [RAMP])

    on_each(scenario)


def test_the_meters_have_their_units(on_each, get):
    def scenario(motor):
        starter = motor.starter
        motor.start()
        offered = {meter.point for meter in starter.METERS.values()
                   if get(motor, meter.point) is not None}
        for point in offered | {"current"}:
            value = pytest.approx(starter.measure(point))
            motor.wait(f"{point} = {value}", lambda: get(motor, point) == value)

    on_each(scenario)


def test_the_parameters_have_their_places_and_units(on_each, get, operate):
    def scenario(motor):
        starter = motor.starter
        motor.stop()
        values = {number: get(motor, row.point) for number, row in starter.PARAMETERS.items()}
        rows = {number: starter.PARAMETERS[number] for number in values
                if values[number] is not None}
        assert rows
        for number, row in rows.items():
            assert values[number] == pytest.approx(row.initial * row.unit), row.point
            raw = row.initial + 10 if row.initial + 10 <= row.highest else row.lowest
            wanted = dict(starter.parameters)
            answer = operate("set", motor.mac_id, row.point, f"{raw * row.unit:g}")
            if "can only be read" not in (answer["message"] or ""):
                wanted[number] = raw
            assert starter.parameters == wanted, f"{row.point}: {answer}"
        # They go to a memory that wears out.
        motor.settle()
        assert starter.parameter_writes <= len(rows)
        if isinstance(starter, Acs355):
            motor.wait("a save", lambda: starter.saved == starter.parameters)

    on_each(scenario, lambda model: model.PARAMETERS and not issubclass(model, Aucom))


def test_an_aucom_has_parameter_5_in_40013(panel):
    def scenario(motor):
        motor.wait("ready", lambda: motor.send(bytes(7))[1] == 0x01)
        write_600 = bytes.fromhex("0000 00 05 04 0258")
        motor.wait("the answer", lambda: motor.send(write_600)[8:] == write_600[5:])
        assert motor.starter.parameters[40013] == 600 and motor.starter.parameter_writes == 1

    keys = "output_assembly = 102; input_assembly = 152; options = { raw_parameters = true; };"
    panel.wire(Uart, [Motor(Aucom(), "aucom", keys, input_size=10)])
    panel.run(scenario)


def test_a_pstx_takes_the_time(on_each, ctl):
    def scenario(motor):
        time = (2031, 12, 28, 23, 41, 57)
        motor.stop()
        ctl("set", motor.mac_id, "clock", (datetime(*time) - datetime(2000, 1, 1)).total_seconds())
        assert motor.starter.clock == time

    on_each(scenario, lambda model: model is Pstx)


def test_every_fault_code_has_its_cause(on_each):
    def scenario(motor):
        starter, wrong = motor.starter, {}
        for fair, codes in starter.FAULTS.items():
            for code in codes:
                motor.stop()
                starter.trip(code)
                motor.expect(tripped=True)
                if motor.shown()["cause"] not in fair.split("|") or fair.endswith("unknown"):
                    motor.settle()  # The code may be read later than the flag.
                if (cause := motor.shown()["cause"]) not in fair.split("|"):
                    wrong[code] = f"{cause}, not {fair}"
                starter.press_reset()
        assert not wrong, str(wrong)

    on_each(scenario)


def test_no_start_waits_in_a_starter_that_is_in_local(on_each):
    def scenario(motor):
        motor.stop()
        motor.starter.turn_key(to_local=True)
        motor.expect(in_local=True)
        motor.give("run")
        motor.settle()
        motor.starter.turn_key(to_local=False)
        motor.expect(in_local=False)
        motor.settle()
        assert not motor.starter.starts
        motor.start()

    on_each(scenario, lambda model: "in_local" in model.FLAGS)


def test_a_quick_stop_coasts_and_the_next_stop_does_not(on_each):
    def scenario(motor):
        motor.start()
        motor.stop("coast")
        motor.start()
        motor.stop()
        assert motor.starter.stops == [COAST if "coast" in motor.starter.ABILITIES else RAMP, RAMP]

    on_each(scenario)


def test_each_motion_is_itself_whatever_came_before(on_each):
    def scenario(motor):
        others = sorted(motor.starter.MOTIONS - {FORWARD})
        motions = [motion for other in others for motion in (other, FORWARD)]
        for motion in motions:
            motor.start("run" if motion == FORWARD else motion)
            if not motion.startswith("jog"):
                motor.expect(running=True, reversing=motion != FORWARD)
        motor.stop()
        assert motor.starter.starts == motions

    on_each(scenario, lambda model: len(model.MOTIONS) > 1)


def test_a_stop_overtakes_a_start_at_any_step(on_each):
    def scenario(motor):
        starter = motor.starter
        for requests in 0, 1, 2, 3, 5, 8, 13:
            motor.stop()
            enough = starter.requests + requests
            motor.give("run")
            motor.wait("requests", lambda: starter.requests >= enough)
            motor.give()
            motor.settle()
            assert not starter.running

    on_each(scenario)


def test_a_start_during_a_soft_stop_turns_no_motor_round(on_each):
    def scenario(motor):
        starter = motor.starter
        motor.start()
        starter.ramps_held = True
        motor.give()
        motor.wait("a soft stop", lambda: starter.stopping)
        motor.give("reverse" if REVERSE in starter.MOTIONS else "run")
        motor.settle()
        starter.ramps_held = False
        motor.stop()
        assert REVERSE not in starter.starts

    on_each(scenario)


def test_a_second_press_of_start_does_not_disturb_a_motor_that_runs(panel):
    """The PSTX has three-wire control: 0A rests, and 0B presses Start."""
    def scenario(motor):
        motor.wait("ready", lambda: motor.send(b"\x0A" + bytes(9))[0] & 0x04)
        for outputs in b"\x0B", b"\x0A", b"\x0B":
            motor.wait("running", lambda: motor.send(outputs + bytes(9))[0] & 0x40)
            motor.settle()
        assert motor.starter.at_speed and not motor.starter.stops

    for model in MODELS:
        panel.wire(Uart, [Motor(model(), "abb-pstx", input_size=24)])
    panel.run(scenario)


def test_the_second_set_is_used_for_one_start(on_each):
    def scenario(motor):
        motor.start("run", "set_2")
        assert motor.starter.set_2
        motor.start()
        assert not motor.starter.set_2

    on_each(scenario, lambda model: "set_2" in model.ABILITIES)


def test_a_reset_does_not_stop_a_motor_that_runs(on_each):
    def scenario(motor):
        motor.start()
        motor.give("run", "fault_reset")
        motor.settle()
        motor.give("run")
        motor.settle()
        assert motor.starter.at_speed and not motor.starter.stops
        motor.stop()

    on_each(scenario)


def test_no_reset_restarts_a_motor_whose_run_is_held(on_each):
    def scenario(motor):
        resets = [lambda: motor.give("run", "fault_reset")] * 2 + [motor.starter.press_reset]
        for count, reset in enumerate(resets, 1):
            motor.start()
            motor.trip()
            motor.settle()
            reset()
            motor.expect(ready=True, tripped=False)
            motor.settle()
            assert len(motor.starter.starts) == count

    on_each(scenario)


def test_a_trip_of_the_plc_trips_the_starter(on_each):
    def scenario(motor):
        motor.start()
        motor.give("run", "user_trip")
        motor.wait("a trip at the starter", lambda: motor.starter.tripped)
        motor.expect(running=False, tripped=True)
        motor.give("run")
        motor.give("run", "fault_reset")
        motor.expect(ready=True, tripped=False)
        motor.settle()
        assert not motor.starter.tripped and len(motor.starter.starts) == 1
        motor.start()

    on_each(scenario, lambda model: "trip" in model.ABILITIES)


def test_a_motor_outlasts_the_command_timeout(on_each):
    def scenario(motor):
        starter = motor.starter
        motor.start()
        end = starter.now + 1.25 * starter.SILENCE_S
        motor.wait("the time to pass", lambda: starter.now > end)
        assert starter.at_speed and not starter.stops

    on_each(scenario, lambda model: model is S811)


def test_a_drive_that_only_slows_down_is_not_stopping(on_each):
    def scenario(motor):
        motor.start()
        motor.starter.ramps_held = True
        motor.percent = 20
        motor.expect(at_speed=False)
        motor.settle()
        assert motor.starter.slope < 0 and not motor.shown()["stopping"]
        motor.starter.ramps_held = False
        motor.stop()

    on_each(scenario, lambda model: model in DRIVES)


def test_a_gv3000_program_sets_the_speed_of_every_drive(panel):
    """Horner's manual: bit 0 is Start, bit 1 is Not-stop, and 4095 is the maximum speed."""
    def scenario(motor):
        drive = motor.starter

        def poll(control, reference):
            status, _, _, feedback = struct.unpack_from(
                "<4H", motor.send(struct.pack("<3H", control, reference, 0)))
            return status & 0b111, feedback

        motor.wait("ready", lambda: poll(0b10, 2048)[0] == 0b001)
        for reference in 2048, 4095, 819, 3000:
            hertz = pytest.approx(reference / 4095 * drive.max_hertz, abs=0.06)
            poll(0b11, reference)
            motor.wait(f"{hertz} Hz", lambda: drive.running and drive.hertz == hertz)
            feedback = pytest.approx(reference, abs=8)
            motor.wait(f"feedback {feedback}", lambda: poll(0b11, reference) == (0b011, feedback))
        motor.wait("a stop", lambda: not poll(0b00, 3000)[0] and not drive.running)
        assert drive.starts == [FORWARD] and not drive.parameter_writes

    assert len(DRIVES) == 4
    for link, max_hertz in itertools.product((Uart, Tcp), (50, 60)):
        panel.wire(link, [Motor(model(max_hertz), "reliance-gv3000", input_size=18)
                          for model in DRIVES])
    panel.run(scenario)


def test_a_gv3000_program_reverses_and_jogs(panel):
    bits_of = {REVERSE: 0x10, JOG_FORWARD: 0x08, JOG_REVERSE: 0x18, FORWARD: 0}

    def scenario(motor):
        def status(control):
            return motor.send(struct.pack("<3H", control, 4095, 0))[0]

        drive = motor.starter
        motions = [motion for motion in bits_of if motion in drive.MOTIONS]
        for motion in motions:
            bits = bits_of[motion]
            motor.wait("ready", lambda: status(bits | 0b10) & 0b111 == 0b001)
            motor.wait(motion, lambda: status(bits | 0b11) & 0x12 == 0x02 | bits & 0x10)
            assert drive.hertz == (drive.JOG_HERTZ if bits & 0x08 else pytest.approx(60))
            motor.wait("a stop", lambda: not status(bits) & 0x02)
        assert drive.starts == motions

    keys = "options = { reverse_bit = 4; jog_bit = 3; };"
    panel.wire(Uart, [Motor(model(), "reliance-gv3000", keys, input_size=18) for model in DRIVES])
    panel.run(scenario)


def test_a_drive_runs_at_a_fixed_speed_for_a_program_that_gives_none(panel):
    def scenario(motor):
        motor.wait("ready", lambda: motor.send(b"\0")[0] == READY)
        motor.send(bytes([RUN]))
        motor.wait("a start", lambda: motor.starter.running)
        assert motor.starter.hertz == pytest.approx(40)

    motors = [Motor(model(50), "benshaw-micro2") for model in DRIVES]
    for motor in motors:
        motor.fixed += " speed_reference = 80;"
    panel.wire(Uart, motors)
    panel.run(scenario)


MISTAKES = [
    (A1000, 'start = { register = "holding 1"; bit = 0; function = 6; };', "function 6"),
    (Acs355, 'thermal = { register = "40032"; };', "a read of 40032"),
    (Ats22, 'thermal = { register = "holding 752"; };', "a read of 752"),
    (Ats48, 'start = { register = "holding 400"; sequence = (6, 15); };', "15 before"),
    (PowerFlex525, 'start = { register = "holding 0x2000"; value = 0x32; };', "both direction"),
    (S811, "keep_alive = false;", "timeout of 2 s"),
    (Sirius3rw5, 'start = { register = "coil 0x8205"; }; stop = { register = "coil 0x8205"; '
                 "value = 0; };", "must be 0"),
]


def test_the_models_catch_a_mistake_in_a_map(panel, causes, tmp_path):
    def scenario(motor):
        with pytest.raises(AssertionError):
            motor.start()
            motor.wait("a violation", lambda: False)
        assert any(motor.violation in violation for violation in motor.starter.violations)

    for model, point, violation in MISTAKES:
        motor = Probed(model(), causes)
        motor.map, motor.violation = tmp_path / f"{model.MAP}.conf", violation
        motor.map.write_text(f'base = "{model.MAP}"; points = {{ {point} }};\n')
        panel.wire(Uart, [motor])
    panel.run(scenario, violations_fail=False)
