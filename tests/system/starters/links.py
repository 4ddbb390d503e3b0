"""
Three ways to reach several starters, from unit 1 on. A starter is anything with answer(request),
which returns the reply, or None for silence.
"""

import contextlib
import os
import select
import socket
import threading
import time
import tty

from .modbus import WRITE_COILS, WRITE_MANY, sealed


class Link:
    """
    `keys` are those of a backend that uses it, and `asked` has the unit of each request so far.
    It carries RTU frames.
    """

    def __init__(self, starters):
        self.starters = dict(enumerate(starters, 1))
        self.asked = []
        self._failure = None
        self._closing, self._close = os.pipe()
        self._thread = threading.Thread(target=self._work, daemon=True)
        self._thread.start()

    def close(self):
        os.close(self._close)
        self._thread.join()
        os.close(self._closing)
        if self._failure:
            raise self._failure

    def _work(self):
        try:
            self._listen()
        except Exception as failure:
            self._failure = failure

    def _is_readable(self, descriptor):
        """Waits until it is, or until the link is closed."""
        return self._closing not in select.select([descriptor, self._closing], [], [])[0]

    def _converse(self, descriptor):
        heard = b""
        while self._is_readable(descriptor) and (more := os.read(descriptor, 512)):
            heard += more
            while len(heard) >= 8 and len(heard) >= (size := self._size(heard)):
                frame, heard = heard[:size], heard[size:]
                if reply := self._serve(frame):
                    time.sleep(self._delay_s(frame, reply))
                    os.write(descriptor, reply)

    def _size(self, heard):
        return 9 + heard[6] if heard[1] in (WRITE_COILS, WRITE_MANY) else 8

    def _serve(self, frame):
        assert frame == sealed(frame[:-2])
        reply = self._ask(frame[0], frame[1:-2])
        return reply and sealed(frame[:1] + reply)

    def _ask(self, unit, request):
        self.asked.append(unit)
        return self.starters[unit].answer(request)

    def _delay_s(self, frame, reply):
        """A link without any would take a whole core."""
        return 0.001


class Uart(Link):
    """A pty that is as slow as a cable."""

    def __init__(self, starters, baud=230400):
        self._baud = baud
        self._ours, self._theirs = os.openpty()
        tty.setraw(self._theirs)
        self.path = os.ttyname(self._theirs)
        self.keys = f'type = "uart"; device = "{self.path}"; baud = {baud};'
        super().__init__(starters)

    def close(self):
        try:
            super().close()
        finally:
            os.close(self._ours)
            os.close(self._theirs)

    def _listen(self):
        self._converse(self._ours)

    def _delay_s(self, frame, reply):
        return (len(frame) + 3.5 + len(reply)) * 11 / self._baud


class RtuOverTcp(Link):
    """A transparent converter, which takes one connection at a time."""

    FRAMING = 'framing = "rtu";'

    def __init__(self, starters):
        self._server = socket.create_server(("127.0.0.1", 0))
        self.keys = self.keys_for(self._server.getsockname()[1])
        super().__init__(starters)

    @classmethod
    def keys_for(cls, port):
        return f'type = "tcp"; host = "127.0.0.1"; port = {port}; {cls.FRAMING}'

    def _listen(self):
        with self._server:
            while self._is_readable(self._server):
                with self._server.accept()[0] as client, contextlib.suppress(ConnectionError):
                    self._converse(client.fileno())


class Tcp(RtuOverTcp):
    """A Modbus TCP gateway."""

    FRAMING = ""

    def _size(self, heard):
        return 6 + int.from_bytes(heard[4:6], "big")

    def _serve(self, frame):
        assert frame[2:4] == b"\0\0"
        reply = self._ask(frame[6], frame[7:])
        return reply and frame[:4] + (1 + len(reply)).to_bytes(2, "big") + frame[6:7] + reply
