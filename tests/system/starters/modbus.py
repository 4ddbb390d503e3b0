"""Modbus as a starter sees it. Requests and replies have neither unit nor CRC."""

import struct

from crcmod.predefined import mkCrcFun

crc = mkCrcFun("modbus")

READ_COILS, READ_DISCRETES, READ, READ_INPUTS = 1, 2, 3, 4
WRITE_COIL, WRITE_ONE, WRITE_COILS, WRITE_MANY = 5, 6, 15, 16
ILLEGAL_FUNCTION, ILLEGAL_ADDRESS, ILLEGAL_VALUE, DEVICE_FAILURE, ACKNOWLEDGE, BUSY = range(1, 7)


def sealed(data):
    return data + crc(data).to_bytes(2, "little")


def exception(request, code):
    return bytes([request[0] | 0x80, code])


def numbers_in(request, first=40001):
    """The registers or bits that it names, if address 0 has the number `first`."""
    function, address, count = struct.unpack(">BHH", request[:5])
    start = first + address
    return range(start, start + (1 if function in (WRITE_COIL, WRITE_ONE) else count))


def values_in(request):
    """What a write carries."""
    function, _, count = struct.unpack(">BHH", request[:5])
    if function == WRITE_COIL:
        return [{0x0000: 0, 0xFF00: 1}[count]]
    if function == WRITE_ONE:
        return [count]
    if function == WRITE_COILS:
        return bits_of(int.from_bytes(request[6:], "little"), count)
    return struct.unpack(f">{count}H", request[6:])


def reply_with(function, values):
    if function in (READ_COILS, READ_DISCRETES):
        data = word(dict(enumerate(values))).to_bytes((len(values) + 7) // 8, "little")
    else:
        data = struct.pack(f">{len(values)}H", *values)
    return bytes([function, len(data)]) + data


def word(flags):
    """word({0: True, 3: True}) is 9."""
    return sum(1 << bit for bit, on in flags.items() if on)


def bits_of(value, count):
    return [value >> bit & 1 for bit in range(count)]
