"""
Starters that do not do as they are told, on one RS-485 line, and a PLC and a gateway before them.
The starters' registers are typed from their manuals, and not read from our maps.
"""

import os
import re
import select
import struct
import threading
import time
import tty

from prometheus_client.parser import text_string_to_metric_families
from pymodbus.utilities import computeCRC

from keypad import Scanner, uart, until

READ, WRITE_ONE, WRITE_MANY = 3, 6, 16
ILLEGAL_FUNCTION, DEVICE_FAILURE, ACKNOWLEDGE, BUSY = 1, 4, 5, 6

# Assemblies 100 and 61 of the Micro II's manual. keypad.py has the other inputs.
RUN, RESET = 0x01, 0x04
WARNING = 0x02

CHARACTER_S = 11 / 19200


def sealed(data):
    return data + computeCRC(data).to_bytes(2, "big")


def exception(request, code):
    return bytes([request[0] | 0x80, code])


def numbers_in(request):
    """The registers that it names."""
    function, address, count = struct.unpack(">BHH", request[:5])
    return range(40001 + address, 40001 + address + (1 if function == WRITE_ONE else count))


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
        form = f">{len(numbers)}H"
        if function == READ:
            self.status_reads += self.STATUS in numbers
            words = struct.pack(form, *(self.registers.get(number, 0) for number in numbers))
            return bytes([READ, len(words)]) + words
        if function not in (WRITE_ONE, WRITE_MANY):
            return exception(request, ILLEGAL_FUNCTION)
        values = struct.unpack(form, request[3:] if function == WRITE_ONE else request[6:])
        refusal = self.refusal
        for number, value in zip(numbers, values):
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


class Line:
    """Starters from unit 1 on, at 19200 baud. `asked` has the unit of each request so far."""

    def __init__(self, starters):
        self.starters = dict(enumerate(starters, 1))
        self.asked = []
        self._ours, self._theirs = os.openpty()
        tty.setraw(self._theirs)
        self.path = os.ttyname(self._theirs)
        self._open = True
        self._thread = threading.Thread(target=self._listen, daemon=True)
        self._thread.start()

    def close(self):
        self._open = False
        self._thread.join()
        os.close(self._ours)
        os.close(self._theirs)

    def _listen(self):
        heard = b""
        while self._open:
            if select.select([self._ours], [], [], 0.05)[0]:
                heard += os.read(self._ours, 256)
            while len(heard) >= 8:
                size = 9 + heard[6] if heard[1] == WRITE_MANY else 8
                if len(heard) < size:
                    break
                self._serve(heard[:size])
                heard = heard[size:]

    def _serve(self, frame):
        assert frame == sealed(frame[:-2])
        starter = self.starters[frame[0]]
        self.asked.append(frame[0])
        reply = None if starter.dead else starter.answer(frame[1:-2])
        if reply:
            time.sleep((len(frame) + 3.5 + len(reply) + 3) * CHARACTER_S)
            os.write(self._ours, sealed(frame[:1] + reply))


def node(line, unit, map, profile="benshaw-micro2", timeout_ms=1000):
    """Its MAC ID is its unit. The long timeout keeps a crowded machine from losing a reply."""
    return (f'{{ mac_id = {unit}; profile = "{profile}"; quick_connect = true;\n'
            f"  backend = {{ {uart(line, unit, map)} timeout_ms = {timeout_ms}; }}; }}")


class Plc(Scanner):
    def exchange(self, outputs):
        """A poll of any size, for a node whose inputs come in fragments."""
        frames = [outputs]
        if len(outputs) > 8:
            frames = [b"\x00" + outputs[:7], b"\x81" + outputs[7:]]
        self.peer.send(*(f"{self.command}#{frame.hex()}" for frame in frames))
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
