"""devicenetd --probe, on starters that do not read our maps. They all check that it only reads."""

import contextlib
import os
import pty
import re
import select
import signal
import socket
import struct
import subprocess
import termios
import time

import pytest

from keypad import ONE_TRY, node, until
from processes import TIMEOUT
from starters import MODELS, Aucom, Mx, PowerFlex525, Pstx
from starters.links import RtuOverTcp, Tcp, Uart
from starters.modbus import ILLEGAL_ADDRESS, READ, READ_INPUTS, exception, reply_with, sealed
from tcp_starter import TcpStarter

any_bus = pytest.mark.bus_independent

READS = {1, 2, 3, 4}
NO_TARGET = 0x0B
# So that a crowded machine makes no reply late.
PATIENT = "timeout_ms = 3000;"
# A search waits this long for each wrong guess. On a serial line it follows up a late reply.
HASTY, BRISK = "timeout_ms = 20;", "timeout_ms = 300;"


class OnlyReads:
    """For a link whose starters may be at any units."""

    def __init__(self, starters, **options):
        super().__init__([], **options)
        self.starters = starters

    def _ask(self, unit, request):
        assert request[0] in READS
        self.asked.append(unit)
        return self.starters[unit].answer(request) if unit in self.starters else None

    def _delay_s(self, frame, reply):
        return 0


class Cable(OnlyReads, Uart):
    """Its starters hear only their own settings. A pty keeps odd parity, but drops even."""

    def __init__(self, starters, speed=termios.B19200, flags=0):
        self.wanted = speed, flags
        self.spoil = lambda frame, reply: reply
        super().__init__(starters)
        self.keys = f'type = "uart"; device = "{self.path}";'

    def _serve(self, frame):
        _, _, flags, _, _, speed, _ = termios.tcgetattr(self._theirs)
        reply = super()._serve(frame)
        is_heard = (speed, flags & (termios.PARODD | termios.CSTOPB)) == self.wanted
        return self.spoil(frame, reply if is_heard else None)


class Converter(OnlyReads, RtuOverTcp):
    def _serve(self, frame):
        return super()._serve(frame) if frame == sealed(frame[:-2]) else None

    def _size(self, heard):
        return len(heard)


class Server(OnlyReads, Tcp):
    """Like libmodbus, it goes by the function and not by the header. So it joins RTU frames."""

    def _size(self, heard):
        return 12

    def _serve(self, frame):
        assert frame[2:6] == bytes([0, 0, 0, 6])
        return super()._serve(frame)


class Table:
    """A starter with these registers, by wire address."""

    def __init__(self, registers, function=READ, lacking=ILLEGAL_ADDRESS):
        self.registers, self.function, self.lacking = registers, function, lacking

    def answer(self, request):
        function, address, count = struct.unpack(">BHH", request)
        values = [self.registers.get(place) for place in range(address, address + count)]
        if function != self.function or None in values:
            return self.lacking and exception(request, self.lacking)
        return reply_with(function, values)


def aucom_at(first, **options):
    """40003 to 40009 of the Modbus module's manual: ready, no trip, 0 A and 37 %."""
    return Table(dict(enumerate([1, 255, 0, 37, 0, 0, 0], first)), **options)


@pytest.fixture
def link(cleanup):
    def make(kind, starters, **options):
        made = kind(starters, **options)
        cleanup.callback(made.close)
        return made
    return make


@pytest.fixture
def configure(tmp_path, control_socket):
    def write(keys, map="aucom-legacy", more=""):
        backend = f'{keys} map = "{map}";'
        path = tmp_path / "probe.conf"
        path.write_text(f'bus = {{ interface = "unix:{control_socket.parent}/unused"; }};\n'
                        f'state_directory = "{tmp_path}/state";\n'
                        f'control_socket = "{control_socket}";\n'
                        f"nodes = ({node(5, backend=backend)}{more});\n")
        return path
    return write


@pytest.fixture
def probe(programs, configure):
    return lambda *backend, status, **options: programs.run(
        "devicenetd", "-c", configure(*backend, **options), "--probe", 5, status=status)


def rows_of(process):
    return {cells[0]: cells[1:] for line in process.stdout.splitlines()
            if len(cells := re.split(r"  +", line)) == 4}


def words_of(process):
    return " ".join(process.stdout.split())


def pasted(process):
    return " ".join(re.findall(r"^    (\w+ = .*;)$", process.stdout, re.M))


@any_bus
def test_each_point_has_its_register_its_raw_value_and_its_meaning(link, probe):
    starter = Aucom()
    starter.trip(4)
    cable = link(Cable, {1: starter})
    result = probe(cable.keys + PATIENT + "fixed = { motor_fla = 27.5; };", status=3)
    rows = rows_of(result)
    assert rows["tripped"] == ["40003 (holding 2) bits 0-3", "0x0006", "yes"]
    assert rows["ready"][2] == "no"
    assert rows["fault_code"][1:] == ["0x0004", "4 (current_imbalance)"]
    assert rows["thermal"][1:] == ["0x0025", "37 %"]
    assert rows["stop"] == ["40002 (holding 1)", "-", "not tried: writes 2"]
    assert rows["motor_fla"] == ["-", "-", "27.5 A [fixed]"]
    assert "The starter is tripped: current_imbalance (code 4)" in words_of(result)
    assert not pasted(result) and not result.stderr


@any_bus
@pytest.mark.parametrize("model", MODELS, ids=lambda model: model.MAP)
def test_a_good_starter_passes_and_is_asked_nothing_that_its_manual_forbids(link, probe, model):
    starter = model()
    fixed = "fixed = { max_frequency = 60; };" if "yaskawa" in model.MAP else ""
    result = probe(link(Cable, {1: starter}).keys + PATIENT + fixed, model.MAP, status=0)
    assert "The starter is ready." in result.stdout
    assert starter.violations == []


@any_bus
def test_what_takes_a_write_or_is_unconfirmed_is_marked(link, probe):
    rows = rows_of(probe(link(Cable, {1: Pstx()}).keys + PATIENT, "abb-pstx", status=0))
    assert rows["kick_time"] == ["mailbox 24", "-", "not tried: a fieldbus task needs a write"]
    assert rows["start"] == ["00257 (coil 256)", "0", "not given [unconfirmed]"]
    assert rows["voltage"][1:] == ["0x12C0", "480 V"]


@any_bus
def test_floats_sequences_and_other_units_are_in_words(link, probe, tmp_path):
    (tmp_path / "own.conf").write_text("""points = {
        start = { register = "holding 0";
                  sequence = ( 6, { wait = "holding 1"; mask = 0x6F; value = 0x21; }, 7, 15 ); };
        stop = { register = "holding 0"; value = 0; };
        running = { register = "holding 1"; mask = 0x6F; value = 0x27; };
        tripped = { register = "holding 1"; bit = 3; };
        current = { register = "holding 2"; type = "f32"; word_order = "high-first"; };
        voltage = { register = "holding 4"; type = "f32"; word_order = "high-first"; };
        power_factor = { register = "holding 6"; type = "s16"; };
        ground_current = { register = "holding 6"; unit = "%"; };
        speed_reference = { register = "holding 7"; unit = "Hz"; scale = 0.1; };
        thermal = { register = "holding 9"; };
        fault_cause = { register = "holding 8"; flags = { overload = [0]; internal = [4]; }; };
    }; fixed = { motor_fla = 100; max_frequency = 50; };""")
    amperes = struct.unpack(">HH", struct.pack(">f", 41.5))
    starter = Table(dict(enumerate([0, 0x37, *amperes, 0x7FC0, 0, 86, 255, 0x13])))
    result = probe(link(Cable, {1: starter}).keys + PATIENT, "own.conf", status=3)
    assert {name: row[2] for name, row in rows_of(result).items()} == {
        "Point": "Meaning", "start": "not tried: writes 6, waits, writes 7, 15",
        "stop": "not tried: writes 0", "running": "yes", "tripped": "no", "current": "41.5 A",
        "voltage": "not a number [impossible]", "power_factor": "86.00 [impossible]",
        "ground_current": "86.0 % of motor_fla", "speed_reference": "25.50 Hz",
        "thermal": "exception 2 (illegal address)", "motor_fla": "100.0 A [fixed]",
        "max_frequency": "50.0 Hz [fixed]", "fault_cause": "overload and internal"}
    assert rows_of(result)["current"][:2] == ["40003-40004 (holding 2-3)", "0x4226 0x0000"]
    assert "does not give 1 of 9 points; check the map" in words_of(result)
    assert "Every address" not in result.stdout


@any_bus
@pytest.mark.parametrize("starter, hint", [
    (aucom_at(3), "1 too low: the readings make more sense with running at 40004 (holding 3)"),
    (aucom_at(1), "1 too high: the readings make more sense with running at 40002 (holding 1)"),
    (aucom_at(3, lacking=None), "1 too low"),
    (aucom_at(2, function=READ_INPUTS), "wrong table: the readings make more sense with running "
                                        "at 30003 (input 2) instead of 40003 (holding 2)"),
])
def test_the_usual_mistakes_of_a_map_get_a_hint(link, probe, starter, hint):
    keys = PATIENT if starter.lacking else BRISK + "retries = 0;"
    words = words_of(probe(link(Cable, {1: starter}).keys + keys, status=3))
    assert hint in words and words.count(" may ") == 1


@any_bus
def test_a_starter_in_local_or_not_ready_is_no_mistake_of_the_map(link, probe):
    drive = PowerFlex525()
    drive.turn_key(to_local=True)
    cable = link(Cable, {1: drive})
    assert "is in local" in probe(cable.keys + PATIENT, drive.MAP, status=3).stdout
    in_a_menu = aucom_at(2)
    in_a_menu.registers[2] = 7
    words = words_of(probe(link(Cable, {1: in_a_menu}).keys + PATIENT, status=3))
    assert "is not ready" in words and " may " not in words


@any_bus
def test_the_settings_that_a_search_prints_work(link, probe):
    cable = link(Cable, {1: Aucom()}, speed=termios.B9600, flags=termios.CSTOPB)
    # The cable sees the settings only when its thread runs, so they must stay for a while.
    result = probe(cable.keys + "timeout_ms = 600;", status=3)
    assert pasted(result) == 'baud = 9600; parity = "none"; stop_bits = 2; unit = 1;'
    assert rows_of(result)["ready"][2] == "yes"
    assert re.search(r"takes up to \d+ min; Ctrl-C", words_of(result))
    assert re.fullmatch(r"1 of \d+: unit 1 at 19200 8E1; up to \d+ min left\n", result.stderr)
    probe(cable.keys + PATIENT + pasted(result), status=0)


@any_bus
def test_an_exception_is_a_find_and_another_nodes_starter_is_not(link, probe):
    cable = link(Cable, {1: Mx(), 247: Table({})})
    neighbour = node(6, backend=f'{cable.keys} unit = 1; map = "benshaw-mx";')
    result = probe(cable.keys + HASTY + "unit = 2;", more="," + neighbour, status=3)
    assert words_of(result).count("but that may be the starter of node-6") == 1
    assert pasted(result).endswith("unit = 247;")
    assert rows_of(result)["running"][1:] == ["-", "exception 2 (illegal address)"]


@any_bus
def test_a_reply_that_comes_several_tries_later_still_leads_to_its_starter(link, probe):
    cable = link(Cable, {1: aucom_at(2)})
    cable.spoil = lambda frame, reply: reply and (time.sleep(0.15), reply)[1]
    words = words_of(probe(cable.keys + HASTY + "unit = 9;", status=3))
    assert "baud = 19200;" in words and "unit = 1;" in words
    assert re.search(r"too long. Set timeout_ms = \d+", words)


@any_bus
@pytest.mark.parametrize("echoes", [True, False])
def test_an_echo_is_noticed_and_so_is_the_lack_of_one(link, probe, echoes):
    cable = link(Cable, {1: Aucom()})
    cable.spoil = lambda frame, reply: frame * echoes + reply
    result = probe(cable.keys + f"echo = {str(not echoes).lower()};", status=3)
    assert f"echo = {str(echoes).lower()};" in pasted(result)
    assert rows_of(result)["thermal"][2] == "37 %"


@any_bus
def test_a_terminal_has_one_progress_line_and_ctrl_c_frees_the_port(link, programs, configure,
                                                                    probe, cleanup):
    cable = link(Cable, {1: Aucom()})
    cable.spoil = lambda frame, reply: reply and b"\xFF\x00\xFE"
    screen, terminal = pty.openpty()
    cleanup.callback(os.close, screen)
    process = subprocess.Popen(
        [programs.path("devicenetd"), "-c", configure(cable.keys + HASTY), "--probe", "node-5"],
        stdout=terminal, stderr=terminal)
    cleanup.callback(process.kill)
    cleanup.callback(os.close, terminal)
    shown = b""

    def show_until(text, count=1):
        nonlocal shown
        while shown.count(text) < count:
            assert select.select([screen], [], [], TIMEOUT)[0]
            shown += os.read(screen, 4096)

    show_until(b" left", 2)
    process.send_signal(signal.SIGINT)
    assert process.wait(TIMEOUT) == -signal.SIGINT
    show_until(b"rs485 = true")
    assert b"Garbled bytes come back from unit 1 at 19200 8E1: FF 00 FE." in shown
    assert re.search(rb"left *\r\d+ of \d+: [^\n]*\r +\rThe starter has not been found so", shown)
    cable.spoil = lambda frame, reply: reply
    probe(cable.keys + PATIENT, status=0)


@any_bus
def test_a_lost_reply_is_asked_for_again_and_reported(link, probe):
    cable = link(Cable, {1: Aucom()})
    cable.spoil = lambda frame, reply: reply[:-1] + b"?" if len(cable.asked) == 3 else reply
    result = probe(cable.keys + "timeout_ms = 1000;", status=3)
    assert "of the replies got lost" in result.stdout and "gives all" in result.stdout


@any_bus
def test_a_starter_that_falls_silent_ends_the_probe(link, probe):
    cable = link(Cable, {1: Aucom()})
    cable.spoil = lambda frame, reply: reply if len(cable.asked) < 3 else None
    result = probe(cable.keys + ONE_TRY, status=1)
    assert "has stopped answering" in result.stderr and "Verdict" not in result.stdout


@any_bus
@pytest.mark.parametrize("kind, unit, framing, wanted", [
    (Server, 255, "tcp", "tcp"), (Server, 0, "rtu", "tcp"), (Converter, 100, "tcp", "rtu")])
def test_on_tcp_the_units_and_the_framings_are_searched(link, probe, kind, unit, framing, wanted):
    server = link(kind, {unit: Aucom()})
    keys = server.keys.replace(server.FRAMING, "") if server.FRAMING else server.keys
    result = probe(keys + BRISK + f'framing = "{framing}";', status=3)
    assert pasted(result) == f'framing = "{wanted}"; unit = {unit};'
    assert rows_of(result)["thermal"][2] == "37 %"
    assert kind is Server or 0 not in server.asked


@any_bus
def test_a_device_that_closes_after_every_reply_does_not_pass(probe):
    def answer(connection, request):
        connection.sendall(starter.obey(request))
        connection.shutdown(socket.SHUT_RDWR)

    with contextlib.closing(TcpStarter().listen()) as starter:
        starter.answer = answer
        words = words_of(probe(Tcp.keys_for(starter.port) + PATIENT, map="benshaw-mx", status=3))
    assert "closes the connection after each reply, so the gateway would send it no start" in words
    assert "got lost" not in words and not starter.written


@any_bus
@pytest.mark.parametrize("hangs_up_on, is_clue", [("rtu", False), ("tcp", True)])
def test_a_server_may_hang_up_on_rtu_frames(link, probe, hangs_up_on, is_clue):
    class Strict(Server):
        def _size(self, heard):
            if heard[2:4] != b"\0\0" or hangs_up_on == "tcp" and heard[6] == 1:
                raise ConnectionAbortedError
            return 12

    result = probe(link(Strict, {100: Aucom()}).keys + BRISK, status=3)
    assert pasted(result) == 'framing = "tcp"; unit = 100;'
    assert ("takes only one connection" in words_of(result)) == is_clue


@any_bus
def test_a_converter_that_echoes_ends_the_search(link, probe):
    class Echoing(Converter):
        def _serve(self, frame):
            return frame + super()._serve(frame)

    result = probe(link(Echoing, {1: Aucom()}).keys + ONE_TRY, status=1)
    assert "the converter echoes what is sent; switch its echo off" in result.stderr
    assert "Searching" not in result.stdout


@any_bus
def test_unit_0_of_a_shared_converter_is_no_find(link, probe):
    neighbour = Aucom()
    server = link(Server, {0: neighbour, 1: neighbour, 255: neighbour, 3: Aucom()})
    result = probe(server.keys + BRISK + "unit = 2;", status=3,
                   more="," + node(6, backend=f'{server.keys} map = "aucom-legacy";'))
    assert pasted(result).endswith("unit = 3;")


@any_bus
def test_a_converters_own_exception_is_no_starter(link, probe):
    server = link(Server, dict.fromkeys(range(256), Table({}, lacking=NO_TARGET)))
    words = words_of(probe(server.keys + PATIENT, status=1))
    assert "Check the baud rate and the parity in the converter" in words
    assert "The starter has not been found. Check" in words
    assert set(server.asked) == set(range(256))


@any_bus
def test_what_cannot_be_probed_gets_a_reason(programs, configure, probe, tmp_path):
    config = configure(f'type = "uart"; device = "{tmp_path}/gone";', more="," + node(6))

    def reason(name, status):
        return programs.run("devicenetd", "-c", config, "--probe", name, status=status).stderr

    assert "gone: No such file or directory" in reason(5, 1)
    assert "is simulated" in reason(6, 2)
    assert "no such node; it has MAC ID 5, 6" in reason("pump", 2)
    with socket.socket() as unheard:
        unheard.bind(("127.0.0.1", 0))
        keys = f'type = "tcp"; host = "127.0.0.1"; port = {unheard.getsockname()[1]};'
        assert "cannot connect: Connection refused" in probe(keys, status=1).stderr


@any_bus
@pytest.mark.parametrize("kind", [Cable, Server])
def test_a_port_that_a_daemon_holds_is_refused(link, daemon, probe, control_socket, kind):
    line = link(kind, {1: Aucom()})
    daemon(node(7, backend=f'{line.keys} map = "aucom-legacy";')).wait_for("starter ready")
    assert "in use by node-7 of the running daemon" in probe(line.keys, status=1).stderr
    probe(link(kind, {1: Aucom()}).keys + PATIENT, status=0)
    control_socket.unlink()
    assert ("in use by another program" if kind is Cable else
            "a running daemon may be using it") in probe(line.keys + "unit = 2;", status=1).stderr
    assert set(line.asked) == {1}


@any_bus
def test_a_daemon_waits_for_the_probes_serial_port(link, daemon, programs, configure):
    cable = link(Cable, {50: Aucom()})
    search = programs.start("devicenetd", "-c", configure(cable.keys), "--probe", 5)
    until(lambda: cable.asked)
    gateway = daemon(node(7, backend=f'{cable.keys} unit = 50; map = "aucom-legacy";'))
    gateway.wait_for("in use by another program")
    assert search.stop() == -signal.SIGTERM
    gateway.wait_for("starter ready")


@any_bus
def test_on_tcp_the_probe_gives_way_to_a_daemon(link, daemon, programs, configure):
    server = link(Server, {50: Aucom()})
    search = programs.start("devicenetd", "-c", configure(server.keys), "--probe", 5)
    until(lambda: server.asked)
    gateway = daemon(node(7, backend=f'{server.keys} unit = 50; map = "aucom-legacy";'))
    assert search.wait() == 1 and "daemon" in search.stderr
    gateway.wait_for("starter ready")


@pytest.mark.socketcan
def test_on_the_can_loopback_the_units_are_searched(programs, new_vcan, probe):
    interface = new_vcan()
    programs.start("devicenet-sim", "--can", interface, "--unit", 100, "--map", "aucom-legacy",
                   stdin=subprocess.PIPE).wait_for("ready on")
    result = probe(f'type = "can"; interface = "{interface}"; timeout_ms = 500;', status=3)
    assert pasted(result) == "unit = 100;" and rows_of(result)["ready"][2] == "yes"
