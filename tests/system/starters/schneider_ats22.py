"""Schneider Altistart 22 (BBV51330). Wire addresses."""

from .device import COAST, Device, Meter, Parameter, Refusal
from .modbus import ILLEGAL_FUNCTION, word

RUN, RESET, FREEWHEEL, SECOND_SET, FORCE_LOCAL = 1 << 0, 1 << 3, 1 << 10, 1 << 11, 1 << 15
STATUS = 256


class Ats22(Device):
    """`in_local` is forced by a terminal."""

    MAP = "schneider-ats22"
    CONTROL, CONTROL_IS_READABLE = 752, False
    CONTROL_BITS = RUN | RESET | FREEWHEEL | SECOND_SET | FORCE_LOCAL
    METERS = {257: Meter("current_l1"), 258: Meter("current_l2"), 259: Meter("current_l3"),
              260: Meter("voltage"), 261: Meter("thermal")}
    PARAMETERS = {
        3: Parameter("motor_fla", 1, 60), 17: Parameter("max_current", 1, 350),
        19: Parameter("ramp_time", 1, 10), 20: Parameter("decel_time", 1, 11),
        34: Parameter("kick_time", 0.1, 3), 41: Parameter("max_current_2", 1, 360),
        42: Parameter("ramp_time_2", 1, 12),
    }
    SETTINGS = {0: 62, 2: 480, 16: 30, 18: 15, 22: 1, 40: 30, 43: 0, 44: 60}
    ABILITIES = {"coast"}
    FLAGS = {"at_speed", "warning", "in_local"}
    FAULTS = {"unknown": [7]}  # The codes are not known.

    def status(self):
        share = round(31.5 * self.measure("current") / self.parameters[3])
        return {
            STATUS: min(share, 63) << 8 | word({
                0: not self.tripped, 1: self.running, 2: self.tripped, 3: self.warning, 7: True,
                14: self.in_local or self.control & FORCE_LOCAL, 15: self.slope}),
            277: self.last_fault,
        }

    def read(self, function, numbers):
        if STATUS in numbers and len(numbers) > 1:
            self.forbid("a read of the status together with other registers")
        return super().read(function, numbers)

    def write_all(self, function, values):
        if self.in_local:
            raise Refusal(ILLEGAL_FUNCTION)
        super().write_all(function, values)

    def obey(self, rising):
        if rising & RESET:
            self.reset()

    def follow(self):
        if self.control & FREEWHEEL:
            self.stop(COAST)
        elif not self.control & RUN:
            self.stop()
        elif not self.control & FORCE_LOCAL:
            self.start(set_2=bool(self.control & SECOND_SET))
