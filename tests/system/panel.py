"""One gateway with many motors, each of which a test drives from a thread of its own."""

import contextlib
import itertools
import threading
import traceback
from concurrent.futures import ThreadPoolExecutor

import pytest

from contrary import Plc
from keypad import until
from starters.device import Drive

# Only a failing test waits this long for a reply.
PATIENCE = "timeout_ms = 5000;"


class Motor:
    """A node, the starter behind it, and the PLC's outputs for it."""

    def __init__(self, starter, profile, keys="", input_size=1):
        self.starter, self.profile, self.keys, self.input_size = starter, profile, keys, input_size
        self.map, self.inputs = starter.MAP, b""
        needs_maximum = isinstance(starter, Drive) and not starter.MAXIMUM
        self.fixed = f"max_frequency = {starter.max_hertz};" if needs_maximum else ""

    def __str__(self):
        return f"{self.profile} on {self.starter.MAP} over {self.link} (node-{self.mac_id})"

    def node(self):
        backend = f'{self.backend} map = "{self.map}"; {PATIENCE}'
        if self.fixed:
            backend += f" fixed = {{ {self.fixed} }};"
        return (f'{{ mac_id = {self.mac_id}; profile = "{self.profile}"; quick_connect = true;\n'
                f"  {self.keys}\n  backend = {{ {backend} }}; }}")

    def send(self, outputs):
        """Polls, and returns the inputs. The outputs stay until the next poll."""
        with self.bus:
            self.inputs = self.plc.exchange(outputs, fragmented=self.input_size > 8)
        return self.inputs

    def wait(self, what, condition):
        """It gives up at the first violation."""
        try:
            until(lambda: self.starter.violations or condition())
        except pytest.fail.Exception:
            raise AssertionError(f"never saw: {what}; inputs {self.inputs.hex(' ')}") from None
        assert not self.starter.violations

    def settle(self):
        """Time as the starter sees it, for showing that something does not happen."""
        for _ in range(2):
            enough = self.starter.requests + 6
            self.wait("requests", lambda: self.starter.requests >= enough and self.starter.settled)


class Panel:
    def __init__(self, daemon, peer, cleanup):
        self._daemon, self._peer, self._cleanup = daemon, peer, cleanup
        self._mac_ids = itertools.count(1)
        self.motors = []

    def wire(self, kind, motors):
        """Puts the starters of these motors on a new link of starters/links.py."""
        link = self._cleanup.enter_context(
            contextlib.closing(kind([motor.starter for motor in motors])))
        self.add(kind.__name__, link.keys, motors)

    def add(self, link, keys, motors):
        for unit, motor in enumerate(motors, 1):
            motor.mac_id, motor.link = next(self._mac_ids), link
            motor.backend = f"{keys} unit = {unit};"
            self.motors.append(motor)

    def run(self, scenario, violations_fail=True):
        """Runs scenario(motor) for all at once, and names each for which it fails."""
        assert self.motors
        self.gateway = self._daemon(",\n".join(motor.node() for motor in self.motors))
        master, bus = self._peer(), threading.Lock()
        master.quiet = True
        for motor in self.motors:
            motor.plc, motor.bus = Plc(master, motor.mac_id), bus
        with ThreadPoolExecutor(len(self.motors)) as pool:
            errors = [job.exception() for job in [pool.submit(scenario, m) for m in self.motors]]
        failures = [report(motor, error, scenario) for motor, error in zip(self.motors, errors)
                    if error or (violations_fail and motor.starter.violations)]
        if failures:
            pytest.fail("\n".join(failures), pytrace=False)


def report(motor, error, scenario):
    violations = "".join(f"\n    violation: {violation}"
                         for violation in dict.fromkeys(motor.starter.violations))
    if not error:
        return f"{motor}:{violations}"
    lines = [str(frame.lineno) for frame in traceback.extract_tb(error.__traceback__)
             if frame.filename == scenario.__code__.co_filename]
    return f"{motor}: line {', '.join(lines)}: {error!r}{violations}"
