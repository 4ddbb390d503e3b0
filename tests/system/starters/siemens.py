"""Siemens SIRIUS 3RW5 with its Modbus module (A5E43676481002A). Wire addresses."""

from .device import FORWARD, HIGH_FIRST, JOG_FORWARD, Device, Meter
from .modbus import (READ, READ_COILS, READ_DISCRETES, READ_INPUTS, WRITE_COIL, WRITE_COILS,
                     WRITE_MANY, WRITE_ONE, bits_of, word)

CLOCKWISE, RESET, SELF_TEST, CREEP = 0, 3, 5, 6
RESET_S, LAG_S = 0.02, 0.06


def swapped(value):
    """Bits are numbered from the high byte of a register."""
    return value >> 8 | value << 8 & 0xFF00


class Sirius3rw5(Device):
    """It has no fault codes. In their place stand the addresses of its flags."""

    MAP = "siemens-3rw5"
    FUNCTIONS = {READ_COILS, READ_DISCRETES, READ, READ_INPUTS, WRITE_COIL, WRITE_ONE, WRITE_COILS,
                 WRITE_MANY}
    CONTROL = 0x8200
    CONTROL_BITS = word({CLOCKWISE: True, RESET: True, CREEP: True})
    METERS = {0x880F + 2 * phase: Meter(f"current_l{phase + 1}", 0.01, HIGH_FIRST)
              for phase in range(3)}
    FLAGS = {"at_speed", "stopping", "warning", "in_local"}
    FAULTS = {"internal": [0x801C], "overload": [0x8018], "motor_temperature": [0x8019],
              "starter_temperature|drive_overload": [0x801A], "unknown": [0x8002]}

    reset_since = None
    taken = 0  # the commands that have got through to the starter

    def _flags(self):
        share = min(round(self.measure("current") / 60 * 32), 63)
        return {
            **dict.fromkeys([*range(0x8004, 0x8008), 0x8011], False),
            **{flag: flag == self.fault for flag in range(0x8018, 0x801D)},
            **dict(enumerate(bits_of(share, 6), 0x8008)),
            0x8000: not (self.tripped or self.in_local), 0x8001: self.running,
            0x8002: self.tripped, 0x8003: self.warning, 0x800E: self.in_local, 0x800F: self.slope,
            0x8010: self.running, 0x8014: self.slope > 0, 0x8015: self.at_speed,
            0x8016: self.stopping,
        }

    def table(self, function):
        if function in (READ_COILS, READ_DISCRETES):
            return {**self._flags(), **{self.CONTROL + bit: self.control >> bit & 1
                                        for bit in (CLOCKWISE, RESET, SELF_TEST, CREEP)}}
        both = word({flag - 0x8000: on for flag, on in self._flags().items()})
        return {0x8000: swapped(both & 0xFFFF), 0x8001: swapped(both >> 16),
                self.CONTROL: swapped(self.control)}

    def write_all(self, function, values):
        if function in (WRITE_ONE, WRITE_MANY):
            return super().write_all(function, {at: swapped(value) for at, value in values.items()})
        control = self.control
        for coil, level in values.items():
            bit = coil - self.CONTROL
            if bit not in (CLOCKWISE, RESET, SELF_TEST, CREEP):
                self.forbid(f"a write to coil {coil:#x}")
            control = control & ~(1 << bit) | level << bit
        self.command(control)

    def obey(self, rising):
        if rising >> RESET & 1:
            self.reset_since = self.now
        elif self.reset_since and not self.control >> RESET & 1:
            held_s, self.reset_since = self.now - self.reset_since, None
            if held_s < RESET_S:
                self.violations.append(f"a reset of only {1000 * held_s:.0f} ms")
            else:
                self.later(LAG_S, self.reset)
        self.later(LAG_S, lambda control=self.control: self._take(control))

    def _take(self, control):
        self.taken = control
        self.follow()

    def follow(self):
        if self.taken >> CLOCKWISE & 1:
            self.start(JOG_FORWARD if self.taken >> CREEP & 1 else FORWARD)
        else:
            self.stop()
