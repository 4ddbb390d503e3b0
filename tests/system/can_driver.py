"""
A CAN controller, its driver and its cable, under the real daemon. A preloaded library sends the
daemon's AF_CAN and AF_NETLINK sockets, and its calls of libsocketcan, to a thread of the test.
The numbers are those of <linux/can/netlink.h> and <linux/can/error.h>.
"""

import contextlib
import errno
import os
import select
import socket
import struct
import subprocess
import tempfile
import threading

from peers import pack, unpack

SHIM = r"""
#define _GNU_SOURCE
#include <dlfcn.h>
#include <errno.h>
#include <linux/capability.h>
#include <poll.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/socket.h>
#include <sys/syscall.h>
#include <sys/un.h>
#include <unistd.h>
#define REAL(f) ((typeof(&f))dlsym(RTLD_NEXT, #f))
static int families[1024];
static int family(int fd) { return fd >= 0 && fd < 1024 ? families[fd] : 0; }

int socket(int domain, int type, int protocol) {
    struct sockaddr_un to = { AF_UNIX };
    if (domain != AF_CAN && domain != AF_NETLINK) return REAL(socket)(domain, type, protocol);
    int fd = REAL(socket)(AF_UNIX, SOCK_SEQPACKET | (type & (SOCK_NONBLOCK | SOCK_CLOEXEC)), 0);
    snprintf(to.sun_path, sizeof to.sun_path, "%s/%s", getenv("DRIVER"),
             domain == AF_CAN ? "can" : "netlink");
    if (connect(fd, (void *)&to, sizeof to)) abort();
    families[fd] = domain;
    return fd;
}
int close(int fd) {
    if (family(fd)) families[fd] = 0;
    return REAL(close)(fd);
}
int bind(int fd, __CONST_SOCKADDR_ARG address, socklen_t size) {
    if (family(fd) == AF_NETLINK) return REAL(send)(fd, "!watch 0", 8, 0) < 0;
    return family(fd) ? 0 : REAL(bind)(fd, address, size);
}
int setsockopt(int fd, int level, int name, const void *value, socklen_t size) {
    return family(fd) ? 0 : REAL(setsockopt)(fd, level, name, value, size);
}
unsigned if_nametoindex(const char *name) { return 1; }
ssize_t send(int fd, const void *bytes, size_t size, int flags) {
    ssize_t sent = REAL(send)(fd, bytes, size, flags);
    if (family(fd) == AF_NETLINK) poll(&(struct pollfd){ fd, POLLIN }, 1, 60000);
    return sent;
}
/* A frame's padding carries its flags. */
ssize_t recvmsg(int fd, struct msghdr *message, int flags) {
    ssize_t size = REAL(recvmsg)(fd, message, flags);
    if (family(fd) != AF_CAN || size <= 0) return size;
    if (size == 1) return errno = ENETDOWN, -1;
    const char *frame = message->msg_iov->iov_base;
    message->msg_flags |= (frame[5] ? MSG_DONTROUTE : 0) | (frame[6] ? MSG_CONFIRM : 0);
    return size;
}
long syscall(long number, ...) {
    long a[6];
    va_list list;
    va_start(list, number);
    for (int i = 0; i < 6; i++) a[i] = va_arg(list, long);
    va_end(list);
    if (number != SYS_capget) return REAL(syscall)(number, a[0], a[1], a[2], a[3], a[4], a[5]);
    ((cap_user_data_t)a[1])->effective = getenv("UNPRIVILEGED") ? 0 : 1 << CAP_NET_ADMIN;
    return 0;
}
static int ask(const char *what, unsigned value) {
    char text[32];
    unsigned char error = EIO;
    int fd = socket(AF_NETLINK, 0, 0);
    send(fd, text, snprintf(text, sizeof text, "!%s %u", what, value), 0);
    recv(fd, &error, 1, 0);
    close(fd);
    errno = error;
    return error ? -1 : 0;
}
int can_do_stop(const char *name) { return ask("up", 0); }
int can_do_start(const char *name) { return ask("up", 1); }
int can_set_bitrate(const char *name, unsigned rate) { return ask("rate", rate); }
int can_set_ctrlmode(const char *name, unsigned *mode) { return ask("mode", mode[1]); }
"""

ACTIVE, PASSIVE, BUS_OFF, STOPPED = 0, 2, 3, 4
LISTEN_ONLY = 2
BUS_OFF_FRAME = "20000040#0000000000000000"
RESTARTED_FRAME = "20000100#0000000000000000"
PASSIVE_FRAME = "20000004#0020000000000000"
# A scanner at MAC ID 0 looks for a slave that is not ours.
SCANNER_FRAME = "5FE#004B03010100"


def build_shim(directory):
    subprocess.run(["cc", "-shared", "-fPIC", "-o", directory / "driver.so", "-xc", "-", "-ldl"],
                   input=SHIM.encode(), check=True)
    return directory / "driver.so"


def attribute(kind, payload):
    return struct.pack("HH", 4 + len(payload), kind) + payload + bytes(-len(payload) % 4)


class Driver:
    """Like a PEAK adapter, it confirms a frame at once. Use change() to set its fields."""

    kind = "can"
    name = "pcan_usb"
    index = 7  # 0 while it is unplugged
    up = carrier = True
    state = ACTIVE
    rate = 125000
    mode = restart_ms = 0
    counters = None  # or (transmit, receive)
    mode_error = 0
    ignores_mode = False
    network_rate = None  # at which a scanner sends, if there is one
    noise = ()  # (frame, is_local) that arrive at any rate

    def __init__(self, shim):
        self._directory = tempfile.TemporaryDirectory()
        self.environment = dict(
            os.environ, LD_PRELOAD=shim, DRIVER=self._directory.name,
            ASAN_OPTIONS=os.environ.get("ASAN_OPTIONS", "") + ":verify_asan_link_order=0")
        self.starts = []  # (rate, "listening" or "active"), each time that the daemon starts it
        self.sent = []  # (rate, frame)
        self.hold = None  # a request that is not carried out until this changes
        self.held = []
        self._lock = threading.RLock()
        self._can, self._netlink, self._watchers = [], [], []
        self._listeners = {self._listen("can"): self._can, self._listen("netlink"): self._netlink}
        self._runs = True
        self._thread = threading.Thread(target=self._run)
        self._thread.start()

    def close(self):
        self._runs = False
        self._thread.join()
        for each in [*self._listeners, *self._can, *self._netlink]:
            each.close()
        self._directory.cleanup()

    def change(self, *frames, event=False, **fields):
        with self._lock:
            if self.up and not fields.get("up", True):
                self._tell(self._can, b"!")
            vars(self).update(fields)
            self._tell(self._can, *map(pack, frames))
            if event:
                self._tell(self._watchers, b"!")

    def _listen(self, name):
        listener = socket.socket(socket.AF_UNIX, socket.SOCK_SEQPACKET)
        listener.bind(f"{self._directory.name}/{name}")
        listener.listen(64)
        return listener

    @staticmethod
    def _tell(sockets, *packets):
        for each in sockets:
            for packet in packets:
                with contextlib.suppress(OSError):
                    each.send(packet, socket.MSG_DONTWAIT)

    @staticmethod
    def _flagged(packet, is_local, is_own=False):
        return packet[:5] + bytes([is_local, is_own]) + packet[7:]

    def _link(self):
        if not self.index:
            return struct.pack("IHHIIi16x", 36, 2, 0, 0, 0, -errno.ENODEV)
        data = (attribute(1, struct.pack("I28x", self.rate))
                + attribute(2, struct.pack("16s32x", self.name.encode()))
                + attribute(4, struct.pack("I", self.state))
                + attribute(5, struct.pack("II", 0, self.mode))
                + attribute(6, struct.pack("I", self.restart_ms))
                + (attribute(8, struct.pack("HH", *self.counters)) if self.counters else b""))
        body = struct.pack("BxHiII", 0, 280, self.index, self.up and 1 | 0x40 * self.carrier, 0)
        if self.kind:
            body += attribute(18, attribute(1, self.kind.encode() + b"\0") + attribute(2, data))
        return struct.pack("IHHII", 16 + len(body), 16, 0, 0, 0) + body

    def _obey(self, what, value):
        """Returns an errno value, as can_changelink() does."""
        if not self.index:
            return errno.ENODEV
        if what == "up":
            self.change(up=bool(value), carrier=True, state=ACTIVE if value else STOPPED,
                        event=True)
            if value:
                self.starts.append((self.rate, "listening" if self.mode else "active"))
        elif self.up:
            return errno.EBUSY
        elif what == "mode" and self.mode_error:
            return self.mode_error
        elif what == "rate" or not self.ignores_mode:
            setattr(self, what, value)
        return 0

    def _take(self, source, packet):
        if source in self._can:
            self.sent.append((self.rate, unpack(packet)))
            if self.state != BUS_OFF and not self.mode:
                for each in self._can:
                    self._tell([each], self._flagged(packet, True, each is source))
        elif not packet.startswith(b"!"):
            self._tell([source], self._link())
        elif (request := packet[1:].decode()) == "watch 0":
            self._watchers.append(source)
        elif request == self.hold:
            self.held.append((source, packet))
        else:
            what, value = request.split()
            self._tell([source], bytes([self._obey(what, int(value))]))

    def _serve(self, source):
        if source in self._listeners:
            self._listeners[source].append(source.accept()[0])
            return
        with contextlib.suppress(ConnectionResetError):
            if packet := source.recv(999):
                self._take(source, packet)
                return
        (self._can if source in self._can else self._netlink).remove(source)
        source.close()

    def _run(self):
        while self._runs:
            ready = select.select([*self._listeners, *self._can, *self._netlink], [], [], 0.02)[0]
            with self._lock:
                for source in ready:
                    self._serve(source)
                while self.held and not self.hold:
                    self._take(*self.held.pop())
                if not ready and self.up and self.state != BUS_OFF:
                    self._tell(self._can, *(self._flagged(pack(f), own) for f, own in self.noise))
                    if self.rate == self.network_rate:
                        self._tell(self._can, pack(SCANNER_FRAME))
