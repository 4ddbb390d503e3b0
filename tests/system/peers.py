"""A raw participant on either kind of bus. Frames are written as candump does: "42D#01FF"."""

import socket
import struct
import time

import pytest

from processes import TIMEOUT

CAN_FRAME = struct.Struct("=IB3x8s")


def pack(frame):
    """The struct can_frame of "ID#DATA". Spaces are allowed, and ID may carry the flag bits."""
    identifier, data = frame.split("#")
    data = bytes.fromhex(data)
    return CAN_FRAME.pack(int(identifier, 16), len(data), data)


def unpack(packet):
    identifier, size, data = CAN_FRAME.unpack(packet)
    return f"{identifier:03X}#{data[:size].hex().upper()}"


def connect_when_listening(path):
    deadline = time.monotonic() + TIMEOUT
    client = socket.socket(socket.AF_UNIX, socket.SOCK_SEQPACKET)
    while client.connect_ex(path) != 0:
        if time.monotonic() > deadline:
            pytest.fail(f"nobody listens on {path}")
        time.sleep(0.005)
    return client


class Peer:
    quiet = False  # or each frame is printed, which pytest shows if the test fails

    def __init__(self, interface):
        if interface.startswith("unix:"):
            self.socket = connect_when_listening(interface.removeprefix("unix:"))
        else:
            self.socket = socket.socket(socket.AF_CAN, socket.SOCK_RAW, socket.CAN_RAW)
            self.socket.bind((interface,))

    def close(self):
        self.socket.close()

    def _note(self, text):
        if not self.quiet:
            print(text)

    def send(self, *frames):
        self.socket.settimeout(TIMEOUT)
        for frame in frames:
            self._note(f"sent     {frame}")
            self.socket.send(pack(frame))

    def receive(self, identifier=None, timeout=TIMEOUT):
        """The next frame, or None. With an identifier such as "42B", others are passed over."""
        deadline = time.monotonic() + timeout
        while True:
            self.socket.settimeout(max(deadline - time.monotonic(), 0))
            try:
                packet = self.socket.recv(CAN_FRAME.size)
            except (TimeoutError, BlockingIOError):
                return None
            if not packet:
                pytest.fail("the bus has closed")
            frame = unpack(packet)
            self._note(f"received {frame}")
            if identifier is None or int(frame.split("#")[0], 16) == int(identifier, 16):
                return frame

    def expect(self, frame, timeout=TIMEOUT):
        """The next frame with this identifier must have this data."""
        wanted = unpack(pack(frame))
        got = self.receive(frame.split("#")[0], timeout)
        if got != wanted:
            pytest.fail(f"wanted {wanted}, got {got or 'nothing'}")

    def exchange(self, request, response):
        self.send(request)
        self.expect(response)

    def expect_silence(self, seconds, identifier=None):
        frame = self.receive(identifier, seconds)
        if frame:
            pytest.fail(f"wanted silence, got {frame}")
