"""
Starters that do not do as they are told, on one RS-485 line, and a PLC and a gateway before them.
The starters' registers are typed from their manuals, and not read from our maps.
"""

import re

from prometheus_client.parser import text_string_to_metric_families

from keypad import PATIENT, Scanner, uart, until
from starters.links import Uart
from starters.modbus import (ILLEGAL_FUNCTION, READ, WRITE_MANY, WRITE_ONE, exception, numbers_in,
                             reply_with, values_in)

# Assemblies 100 and 61 of the Micro II's manual. keypad.py has the other inputs.
RUN, RESET = 0x01, 0x04
WARNING = 0x02


class Starter:
    """
    Registers go by their 4xxxx numbers. Requests and replies have neither unit nor CRC, and a
    reply of None is silence. A test replaces answer() or store() to make the starter contrary.
    """

    def __init__(self):
        self.registers = dict(self.AT_FIRST)
        self.dead = False
        self.refusal = None  # the exception that writes get
        self.writes = []  # (register, value), also those that were refused
        self.status_reads = 0

    def answer(self, request):
        function, numbers = request[0], numbers_in(request)
        if function == READ:
            self.status_reads += self.STATUS in numbers
            return reply_with(READ, [self.registers.get(number, 0) for number in numbers])
        if function not in (WRITE_ONE, WRITE_MANY):
            return exception(request, ILLEGAL_FUNCTION)
        refusal = self.refusal
        for number, value in zip(numbers, values_in(request)):
            self.writes.append((number, value))
            if not refusal:
                self.store(number, value)
        return exception(request, refusal) if refusal else request[:5]

    def store(self, number, value):
        if number == self.CONTROL:
            self.obey(self.registers.get(number), value)
        self.registers[number] = value

    def written(self, register):
        return [value for number, value in self.writes if number == register]

    def wait_for_status_reads(self, count):
        """Time as the starter sees it, for showing that something does not happen."""
        wanted = self.status_reads + count
        until(lambda: self.status_reads >= wanted)


class Mx(Starter):
    """The RediStart RB2 manual."""

    MAP = "benshaw-mx"
    CONTROL, STATUS, FLA = 40020, 40021, 40101
    AT_FIRST = {CONTROL: 0, STATUS: 0b001, FLA: 10, 40102: 115}

    @property
    def running(self):
        return bool(self.registers[self.STATUS] & 0b010)

    def obey(self, before, control):
        if not control & 1:
            self.registers[self.STATUS] = 0b001
        elif not before & 1:
            self.registers[self.STATUS] = 0b111


class Aucom(Starter):
    """The Modbus module's manual."""

    MAP = "aucom-legacy"
    CONTROL, STATUS = 40002, 40003
    START, STOP = 1, 2
    READY, RUNNING = 1, 3
    AT_FIRST = {STATUS: READY, 40004: 255}

    @property
    def running(self):
        return self.registers[self.STATUS] == self.RUNNING

    def obey(self, before, command):
        if command in (self.START, self.STOP):
            self.registers[self.STATUS] = self.RUNNING if command == self.START else self.READY


class Drive(Starter):
    """The registers that release 0.1.0 has published for its simulated starter."""

    MAP = "sim"
    CONTROL, STATUS, RELAYS, REFERENCE = 40001, 40002, 40021, 40024
    READY, AT_SPEED, LOCAL = 0b001, 0b111, 0x80
    AT_FIRST = {CONTROL: 0, STATUS: READY, RELAYS: 0, REFERENCE: 0}

    @property
    def running(self):
        return bool(self.registers[self.STATUS] & 0b010)

    def obey(self, before, control):
        if not self.registers[self.STATUS] & self.LOCAL and (control & ~before or not control):
            self.registers[self.STATUS] = self.AT_SPEED if control else self.READY

    def turn_key_to_remote(self):
        """It then obeys a run bit that is high."""
        self.registers[self.STATUS] = self.AT_SPEED if self.registers[self.CONTROL] else self.READY


class Line(Uart):
    """At 19200 baud. A starter that is `dead` hears nothing."""

    def __init__(self, starters):
        super().__init__(starters, baud=19200)

    def _ask(self, unit, request):
        if not self.starters[unit].dead:
            return super()._ask(unit, request)
        self.asked.append(unit)


def node(line, unit, map, profile="benshaw-micro2", timing=PATIENT):
    """Its MAC ID is its unit."""
    return (f'{{ mac_id = {unit}; profile = "{profile}"; quick_connect = true;\n'
            f"  backend = {{ {uart(line, unit, map, timing)} }}; }}")


class Plc(Scanner):
    def exchange(self, outputs, fragmented=True):
        """A poll of any size. Inputs of more than 8 bytes are `fragmented`."""
        frames = [outputs]
        if len(outputs) > 8:
            frames = [b"\x00" + outputs[:7], b"\x81" + outputs[7:]]
        self.peer.send(*(f"{self.command}#{frame.hex()}" for frame in frames))
        if not fragmented:
            return bytes.fromhex(self.peer.receive(self.inputs)[4:])
        inputs = b""
        while True:
            fragment = bytes.fromhex(self.peer.receive(self.inputs)[4:])
            inputs += fragment[1:]
            if fragment[0] & 0x80:
                return inputs


class Health:
    """What devicenetctl says of a node."""

    def __init__(self, ctl):
        self.ctl = ctl

    def metrics(self, mac_id=1):
        """By name. One that is a word gives the word."""
        return {sample.name.removeprefix("devicenet_"): sample.labels.get("state", sample.value)
                for family in text_string_to_metric_families(self.ctl("metrics").stdout)
                for sample in family.samples if sample.labels.get("node") == f"node-{mac_id}"}

    def _wait_for(self, mac_id, healthy, led, status):
        metrics = until(lambda: (now := self.metrics(mac_id))["node_module_led"] == led and now)
        assert metrics["node_healthy"] == healthy
        self.ctl("status", mac_id, status=status)
        return metrics

    def wait_for_trouble(self, mac_id=1):
        return self._wait_for(mac_id, 0, "flashing_red", 3)

    def wait_for_no_trouble(self, mac_id=1):
        return self._wait_for(mac_id, 1, "green", 0)


def said(gateway, *phrases):
    """Waits for a line of the log with these phrases in this order. Returns all such lines."""
    pattern = re.compile(".*".join(map(re.escape, phrases)))
    gateway.wait_for(pattern)
    return gateway.lines_with(pattern)
