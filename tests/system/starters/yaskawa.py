"""Yaskawa A1000 (SIEP C710616 27), set to its terminals, with H5-12 = 0. Wire addresses."""

from .device import FORWARD, REVERSE, Drive, Meter
from .modbus import READ, WRITE_MANY, word

RUN_FORWARD, RUN_REVERSE, EXTERNAL_FAULT, RESET = (1 << bit for bit in range(4))
REFERENCE_FROM_PORT, RUN_FROM_PORT = 1 << 4, 1 << 5


class A1000(Drive):
    """
    No parameter's address is known. So there is nothing for 0x0910 to apply, or for 0x0900 to wear
    the memory with, and a write to either is a violation.
    """

    MAP = "yaskawa-a1000"
    FUNCTIONS = {READ, WRITE_MANY}
    CONTROL, REFERENCE = 0x0001, 0x0002
    CONTROL_BITS = 0x3F
    METERS = {0x0024: Meter("output_frequency", 0.01), 0x0026: Meter("current", 0.1),
              0x003E: Meter("speed")}
    MOTIONS = {FORWARD, REVERSE}
    ABILITIES = {"trip"}
    FLAGS = {"at_speed", "warning", "reversing"}
    FAULTS = {"unknown": [7]}  # The codes are not known.

    @property
    def asked_hertz(self):
        return self.reference * 0.01 if self.control & REFERENCE_FROM_PORT else 0

    def status(self):
        return {
            0x003F: round(10000 * self.hertz / self.max_hertz),
            0x004B: word({
                0: self.running, 1: not self.hertz, 2: self.reversing, 4: self.at_speed,
                5: not self.tripped, 6: self.warning, 7: self.tripped,
                14: self.control & REFERENCE_FROM_PORT, 15: self.control & RUN_FROM_PORT}),
            0x0080: self.fault or 0,
        }

    def obey(self, rising):
        if self.control & RUN_FORWARD and self.control & RUN_REVERSE:
            self.violations.append("both run bits")
        if rising & RESET:
            self.reset()

    def follow(self):
        if self.control & EXTERNAL_FAULT:
            self.fail(self.FAULTS["unknown"][0])
        run = self.control & RUN_FROM_PORT and self.control & (RUN_FORWARD | RUN_REVERSE)
        if motion := {RUN_FORWARD: FORWARD, RUN_REVERSE: REVERSE}.get(run):
            self.turn(motion)
            self.start(motion)
        else:
            self.stop()
