"""
A Benshaw MX at unit 7, served by pymodbus on a pty that the argument is made a link to.
Its registers are typed from the RediStart RB2 manual, and not read from our map.
"""

import os
import sys
import tty

from pymodbus.datastore import (ModbusServerContext, ModbusSlaveContext,
                                ModbusSparseDataBlock)
from pymodbus.factory import ServerDecoder
from pymodbus.framer.rtu_framer import ModbusRtuFramer

UNIT = 7
CONTROL, STATUS, CURRENT, FLA = 40020, 40021, 40028, 40101
RUN, REMOTE = 0x01, 0x08
READY, RUNNING, UP_TO_SPEED = 0x01, 0x02, 0x04
DEFINED = [*range(40020, 40025), *range(40026, 40034), *range(40035, 40051),
           *range(40053, 40056), *range(40101, 40105), *range(40191, 40195)]


class Registers(ModbusSparseDataBlock):
    """pymodbus adds 1 to the address on the wire, so 40020 is at 20."""

    def setValues(self, address, values):
        before = self.values[CONTROL - 40000]
        super().setValues(address, values)
        print(f"{40000 + address} = {values[0]}", flush=True)
        control = self.values[CONTROL - 40000]
        if control & ~before & RUN:
            self.show({STATUS: READY | RUNNING | UP_TO_SPEED, CURRENT: 42})
        elif not control & RUN:
            self.show({STATUS: READY, CURRENT: 0})

    def show(self, registers):
        self.values.update({number - 40000: value for number, value in registers.items()})


def main():
    registers = Registers({number - 40000: 0 for number in DEFINED})
    registers.show({CONTROL: REMOTE, STATUS: READY, FLA: 10})
    context = ModbusServerContext({UNIT: ModbusSlaveContext(hr=registers)}, single=False)
    framer = ModbusRtuFramer(ServerDecoder())
    ours, theirs = os.openpty()
    tty.setraw(theirs)
    os.symlink(os.ttyname(theirs), sys.argv[1])

    def answer(request):
        response = request.execute(context[UNIT])
        response.unit_id = UNIT
        os.write(ours, framer.buildPacket(response))

    print("ready", flush=True)
    while True:
        framer.processIncomingPacket(os.read(ours, 256), answer, UNIT, single=False)


if __name__ == "__main__":
    main()
