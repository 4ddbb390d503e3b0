"""
ABB PSTX on its built-in port: the telegrams of 1SFC132090M0201, at wire addresses. Its
programmable inputs are set as the top of the map tells the installer to.
"""

from .device import FORWARD, JOG_FORWARD, JOG_REVERSE, REVERSE, Device, Meter, Parameter
from .modbus import READ_COILS, READ_INPUTS, WRITE_COILS, WRITE_MANY, bits_of, word

START, NOT_STOP, RESET, AUTO, SLOW_REVERSE, SLOW_FORWARD = (1 << bit for bit in range(6))
START_REVERSE, TOGGLE, USER_TRIP, TO_REMOTE = 1 << 12, 1 << 15, 1 << 16, 1 << 17
SPARE, REFRESH = 1 << 6 | 1 << 13 | 7 << 29, 1 << 28
MOTION_OF = {START: FORWARD, START_REVERSE: REVERSE, SLOW_FORWARD: JOG_FORWARD,
             SLOW_REVERSE: JOG_REVERSE}

OUTPUTS, RETURN_VALUE, TASK = range(0x100, 0x120), 0x200, range(0x300, 0x303)
NO_TASK, GET_LOW, CHANGE, SET_CLOCK, GET_HIGH = range(5)
NO_RESPONSE, EXECUTED, NOT_EXECUTED = range(3)
ILLEGAL_NUMBER, LIMIT_VIOLATED, INVALID_TASK = 0, 3, 6
UPDATE_S = 0.02

# The event codes are not known. These stand for one in group 0, and one in group 1.
A_FAULT, A_PROTECTION = 1000, 2000


class Pstx(Device):
    """The numbers of its parameters are those of its fieldbus tasks."""

    MAP = "abb-pstx"
    FUNCTIONS = {READ_COILS, READ_INPUTS, WRITE_COILS, WRITE_MANY}
    CONTROL_BITS = 0xFFFFFFFF & ~(SPARE | REFRESH)
    METERS = dict(enumerate((
        Meter("current", 0.1), Meter("current_l1", 0.1), Meter("current_l2", 0.1),
        Meter("current_l3", 0.1), Meter("voltage", 0.1), Meter("thermal"),
        Meter("power_factor", 0.01), Meter("power", 10), Meter("frequency", 0.1)), 0x201))
    PARAMETERS = {24: Parameter("kick_time", 0.01, 50)}
    MOTIONS = {FORWARD, REVERSE, JOG_FORWARD, JOG_REVERSE}
    ABILITIES = {"trip"}
    FLAGS = {"at_speed", "warning", "in_local", "reversing"}
    FAULTS = {"unknown": [A_FAULT, A_PROTECTION]}

    def __init__(self):
        super().__init__()
        self.task = dict.fromkeys(TASK, 0)
        self.response, self.return_value, self.toggle = NO_RESPONSE, 0, False
        self.clock = None  # (year, month, day, hour, minute, second), once it has been set

    def table(self, function):
        if function == READ_INPUTS:
            return {RETURN_VALUE: self.return_value, 0x20A: self.fault or 0}
        inputs = self.response << 3 | word({
            0: self.control & AUTO and not self.in_local, 1: self.tripped or self.warning,
            2: not self.tripped, 5: self.toggle, 6: self.running,
            7: self.at_speed and self.motion in (FORWARD, REVERSE), 8: self.fault == A_FAULT,
            9: self.fault == A_PROTECTION, 10: self.warning, 11: self.in_local,
            12: self.motion == REVERSE, 13: self.control >> 10 & 1, 14: self.control >> 11 & 1})
        return {**dict(enumerate(bits_of(inputs, 16))),
                **dict(zip(OUTPUTS, bits_of(self.control, 32)))}

    def write_all(self, function, values):
        table = (self.task if function == WRITE_MANY else
                 dict(zip(OUTPUTS, bits_of(self.control, 32))))
        if values.keys() - table.keys():
            self.forbid(f"a write to {self.name(min(values))} with function {function}")
        table.update(values)
        if function == WRITE_COILS:
            self.command(word(dict(enumerate(table.values()))))

    def obey(self, rising):
        if sum(bool(self.control & bit) for bit in MOTION_OF) > 1:
            self.violations.append(f"several motions in {self.control:#010x}")
        if rising & RESET:
            self.reset()
        if rising & TO_REMOTE:
            self.in_local = False
        if bool(self.control & TOGGLE) != self.toggle:
            self.later(UPDATE_S, self._finish_task)

    def follow(self):
        """The manual warns that a Start that is present starts the motor when control returns."""
        if self.control & USER_TRIP:
            self.fail(A_PROTECTION)
        if not self.control & AUTO:
            return
        asked = [motion for bit, motion in MOTION_OF.items() if self.control & bit]
        if not self.control & NOT_STOP or self.motion in {JOG_FORWARD, JOG_REVERSE} - {*asked}:
            self.stop()
        elif asked:
            self.start(asked[0])

    def _finish_task(self):
        if bool(self.control & TOGGLE) != self.toggle:
            self.response, self.return_value = self._run_task(*self.task.values())
            self.toggle = not self.toggle

    def _run_task(self, control, second, third):
        task, number = control >> 12 & 7, control & 0x7FF
        if task == NO_TASK:
            return NO_RESPONSE, 0
        if task == SET_CLOCK:
            self.clock = (2000 + (second >> 9 & 63), second >> 5 & 15, second & 31,
                          third >> 11, third >> 5 & 63, (third & 31) << 1 | second >> 15)
            return EXECUTED, 0
        if task > GET_HIGH:
            return NOT_EXECUTED, INVALID_TASK
        if number not in self.parameters:
            return NOT_EXECUTED, ILLEGAL_NUMBER
        if task != CHANGE:
            return EXECUTED, self.parameters[number] if task == GET_LOW else 0
        if third:
            return NOT_EXECUTED, LIMIT_VIOLATED
        self.write(number, second)
        return EXECUTED, 0
