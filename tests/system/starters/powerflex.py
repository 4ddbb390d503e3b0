"""Allen-Bradley PowerFlex 525 (520-UM001, appendix C) and 40 (22B-UM001). Wire addresses."""

from .device import FORWARD, JOG_FORWARD, JOG_REVERSE, REVERSE, Drive, Meter, Parameter
from .modbus import word

STOP, START, JOG, CLEAR_FAULTS, TO_FORWARD, TO_REVERSE = (1 << bit for bit in range(6))


class PowerFlex(Drive):
    CONTROL, REFERENCE = 0x2000, 0x2001
    CONTROL_BITS = 0x3F
    HERTZ = None  # of 1 in the reference
    SILENCE_S, LINK_FAULT = 5, 81
    MOTIONS = {FORWARD, REVERSE, JOG_FORWARD, JOG_REVERSE}
    FLAGS = {"at_speed", "in_local", "reversing"}
    FAULTS = {
        "external": [2], "mains_loss": [3], "undervoltage": [4], "overvoltage": [5],
        "stall": [6], "overcurrent": [63], "overload": [7],
        "starter_temperature": [8], "drive_overload": [64],
        "instant_overcurrent": [12, 41, 42, 43], "ground_fault": [13, 38, 39, 40], "settings": [80],
        "starter_link": [81], "memory": [100], "internal": [70, 122], "unknown": [29, 33],
    }

    # With neither direction bit, it keeps the last direction.
    set_to_reverse = False

    @property
    def asked_hertz(self):
        return self.reference * self.HERTZ

    def status(self):
        return {
            0x2100: word({
                0: not self.tripped, 1: self.running, 2: not self.set_to_reverse,
                3: self.running and not self.reversing, 4: self.slope > 0, 5: self.slope < 0,
                6: self.warning and "warning" in self.FLAGS, 7: self.tripped, 8: self.at_speed,
                9: True, 10: not self.in_local, 12: True}),
            0x2101: self.fault or 0,
        }

    def obey(self, rising):
        direction = self.control & (TO_FORWARD | TO_REVERSE)
        if direction == TO_FORWARD | TO_REVERSE:
            self.violations.append("both direction bits")
            self.set_to_reverse = not self.set_to_reverse
        elif direction:
            self.set_to_reverse = direction == TO_REVERSE
        self.turn(REVERSE if self.set_to_reverse else FORWARD)
        if self.control & STOP:
            self.stop()
        elif rising & START:
            self.start(REVERSE if self.set_to_reverse else FORWARD)
        elif rising & JOG:
            self.start(JOG_REVERSE if self.set_to_reverse else JOG_FORWARD)
        if rising & CLEAR_FAULTS:
            self.reset()


class PowerFlex525(PowerFlex):
    MAP = "powerflex-525"
    HERTZ, MAXIMUM = 0.01, 44
    METERS = {0x2103: Meter("output_frequency", HERTZ), 0x2104: Meter("current", 0.01)}
    # The units of 33, 43 and 44 are guesses.
    PARAMETERS = {
        33: Parameter("motor_fla", 0.1, 600), 41: Parameter("drive_accel_time", 0.01, 1000),
        42: Parameter("drive_decel_time", 0.01, 1100), 43: Parameter("min_frequency", HERTZ, 0),
        44: Parameter("max_frequency", HERTZ, 6000),
    }
    SETTINGS = {46: 3, 47: 3, **dict.fromkeys(range(121, 128), 0)}
    FAULTS = {
        **PowerFlex.FAULTS, "external": [2, 94], "safety_input": [59],
        "starter_temperature": [8, 9], "undercurrent": [15], "motor_connection": [21],
        "settings": [48, 80], "starter_link": [71, 81], "memory": [100, 101], "keypad": [110],
        "internal": [70, 122, 105, 106, 107, 109, 111, 114, 125, 126, 127],
        "unknown": [29, 33, 72, 73, 82, 83, 91],
    }

    def status(self):
        return {**super().status(), 0x2102: self.reference, 0x2105: 650,
                0x2106: round(4600 * self.hertz / self.max_hertz)}


class PowerFlex40(PowerFlex):
    MAP = "powerflex-40"
    HERTZ = 0.1
    METERS = {3: Meter("current", 0.01), 0x2103: Meter("output_frequency", HERTZ)}
    # The unit of 33 is a guess. Those of 34 and 35, the frequency limits, are not known.
    PARAMETERS = {
        33: Parameter("motor_fla", 0.1, 600), 39: Parameter("drive_accel_time", 0.1, 100),
        40: Parameter("drive_decel_time", 0.1, 110),
    }
    SETTINGS = {36: 5, 38: 5, **dict.fromkeys(range(103, 108), 0)}
    FLAGS = PowerFlex.FLAGS | {"warning"}
