"""ABB ACS355 with the DCU profile: its user's manual, and those of the ACS550 and ACH550."""

from .device import COAST, FORWARD, RAMP, REVERSE, Drive, Meter, Parameter
from .modbus import word

STOP, START, TO_REVERSE, RESET = 1 << 0, 1 << 1, 1 << 2, 1 << 4
BY_RAMP, BY_EMERGENCY_RAMP, BY_COASTING = 1 << 7, 1 << 8, 1 << 9
WAYS_TO_STOP = BY_RAMP | BY_EMERGENCY_RAMP | BY_COASTING
SAVE = 41607


class Acs355(Drive):
    MAP = "abb-acs355"
    FIRST, CONTROL, REFERENCE = 40001, 40031, 40002
    CONTROL_BITS = STOP | START | TO_REVERSE | RESET | WAYS_TO_STOP
    METERS = {40102: Meter("speed"), 40103: Meter("output_frequency", 0.1),
              40104: Meter("current", 0.1)}
    PARAMETERS = {42202: Parameter("drive_accel_time", 0.1, 50),
                  42203: Parameter("drive_decel_time", 0.1, 60)}
    SETTINGS = {41001: 10, 41003: 3, 41103: 8, 41604: 8, 43018: 1, 45305: 1, 49802: 1, SAVE: 0,
                **dict.fromkeys(range(40005, 40013), 0)}
    MOTIONS = {FORWARD, REVERSE}
    ABILITIES = {"coast"}
    FLAGS = {"at_speed", "stopping", "warning", "in_local", "reversing"}
    FAULTS = {
        "overcurrent|instant_overcurrent": [1], "overvoltage": [2], "starter_temperature": [3],
        "instant_overcurrent": [4], "undervoltage": [6], "motor_temperature|overload": [9],
        "keypad": [10], "stall": [12], "external": [14, 15], "ground_fault": [16],
        "internal": [18, 19, 20, 21], "phase_loss": [22], "starter_link": [28],
        "internal|unknown": [26], "settings|unknown": [11], "external|unknown": [7, 8],
        "unknown": [23, 24],
    }

    def __init__(self, max_hertz=60):
        super().__init__(max_hertz)
        self.saved = dict(self.parameters)

    @property
    def asked_hertz(self):
        return min(self.reference, 0x10000 - self.reference) / 20000 * self.max_hertz

    @property
    def asked_direction(self):
        """A negative reference inverts the bit."""
        return FORWARD if bool(self.control & TO_REVERSE) == (self.reference >= 0x8000) else REVERSE

    def status(self):
        return {
            40033: word({
                0: not self.tripped, 1: True, 2: self.running and not self.stopping,
                3: self.running, 4: not self.hertz, 5: self.slope > 0, 6: self.slope < 0,
                7: self.at_speed, 10: self.asked_direction == REVERSE, 11: self.reversing,
                12: self.in_local, 15: self.tripped}),
            40034: word({0: self.warning}),
            40401: self.last_fault,
        }

    def write(self, number, value):
        if number != SAVE:
            super().write(number, value)
        elif value:
            self.saved = dict(self.parameters)

    def obey(self, rising):
        if (self.control & WAYS_TO_STOP).bit_count() > 1:
            self.violations.append(f"several ways to stop in {self.control:#06x}")
        if rising & RESET:
            self.reset()

    def follow(self):
        """Start may be a level, yet only Stop is sure to stop."""
        if self.control & STOP:
            self.stop(COAST if self.control & BY_COASTING else RAMP)
            return
        if not self.stopping:
            self.turn(self.asked_direction)
        if self.control & START:
            self.start(self.asked_direction)
