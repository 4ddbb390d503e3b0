"""AuCom's legacy registers. The trip codes are those of the Profibus and Profinet manuals."""

from .device import COAST, Device, Meter, Parameter
from .modbus import ACKNOWLEDGE, ILLEGAL_FUNCTION, ILLEGAL_VALUE, WRITE_MANY, WRITE_ONE, word

START, STOP, RESET, QUICK_STOP, FORCE_TRIP, START_SET_1, START_SET_2 = range(1, 8)
READY, STARTING, RUNNING, STOPPING, TRIPPED = 1, 2, 3, 4, 6
NETWORK_TRIP, NO_TRIP = 16, 255


class Aucom(Device):
    """The registers from 40600 on differ between revisions, so it has none of them."""

    MAP = "aucom-legacy"
    FIRST, CONTROL, CONTROL_IS_READABLE = 40001, 40002, False
    LONGEST_READ = 119
    METERS = {40005: Meter("current"), 40006: Meter("thermal")}
    PARAMETERS = dict.fromkeys(range(40009, 40201), Parameter("numbered", 1, 0))
    SETTINGS = {40007: 6 << 3, 40008: 1}
    ABILITIES = {"coast", "set_2", "trip"}
    FLAGS = {"at_speed", "stopping"}
    FAULTS = {
        "start_time": [1], "overload": [2, 32], "motor_temperature": [3, *range(37, 44)],
        "current_imbalance": [4], "frequency": [5], "phase_order": [6],
        "instant_overcurrent|overcurrent": [7, 59], "mains_loss": [8], "undercurrent": [9],
        "starter_temperature": [10, 34], "motor_connection": [11], "external": [12, 24],
        "settings": [13, 14, 23], "starter_link": [15], "network|starter_link": [NETWORK_TRIP],
        "internal": [17], "ground_fault": [20], "bypass": [25], "phase_loss": [26, 27, 28],
        "shorted_scr_l1": [29], "shorted_scr_l2": [30], "shorted_scr_l3": [31],
        "control_voltage": [49], "keypad": [56],
    }

    def status(self):
        state = (TRIPPED if self.tripped else READY if not self.running else
                 {1: STARTING, 0: RUNNING, -1: STOPPING}[self.slope])
        # The first start shows it the phase sequence.
        return {40003: state | word({4: self.starts, 6: self.starts}), 40004: self.fault or NO_TRIP}

    def read(self, function, numbers):
        if 40008 in numbers and 40009 in numbers:
            self.forbid("a read across 40008 and 40009", ACKNOWLEDGE)
        return super().read(function, numbers)

    def write_all(self, function, values):
        if function != (WRITE_ONE if self.CONTROL in values else WRITE_MANY):
            self.forbid(f"function {function} at {min(values)}", ILLEGAL_FUNCTION)
        super().write_all(function, values)

    def obey(self, rising):
        if self.control in (START, START_SET_1, START_SET_2):
            self.start(set_2=self.control == START_SET_2)
        elif self.control == STOP:
            self.stop()
        elif self.control == QUICK_STOP:
            self.stop(COAST)
        elif self.control == RESET:
            self.reset()
        elif self.control == FORCE_TRIP:
            self.fail(NETWORK_TRIP)
        else:
            self.forbid(f"the command {self.control}", ILLEGAL_VALUE)


class SmallAucom(Aucom):
    MAP = "aucom-legacy-small"
    METERS = {**Aucom.METERS, 40005: Meter("current", 0.1)}
