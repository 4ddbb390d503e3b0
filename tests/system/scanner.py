"""A PLC's scanner that owns Group 2 Only nodes, and answers UCMM for them as their proxy."""

import threading

from peers import CAN_FRAME, pack

MAC_ID = 10
OPEN, CLOSE, ERROR = 0x4B, 0x4C, 0x94
SERVER_MESSAGE_ID = 2


def group2(node, message):
    return 0x400 | node << 3 | message


def group3(node, message):
    return 0x600 | message << 6 | node


class Scanner:
    """`opened` has the nodes to which a tool holds a connection, at most `capacity` of them."""

    def __init__(self, bus, nodes, capacity):
        self.bus, self.nodes, self.capacity = bus, nodes, capacity
        self.opened = {}
        # Given a request's body, it may return the body of a reply in place of the node's.
        self.intercept = lambda node, body: None
        self.ended = threading.Event()
        for node in nodes:
            request, response = f"{group2(node, 4):03X}#0A", f"{group2(node, 3):03X}#0A"
            bus.exchange(f"{group2(node, 6):03X}#0A4B0301030A", response + "CB00")
            bus.exchange(request + "100501090000", response + "900000")
            bus.exchange(request + "100502090000", response + "900000")
        bus.socket.settimeout(0.05)
        self.thread = threading.Thread(target=self.serve, daemon=True)
        self.thread.start()

    def close(self):
        self.ended.set()
        self.thread.join()

    def send(self, identifier, *data):
        self.bus.socket.send(pack(f"{identifier:03X}#{bytes(data).hex()}"))

    def serve(self):
        while not self.ended.is_set():
            try:
                identifier, size, data = CAN_FRAME.unpack(self.bus.socket.recv(CAN_FRAME.size))
            except TimeoutError:
                continue
            if size >= 2:
                self.take(identifier, data[0] & 0xC0, data[0] & 0x3F, data[1:size])

    def take(self, identifier, flags, named, body):
        if 0x780 <= identifier < 0x7C0 and named in self.nodes:
            client = identifier & 0x3F
            self.send(group3(named, 5), flags | client, *self.manage(named, client, body))
        for node, (client, message_id) in self.opened.items():
            if identifier == group3(client, message_id) and named == node:
                reply = self.intercept(node, body)
                if reply:
                    self.send(group3(node, SERVER_MESSAGE_ID), flags | client, *reply)
                else:
                    self.send(group2(node, 4), flags | MAC_ID, *body)
            elif identifier == group2(node, 3) and named == MAC_ID:
                self.send(group3(node, SERVER_MESSAGE_ID), flags | client, *body)

    def manage(self, node, client, body):
        if body[0] == CLOSE:
            known = body[1:] == bytes([100 + node, 0]) and self.opened.pop(node, None)
            return [CLOSE | 0x80] if known else [ERROR, 0x16, 0xFF]
        if body[2] >> 4 != 3:
            return [ERROR, 0x02, 0x01]
        if node not in self.opened and len(self.opened) == self.capacity:
            return [ERROR, 0x02, 0x02]
        self.opened[node] = client, body[2] & 0x0F
        return [OPEN | 0x80, 0, SERVER_MESSAGE_ID, 100 + node, 0]
