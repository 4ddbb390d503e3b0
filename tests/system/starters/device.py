"""What the models share: a motor, a table of registers, and a list of the gateway's mistakes."""

import threading
import time
from typing import NamedTuple

from .modbus import (ILLEGAL_ADDRESS, ILLEGAL_FUNCTION, ILLEGAL_VALUE, READ, READ_INPUTS,
                     WRITE_MANY, WRITE_ONE, exception, numbers_in, reply_with, values_in)

FORWARD, REVERSE, JOG_FORWARD, JOG_REVERSE = "forward", "reverse", "jog_forward", "jog_reverse"
RAMP, COAST = "ramp", "coast"
LOW_FIRST, HIGH_FIRST = (0, 16), (16, 0)

RAMP_S = 0.05

# What instruments would show. They agree with each other, and no two are alike.
WHILE_RUNNING = {
    "current": 42, "current_l1": 41, "current_l2": 40, "current_l3": 45, "current_imbalance": 7.1,
    "ground_current": 1.2, "power_factor": 0.86, "power": 30000, "apparent_power": 34900,
    "reactive_power": 17800,
}
ALWAYS = {
    "voltage": 480, "voltage_l1_l2": 478, "voltage_l2_l3": 479, "voltage_l3_l1": 483,
    "frequency": 60, "thermal": 37, "starter_temperature": -12, "energy": 70123, "run_hours": 1234,
    "starts": 567, "phase_sequence": 1,
}


class Meter(NamedTuple):
    """1 in the register is `unit` of the point. `shifts` says which word each register has."""

    point: str
    unit: float = 1
    shifts: tuple = (0,)


class Parameter(NamedTuple):
    """The numbers after `unit` are as in the register."""

    point: str
    unit: float
    initial: int
    lowest: int = 0
    highest: int = 0xFFFF


class Refusal(Exception):
    """Its argument is the Modbus exception."""


class Device:
    """
    A model takes whichever reading of its manual is harder on the gateway. Whatever the manual
    forbids, or does not offer, goes into `violations`. Time passes for it only when it is asked.
    """

    MAP = None
    FIRST = 0  # the number that the manual gives to address 0
    FUNCTIONS = {READ, WRITE_ONE, WRITE_MANY}
    LONGEST_READ = 125
    CONTROL = None
    CONTROL_BITS = 0xFFFF  # those that a gateway may set
    CONTROL_IS_READABLE = True
    METERS = {}
    PARAMETERS = {}
    SETTINGS = {}  # what the installer has set, and the gateway must leave alone
    SILENCE_S = LINK_FAULT = None  # its serial timeout, and the fault that follows

    # What a map must make use of.
    MOTIONS = {FORWARD}
    ABILITIES = set()  # of coast, set_2 and trip
    FLAGS = set()  # beside ready, running and tripped
    FAULTS = {}  # the codes of each cause; "a|b" if either is fair, and the first is no overload

    def __init__(self):
        self.violations = []
        self.requests = 0
        self.control = 0
        self.parameters = {number: row.initial for number, row in self.PARAMETERS.items()}
        self.parameter_writes = 0
        self.motion = self.fault = None
        self.last_fault = 0
        self.slope = 0  # 1 while the speed rises, and -1 while it falls
        self.stopping = self.set_2 = self.in_local = self.warning = self.ramps_held = False
        self.starts, self.stops = [], []
        self._lock = threading.Lock()
        self._timers = []
        self._ramp_ends = self.heard_at = self.now = time.monotonic()

    # What happens at the starter itself.

    def trip(self, code=None):
        with self._lock:
            self.fail(code or next(iter(self.FAULTS.values()))[0])

    def press_reset(self):
        with self._lock:
            self.reset()
            self.follow()

    def turn_key(self, to_local):
        with self._lock:
            self.in_local = to_local
            self.follow()

    @property
    def running(self):
        return self.motion is not None

    @property
    def at_speed(self):
        return self.running and not self.slope

    @property
    def tripped(self):
        return self.fault is not None

    @property
    def settled(self):
        """Nothing that it has been told is still to show."""
        return not self._timers and (self.ramps_held or not self.slope)

    def measure(self, point):
        return ALWAYS[point] if point in ALWAYS else WHILE_RUNNING[point] * self.running

    def setting(self, point):
        return next(self.parameters[number] * row.unit for number, row in self.PARAMETERS.items()
                    if row.point == point)

    # The motor.

    def start(self, motion=FORWARD, set_2=False):
        if not (self.tripped or self.in_local or (self.running and not self.stopping)):
            self.motion, self.set_2, self.stopping = motion, set_2, False
            self.starts.append(motion)
            self.ramp(1)

    def stop(self, how=RAMP):
        if self.running and not (self.stopping and how == RAMP):
            self.stops.append(how)
            self.stopping = True
            self.ramp(-1)
            if how == COAST:
                self._end_ramp()

    def fail(self, code):
        self.fault = self.last_fault = code
        self.stop(COAST)

    def reset(self):
        self.fault = None

    def ramp(self, slope):
        self.slope, self._ramp_ends = slope, self.now + RAMP_S

    def _end_ramp(self):
        if self.stopping:
            self.motion = None
        self.slope, self.stopping = 0, False

    def later(self, seconds, action):
        self._timers.append((self.now + seconds, action))

    def pass_time(self):
        while self._timers and self._timers[0][0] <= self.now:
            self._timers[0][1]()
            del self._timers[0]
        if self.slope and not self.ramps_held and self.now >= self._ramp_ends:
            self._end_ramp()
        if self.SILENCE_S and self.running and self.now - self.heard_at > self.SILENCE_S:
            self.violations.append(f"its timeout of {self.SILENCE_S} s ran out")
            self.fail(self.LINK_FAULT)

    # What a family fills in.

    def status(self):
        """The other registers that can be read, by number."""
        raise NotImplementedError

    def obey(self, rising):
        """`control` has been written, and these bits of it were 0 before."""

    def follow(self):
        """Acts on the bits of `control` that are levels. So it also follows a reset."""

    def hear(self, function, numbers):
        """Its serial timeout begins again."""
        self.heard_at = self.now

    # Modbus.

    def answer(self, request):
        with self._lock:
            self.now = time.monotonic()
            self.pass_time()
            try:
                return self._serve(request)
            except Refusal as refusal:
                return exception(request, *refusal.args)
            finally:
                self.requests += 1

    def _serve(self, request):
        function, numbers = request[0], numbers_in(request, self.FIRST)
        if function not in self.FUNCTIONS:
            self.forbid(f"function {function} at {self.name(numbers[0])}", ILLEGAL_FUNCTION)
        self.hear(function, numbers)
        if function <= READ_INPUTS:
            return reply_with(function, self.read(function, numbers))
        self.write_all(function, dict(zip(numbers, values_in(request))))
        return request[:5]

    def name(self, number):
        return str(number) if self.FIRST else f"{number} ({number:#06x})"

    def forbid(self, what, code=ILLEGAL_ADDRESS):
        self.violations.append(what)
        raise Refusal(code)

    def table(self, function):
        registers = {**self.SETTINGS, **self.parameters, **self.status()}
        if self.CONTROL_IS_READABLE:
            registers[self.CONTROL] = self.control
        return registers

    def read(self, function, numbers):
        if len(numbers) > self.LONGEST_READ:
            self.forbid(f"a read of {len(numbers)} registers", ILLEGAL_VALUE)
        table = self.table(function)
        for number in numbers:
            if function >= READ and (meter := self.METERS.get(number)):
                value = round(self.measure(meter.point) / meter.unit)
                for place, shift in enumerate(meter.shifts, number):
                    table[place] = value >> shift & 0xFFFF
                if place not in numbers:
                    self.forbid(f"a read of half of {self.name(number)}")
            if number not in table:
                self.forbid(f"a read of {self.name(number)} with function {function}")
        return [table[number] for number in numbers]

    def write_all(self, function, values):
        for number, value in values.items():
            self.write(number, value)

    def write(self, number, value):
        if number == self.CONTROL:
            self.command(value)
        elif row := self.PARAMETERS.get(number):
            if not row.lowest <= value <= row.highest:
                raise Refusal(ILLEGAL_VALUE)
            self.parameters[number] = value
            self.parameter_writes += 1
        else:
            self.forbid(f"a write of {value} to {self.name(number)}")

    def command(self, value):
        if value & ~self.CONTROL_BITS:
            self.forbid(f"the command {value:#06x}, whose bits {value & ~self.CONTROL_BITS:#06x} "
                        "must be 0", ILLEGAL_VALUE)
        rising, self.control = value & ~self.control, value
        self.obey(rising)
        self.follow()


class Drive(Device):
    """Its motor has four poles and no slip."""

    REFERENCE = None
    MAXIMUM = None  # the parameter that holds the highest frequency, if it is known
    JOG_HERTZ = 5

    def __init__(self, max_hertz=60):
        super().__init__()
        self.reference = 0
        self._max_hertz = max_hertz
        if self.MAXIMUM:
            self.parameters[self.MAXIMUM] = round(max_hertz / self.PARAMETERS[self.MAXIMUM].unit)

    @property
    def max_hertz(self):
        return self.setting("max_frequency") if self.MAXIMUM else self._max_hertz

    @property
    def asked_hertz(self):
        raise NotImplementedError

    @property
    def hertz(self):
        if self.motion in (JOG_FORWARD, JOG_REVERSE):
            return self.JOG_HERTZ
        return min(self.asked_hertz, self.max_hertz) * self.running

    @property
    def reversing(self):
        return self.motion in (REVERSE, JOG_REVERSE)

    def measure(self, point):
        per_hertz = {"output_frequency": 1, "speed": 30}.get(point)
        return self.hertz * per_hertz if per_hertz else super().measure(point)

    def turn(self, motion):
        """A drive changes direction while it runs, which no test asks of the gateway."""
        if self.motion in (FORWARD, REVERSE) and self.motion != motion:
            self.violations.append(f"a turn to {motion} of a motor that runs")
            self.motion = motion

    def table(self, function):
        return {**super().table(function), self.REFERENCE: self.reference}

    def write(self, number, value):
        if number != self.REFERENCE:
            return super().write(number, value)
        before, self.reference = self.hertz, value
        if self.asked_hertz > self.max_hertz:
            self.violations.append(f"a reference of {self.asked_hertz} Hz")
        if self.hertz != before and not self.stopping:
            self.ramp(1 if self.hertz > before else -1)
