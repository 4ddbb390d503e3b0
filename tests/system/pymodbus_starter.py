"""
pymodbus_starter.py mx|aucom LINK: a starter at unit 7, served by pymodbus on a pty that LINK is
made a link to. With --tcp or --rtu for LINK, it serves that framing on a free TCP port instead.
Its registers are typed from the vendor's manual, and not read from our map.
"""

import contextlib
import os
import socket
import sys
import tty

from pymodbus.datastore import (ModbusServerContext, ModbusSlaveContext,
                                ModbusSparseDataBlock)
from pymodbus.factory import ServerDecoder
from pymodbus.framer.rtu_framer import ModbusRtuFramer
from pymodbus.framer.socket_framer import ModbusSocketFramer

UNIT = 7


class Registers(ModbusSparseDataBlock):
    """pymodbus adds 1 to the address on the wire, so 40020 is at 20."""

    def __init__(self):
        super().__init__({number - 40000: 0 for number in self.DEFINED})
        self.show(self.AT_FIRST)

    def setValues(self, address, values):
        before = self.values[address]
        super().setValues(address, values)
        print(f"{40000 + address} = {values[0]}", flush=True)
        if 40000 + address == self.CONTROL:
            self.obey(before, values[0])

    def show(self, registers):
        self.values.update({number - 40000: value for number, value in registers.items()})


class Mx(Registers):
    """The RediStart RB2 manual."""

    CONTROL, STATUS, CURRENT, FLA = 40020, 40021, 40028, 40101
    RUN, REMOTE = 0x01, 0x08
    READY, RUNNING, UP_TO_SPEED = 0x01, 0x02, 0x04
    DEFINED = [*range(40020, 40025), *range(40026, 40034), *range(40035, 40051),
               *range(40053, 40056), *range(40101, 40105), *range(40191, 40195)]
    AT_FIRST = {CONTROL: REMOTE, STATUS: READY, FLA: 10}

    def obey(self, before, control):
        if control & ~before & self.RUN:
            self.show({self.STATUS: self.READY | self.RUNNING | self.UP_TO_SPEED, self.CURRENT: 42})
        elif not control & self.RUN:
            self.show({self.STATUS: self.READY, self.CURRENT: 0})


class Aucom(Registers):
    """The Modbus module's manual. Its second start trips on current imbalance, which is code 4."""

    CONTROL, STATUS, TRIP, CURRENT = 40002, 40003, 40004, 40005
    START, STOP, RESET = 1, 2, 3
    # Bits 4 and 6 say that the phase sequence is known, and positive.
    READY, RUNNING, TRIPPED = 0x51, 0x53, 0x56
    DEFINED = range(40002, 40009)
    AT_FIRST = {STATUS: READY, TRIP: 255}
    starts = 0

    def obey(self, before, command):
        if self.values[self.STATUS - 40000] == self.TRIPPED:
            self.show(self.AT_FIRST if command == self.RESET else {})
        elif command == self.START:
            self.starts += 1
            self.show({self.STATUS: self.TRIPPED, self.TRIP: 4} if self.starts == 2 else
                      {self.STATUS: self.RUNNING, self.CURRENT: 425})
        elif command == self.STOP:
            self.show({self.STATUS: self.READY, self.CURRENT: 0})


def serve(fd, framer, context):
    def answer(request):
        response = request.execute(context[UNIT])
        response.unit_id, response.transaction_id = UNIT, request.transaction_id
        os.write(fd, framer.buildPacket(response))

    while data := os.read(fd, 256):
        framer.processIncomingPacket(data, answer, UNIT, single=False)


def serve_tcp(framer_class, context):
    listener = socket.create_server(("127.0.0.1", 0))
    print("ready on port", listener.getsockname()[1], flush=True)
    while True:
        with listener.accept()[0] as connection, contextlib.suppress(ConnectionError):
            serve(connection.fileno(), framer_class(ServerDecoder()), context)


def serve_pty(link, context):
    ours, theirs = os.openpty()
    tty.setraw(theirs)
    os.symlink(os.ttyname(theirs), link)
    print("ready", flush=True)
    serve(ours, ModbusRtuFramer(ServerDecoder()), context)


def main():
    registers = {"mx": Mx, "aucom": Aucom}[sys.argv[1]]()
    context = ModbusServerContext({UNIT: ModbusSlaveContext(hr=registers)}, single=False)
    framer_class = {"--tcp": ModbusSocketFramer, "--rtu": ModbusRtuFramer}.get(sys.argv[2])
    if framer_class:
        serve_tcp(framer_class, context)
    else:
        serve_pty(sys.argv[2], context)


if __name__ == "__main__":
    main()
