"""The library as a maker of devices gets it: the installed headers, archive, example and page."""

import os
import re
import shutil
import time

import pytest

from installed import BUILD_TIMEOUT, ROOT, shell_blocks

EXAMPLE = "share/doc/devicenetd/examples/slave.c"
LIBRARY = "$(pkg-config --cflags --libs devicenet)"
STRICT = "-Wall -Wextra -Wconversion -Werror"


@pytest.fixture
def shell(programs, prefix, tmp_path):
    """Runs a command line in the test's folder, with the installation on its paths."""
    environment = dict(os.environ, PKG_CONFIG_PATH=prefix / "lib/pkgconfig",
                       PATH=f"{prefix}/bin:{os.environ['PATH']}")

    def run(line, *runner, **options):
        return programs.run(*runner, "bash", "-ec", line, cwd=tmp_path, env=environment,
                            timeout=BUILD_TIMEOUT, **options)
    return run


@pytest.fixture
def start_example(programs, shell, prefix, tmp_path):
    shell(f"cc {STRICT} -o slave {prefix / EXAMPLE} {LIBRARY}")
    return lambda: programs.start(tmp_path / "slave", "unix:bus", cwd=tmp_path)


def test_the_library_keeps_to_its_prefixes_and_needs_only_string_h(programs, prefix):
    listing = programs.run("nm", "--extern-only", prefix / "lib/libdevicenet.a").stdout
    symbols = re.findall(r"^.{8,} (\w) (\w+)$", listing, re.MULTILINE)
    defined = {name for kind, name in symbols if kind != "U"}
    needed = {name for _, name in symbols} - defined
    assert {"dn_node_init", "dn_eds_write"} <= defined
    assert not [name for name in defined if not name.startswith(("dn_", "cip_"))]
    assert not [name for name in needed if not name.startswith(("mem", "str", "_"))]


def test_each_header_compiles_alone_in_both_languages(shell, prefix):
    headers = " ".join(map(str, prefix.glob("include/devicenet/*.h")))
    for compiler in "cc -x c -std=c11", "c++ -x c++ -std=c++11":
        shell(f"{compiler} {STRICT} -fsyntax-only $(pkg-config --cflags devicenet) {headers}")


def test_a_cplusplus_program_links_and_all_agree_on_the_version(shell):
    shell(f"c++ -std=c++11 -pedantic {STRICT} {ROOT}/tests/install/from_cplusplus.cpp {LIBRARY}")
    version, *lines = shell("./a.out").stdout.splitlines()
    # 44F is the duplicate MAC ID check: group 2, MAC ID 9, message 7.
    assert lines[:3] == ["mac_id must be 0 to 63", "sent 44f", "[File]"]
    assert shell("pkg-config --modversion devicenet; devicenetd --version").stdout == (
        f"{version}\ndevicenetd {version}\n")


def test_the_manuals_commands_print_what_it_says(shell, prefix, tmp_path):
    shutil.copy(prefix / EXAMPLE, tmp_path)
    session = shell(f"trap 'kill $!' EXIT\n{shell_blocks('libdevicenet.3')[0]}")
    level, temperature, inputs, verdict = session.stdout.splitlines()
    assert (level, temperature) == ("420", "21.5 C")
    assert inputs.endswith("node 9: 01 A4 01")
    assert re.search("node 9: 0 differences.* 2 assemblies.* 3 parameters", verdict)


def test_the_example_closes_its_valve_when_the_plc_is_idle_or_gone(shell, start_example, tmp_path):
    (tmp_path / "tank.dns").write_text("""
        node 9
        poll every 20ms
        output 01
        expect input 01 A4 01 within 2s
        expect 0x64/1/3 int 215
        set 0x64/1/2 uint 99 fails 0x09
        set 0x64/1/2 uint 400
        expect input 03 A4 01 within 2s
        idle
        expect input 02 A4 01 within 2s
        output 01
        expect input 03 A4 01 within 2s
        silence
        expect 4/150/3 usint 0 within 5s
        """)
    start_example().wait_for("on line")
    shell("devicenet-master -i unix:bus --quick run tank.dns")


def test_each_read_of_the_slow_attribute_waits_200_ms(shell, start_example, tmp_path):
    (tmp_path / "slow.dns").write_text("node 9\n" + 5 * "expect 0x64/1/3 int 215\n")
    start_example().wait_for("on line")
    began = time.monotonic()
    shell("devicenet-master -i unix:bus --quick run slow.dns")
    assert time.monotonic() - began >= 5 * 0.2


def test_the_example_replaces_an_old_socket_but_no_other_file(start_example, tmp_path):
    (tmp_path / "bus").write_text("mine")
    assert start_example().wait() == 1
    assert (tmp_path / "bus").read_text() == "mine"

    (tmp_path / "bus").unlink()
    for _ in range(2):
        slave = start_example()
        slave.wait_for("on line")
        slave.stop()


def test_the_example_joins_the_daemons_bus(programs, shell, start_example, prefix, tmp_path):
    (tmp_path / "gateway.conf").write_text("""
        bus = { interface = "unix:bus"; };
        nodes = ({ mac_id = 5; profile = "wsiq"; backend = { type = "sim"; }; });
        """)
    daemon = programs.start(prefix / "bin/devicenetd", "-c", "gateway.conf", cwd=tmp_path,
                            env={"STATE_DIRECTORY": tmp_path / "state",
                                 "RUNTIME_DIRECTORY": tmp_path})
    daemon.wait_for("node-5: on line")
    start_example().wait_for("on line")
    names = shell("devicenet-master -i unix:bus --quick get 5,9 identity/1/product-name")
    assert len(names.stdout.splitlines()) == 2
    assert names.lines_with("Tank")


def test_this_example_and_the_released_one_answer_on_socketcan(shell, prefix):
    shell(f"cc {STRICT} -o today {prefix / EXAMPLE} {LIBRARY}")
    shell(f"cc {STRICT} -o released {ROOT}/tests/release/examples/slave.c {LIBRARY}")
    guest = shell("""
        for example in today released; do
            candump -n 2 vcan0,44F:7FF >/dev/null & checked=$!
            until grep -q 44f /proc/net/can/rcvlist_*; do sleep 0.1; done
            ./$example vcan0 & slave=$!
            wait $checked
            devicenet-master -i vcan0 get 9 0x64/1/1 uint
            kill $slave
        done
        """, ROOT / "scripts/with-vcan")
    assert guest.stdout.split().count("420") == 2
