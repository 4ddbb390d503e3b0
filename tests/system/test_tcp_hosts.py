"""Host names, IPv6 and the sandbox. A preloaded library stands in for the name server."""

import contextlib
import os
import re
import socket
import subprocess
from pathlib import Path

import pytest

from faults import assert_calm, assert_said_once
from keypad import FAULTED, ONE_TRY, READY, Scanner, node, tcp, until
from tcp_starter import TcpStarter, cut

pytestmark = pytest.mark.bus_independent

SHIM = r"""
#define _GNU_SOURCE
#include <dlfcn.h>
#include <errno.h>
#include <netdb.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

int getaddrinfo(const char *host, const char *port, const struct addrinfo *hints,
                struct addrinfo **found)
{
    typeof(getaddrinfo) *real = dlsym(RTLD_NEXT, "getaddrinfo");
    struct addrinfo numeric = *hints, **last = found;
    char address[64];
    FILE *file;

    if (hints->ai_flags & AI_NUMERICHOST)
        return real(host, port, hints, found);
    dprintf(1, "lookup of %s\n", host);
    while (!(file = fopen(getenv("ADDRESSES"), "r")))
        usleep(10000);
    numeric.ai_flags |= AI_NUMERICHOST;
    while (fscanf(file, "%63s", address) == 1 && real(address, port, &numeric, last) == 0)
        last = &(*last)->ai_next;
    fclose(file);
    return last == found ? EAI_AGAIN : 0;
}

int socket(int family, int type, int protocol)
{
    typeof(socket) *real = dlsym(RTLD_NEXT, "socket");

    if (!getenv("FORBID_IP") || (family != AF_INET && family != AF_INET6))
        return real(family, type, protocol);
    errno = EAFNOSUPPORT;
    return -1;
}
"""


@pytest.fixture(scope="module")
def shim(tmp_path_factory):
    path = tmp_path_factory.mktemp("shim") / "shim.so"
    subprocess.run(["cc", "-shared", "-fPIC", "-o", path, "-xc", "-"], input=SHIM.encode(),
                   check=True)
    return path


class NameServer:
    """It hangs until it has been told what to answer. No address is a failure."""

    def __init__(self, shim, path):
        self._path = path
        self.environment = dict(
            os.environ, LD_PRELOAD=shim, ADDRESSES=path,
            ASAN_OPTIONS=os.environ.get("ASAN_OPTIONS", "") + ":verify_asan_link_order=0")

    def answer(self, *addresses):
        self._path.with_suffix(".new").write_text(" ".join(addresses))
        self._path.with_suffix(".new").rename(self._path)


@pytest.fixture
def names(shim, tmp_path):
    return NameServer(shim, tmp_path / "addresses")


@pytest.fixture
def starter_at(cleanup):
    return lambda *address: cleanup.enter_context(contextlib.closing(TcpStarter(*address)))


def mx(port, host="starter.test", mac_id=5):
    return node(mac_id, "", tcp(port, mac_id, "benshaw-mx", host, ONE_TRY))


def has_ipv6():
    try:
        socket.create_server(("::1", 0), family=socket.AF_INET6).close()
    except OSError:
        return False
    return True


@pytest.mark.parametrize("host, address, name", [
    ("LocalHost", "127.0.0.1", "localhost"),
    pytest.param("0:0:0:0:0:0:0:1", "::1", "[::1]",
                 marks=pytest.mark.skipif(not has_ipv6(), reason="the loopback has no IPv6")),
])
def test_a_name_and_an_ipv6_address(daemon, starter_at, host, address, name):
    starter = starter_at(address).listen()
    daemon(mx(starter.port, host)).wait_for(f"(unit 5 on {name}:{starter.port}) answers")


def test_each_address_is_tried_and_the_good_one_comes_first_next_time(daemon, names, starter_at):
    starter = starter_at("127.0.0.1").listen()
    dead = starter_at("127.0.0.2", starter.port).listen()
    refusing = starter_at("127.0.0.3", starter.port)
    cut(dead.listener)
    names.answer("127.0.0.3", "127.0.0.2", "127.0.0.1")
    process = daemon(mx(starter.port), env=names.environment)
    process.wait_for(") answers")
    refusing.listen()
    starter.connections[-1].shutdown(socket.SHUT_RDWR)
    until(lambda: len(starter.connections) > 1)
    assert not refusing.connections and not process.lines_with("cannot connect")


def test_a_stuck_name_server_holds_up_nothing(daemon, peer, names, starter_at):
    starter = starter_at().listen()
    process = daemon(f"{mx(starter.port)}, {mx(starter.port, '127.0.0.1', 6)}",
                     env=names.environment)
    master = peer()
    Scanner(master, 6).start()
    process.wait_for("cannot find the host's address: the name server is silent")
    assert_calm(process)
    assert_calm(process)
    assert Scanner(master).poll(0) == FAULTED
    assert_said_once(process, "lookup of", "cannot find")
    assert len(list(Path(f"/proc/{process.pid}/task").iterdir())) == 2
    process.stop()
    assert not starter.runs()


def test_the_last_address_serves_until_the_name_server_gives_another(daemon, peer, names,
                                                                     starter_at):
    first = starter_at("127.0.0.1").listen()
    second = starter_at("127.0.0.2", first.port).listen()
    names.answer()
    process = daemon(mx(first.port), env=names.environment)
    process.wait_for("Temporary failure in name resolution; check host and the name server")
    names.answer("127.0.0.1")
    scanner = Scanner(peer())
    scanner.poll_until(0, READY)

    def lookup_has_failed():
        with contextlib.suppress(OSError):
            first.connections[-1].shutdown(socket.SHUT_RDWR)
        return process.lines_with("using the last known address")

    names.answer()
    until(lookup_has_failed)
    scanner.start()
    assert first.runs()
    scanner.poll_until(0, READY)

    names.answer("127.0.0.2")
    first.close()
    until(lambda: second.units)
    assert_said_once(process, "using the last known address")


def test_the_log_gives_one_drop_in_for_all_starters(daemon, names):
    hosts = ["127.0.0.1", "::1", "starter.test", *(f"127.0.0.{i}" for i in range(1, 12))]
    names.answer()
    process = daemon(",".join(mx(1000 + i, host, i + 1) for i, host in enumerate(hosts)),
                     env=dict(names.environment, FORBID_IP="1"))
    process.wait_for("cannot connect: the service's sandbox forbids IP", len(hosts))
    assert_said_once(process, "run 'systemctl edit devicenetd'", "[Service]",
                     "RestrictAddressFamilies=AF_INET AF_INET6",
                     "# Also allow the address of starter.test, and that of the name server.")
    allowed = " ".join(re.findall("IPAddressAllow=(.*)", process.stderr)).split()
    assert sorted(allowed) == sorted(set(hosts) - {"starter.test"})
