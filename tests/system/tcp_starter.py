"""A Modbus TCP starter in the test's own process, whose replies and network a test can spoil."""

import contextlib
import ctypes
import socket
import struct
import threading

SO_ATTACH_FILTER, SO_DETACH_FILTER, SO_MEMINFO = 26, 27, 55

# Classic BPF: opcode, jump if true, jump if false, operand. A packet begins at its TCP header.
DROP_ALL = [(0x06, 0, 0, 0)]
DROP_WRITES = [
    (0x30, 0, 0, 12), (0x54, 0, 0, 0xF0), (0x74, 0, 0, 2), (0x07, 0, 0, 0),  # X = header's size
    (0x80, 0, 0, 0), (0x2D, 0, 3, 0),  # keep a packet that has no data
    (0x50, 0, 0, 7), (0x15, 0, 1, 6),  # and one whose Modbus function is not 6
    (0x06, 0, 0, 0), (0x06, 0, 0, 0xFFFF)]


def cut(end, program=DROP_ALL):
    """Packets to this socket are lost without a trace, as on a broken cable."""
    code = ctypes.create_string_buffer(b"".join(struct.pack("HBBI", *step) for step in program))
    end.setsockopt(socket.SOL_SOCKET, SO_ATTACH_FILTER,
                   struct.pack("HP", len(program), ctypes.addressof(code)))


def mend(end):
    end.setsockopt(socket.SOL_SOCKET, SO_DETACH_FILTER, 0)


def packets_lost(end):
    return struct.unpack("9I", end.getsockopt(socket.SOL_SOCKET, SO_MEMINFO, 36))[8]


def with_header(request, pdu):
    return request[:4] + struct.pack(">H", len(pdu) + 1) + request[6:7] + pdu


class TcpStarter:
    """
    A Benshaw MX at any unit: bit 0 of 40020 runs it, and 40021 is its status. The test may replace
    answer(). Until listen(), its port refuses connections.
    """

    def __init__(self, host="127.0.0.1", port=0):
        self.listener = socket.socket(socket.AF_INET6 if ":" in host else socket.AF_INET)
        self.listener.bind((host, port))
        self.port = self.listener.getsockname()[1]
        self.connections, self.ended, self.units, self.written = [], [], set(), set()
        self.registers = {40020: 0x08, 40021: 0x01, 40101: 10}
        self.starts = 0

    def listen(self):
        self.listener.listen()
        threading.Thread(target=self._accept, daemon=True).start()
        return self

    def close(self):
        for end in self.listener, *self.connections:
            with contextlib.suppress(OSError):
                end.shutdown(socket.SHUT_RDWR)
            end.close()

    def runs(self):
        return bool(self.registers[40020] & 1)

    def answer(self, connection, request):
        connection.sendall(self.obey(request))

    def obey(self, request):
        """Returns the reply."""
        unit, function, address, operand = struct.unpack(">BBHH", request[6:])
        number = 40001 + address
        self.units.add(unit)
        if function == 3:
            words = (self.registers.get(number + i, 0) for i in range(operand))
            return with_header(request, struct.pack(f">BB{operand}H", 3, 2 * operand, *words))
        assert function == 6
        self.starts += number == 40020 and operand & 1 and not self.runs()
        self.registers[number] = operand
        self.written.add(number)
        self.registers[40021] = 0x07 if self.runs() else 0x01
        return request

    def _accept(self):
        with contextlib.suppress(OSError):
            while True:
                connection = self.listener.accept()[0]
                connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                self.connections.append(connection)
                threading.Thread(target=self._serve, args=(connection,), daemon=True).start()

    def _serve(self, connection):
        with contextlib.suppress(OSError):
            while len(request := connection.recv(12, socket.MSG_WAITALL)) == 12:
                assert request[2:6] == b"\0\0\0\6"
                self.answer(connection, request)
        self.ended.append(connection)
