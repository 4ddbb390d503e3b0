"""One contrary starter: no stop is lost, no start is doubled, and no command fails in silence."""

import struct

import pytest

from contrary import RESET, RUN, WARNING, Aucom, Drive, Health, Line, Mx, Plc, node, said
from keypad import AT_REFERENCE, FAULTED, ONE_TRY, READY, RUNNING, until
from starters.modbus import (ACKNOWLEDGE, BUSY, DEVICE_FAILURE, ILLEGAL_FUNCTION, READ, exception,
                             numbers_in, sealed)

pytestmark = pytest.mark.bus_independent

AT_SPEED = READY | RUNNING | AT_REFERENCE

# The Micro II's Motor FLA counts tenths of an ampere.
SET_FLA_TO_108, GET_FLA = "10 28 01 06 3804", "0E 28 01 06"
INVALID_VALUE, DEVICE_STATE_CONFLICT = "94 09 FF", "94 10 FF"

# The PSTX's digital outputs, and its first input byte.
START, NOT_STOP, AUTO, EMERGENCY_MODE, K4 = 1 << 0, 1 << 1, 1 << 3, 1 << 14, 1 << 21
EVENT, READY_TO_START = 0x02, 0x04


def pstx(outputs=0):
    return struct.pack("<I6x", NOT_STOP | AUTO | outputs)


def gv3000(start, reference):
    """The control word has Start and Not-stop. A reference of 4095 is full speed."""
    return struct.pack("<HHH", 0b10 | start, reference, 0)


@pytest.fixture
def connect(daemon, peer, cleanup):
    """connect(starter) puts it behind node 1, and returns the daemon and the PLC."""
    def start(starter, **options):
        line = Line([starter])
        cleanup.callback(line.close)
        gateway = daemon(node(line.path, 1, starter.MAP, **options))
        gateway.wait_for(") answers")
        return gateway, Plc(peer(), 1)
    return start


@pytest.fixture
def health(ctl):
    return Health(ctl)


def test_outputs_go_off_after_a_spell_of_busy(connect, health):
    drive = Drive()
    gateway, plc = connect(drive, profile="abb-pstx")
    plc.exchange(pstx(EMERGENCY_MODE | K4))
    until(lambda: drive.registers[Drive.RELAYS] == 0x8001)
    drive.refusal, before = BUSY, len(drive.writes)
    plc.exchange(pstx())
    until(lambda: len(drive.writes) >= before + 5)
    drive.refusal = None
    until(lambda: drive.registers[Drive.RELAYS] == 0)
    health.wait_for_no_trouble()


def test_a_lower_reference_arrives_after_a_spell_of_busy(connect):
    drive = Drive()
    gateway, plc = connect(drive, profile="reliance-gv3000")
    until(lambda: plc.exchange(gv3000(0, 4095))[0] & 1)
    plc.exchange(gv3000(1, 4095))
    until(lambda: drive.running)
    assert drive.registers[Drive.REFERENCE] == 10000
    drive.refusal, before = BUSY, len(drive.writes)
    plc.exchange(gv3000(1, 819))
    until(lambda: len(drive.writes) >= before + 5)
    drive.refusal = None
    until(lambda: drive.registers[Drive.REFERENCE] == 2000)
    assert drive.running


def test_a_refused_output_is_trouble_until_it_is_held(connect, health):
    drive = Drive()
    gateway, plc = connect(drive, profile="abb-pstx")
    plc.exchange(pstx(K4))
    until(lambda: drive.registers[Drive.RELAYS] == 1)
    drive.refusal = DEVICE_FAILURE
    until(lambda: plc.exchange(pstx())[0] & EVENT)
    health.wait_for_trouble()
    tries = len(drive.written(Drive.RELAYS))
    until(lambda: len(drive.written(Drive.RELAYS)) > tries)
    assert len(said(gateway, "relay_1 = 0", "40021", "function 6", "exception 4")) == 1

    drive.refusal = None
    until(lambda: not plc.exchange(pstx())[0] & EVENT)
    assert drive.registers[Drive.RELAYS] == 0
    health.wait_for_no_trouble()


def test_an_output_that_the_starter_loses_is_written_again(connect):
    drive = Drive()
    gateway, plc = connect(drive, profile="abb-pstx")
    plc.exchange(pstx(K4))
    until(lambda: drive.registers[Drive.RELAYS] == 1)
    drive.wait_for_status_reads(3)
    drive.registers[Drive.RELAYS] = 0
    until(lambda: drive.registers[Drive.RELAYS] == 1)
    said(gateway, "relay_1", "40021", "holds 0")


class OpenlyClamping(Mx):
    def answer(self, request):
        if request[:3] == bytes.fromhex("06 0064"):
            request = request[:3] + min(request[3:], (100).to_bytes(2, "big"))
        return super().answer(request)


class Clamping(Mx):
    def store(self, number, value):
        super().store(number, min(value, 100) if number == self.FLA else value)


class Locked(Mx):
    def store(self, number, value):
        if number != self.FLA:
            super().store(number, value)


@pytest.mark.parametrize("kind, error, amperes", [
    (OpenlyClamping, INVALID_VALUE, 100),
    (Clamping, INVALID_VALUE, 100),
    (Locked, DEVICE_STATE_CONFLICT, 10),
])
def test_a_set_fails_if_the_starter_holds_another_value(connect, health, kind, error, amperes):
    mx = kind()
    gateway, plc = connect(mx)
    plc.ask(GET_FLA, "8E 6400")
    plc.ask(SET_FLA_TO_108, error)
    plc.ask(GET_FLA, "8E" + struct.pack("<H", 10 * amperes).hex())
    assert len(mx.written(Mx.FLA)) == 1
    assert len(said(gateway, "motor_fla = 108.0 A", "40101", "function 6",
                    f"holds {amperes}.0 A", "check")) == 1
    assert not gateway.lines_with("check the map")
    health.wait_for_no_trouble()


def test_the_operator_hears_of_a_value_that_is_not_kept_but_not_of_rounding(connect, ctl):
    gateway, plc = connect(Locked())
    ctl("set", 1, "motor_fla", 25, status=1)
    assert not gateway.lines_with("the operator has set")
    ctl("set", 1, "motor_fla", 10.2)


def test_a_start_whose_reply_is_lost_is_not_sent_again(connect):
    class StoppedAtOnce(Aucom):
        """Someone presses its stop key before the gateway has seen it run."""

        def answer(self, request):
            reply = super().answer(request)
            if not self.running:
                return reply
            self.registers[self.STATUS] = self.READY
            return None

    aucom = StoppedAtOnce()
    gateway, plc = connect(aucom, timing="timeout_ms = 1000;")
    plc.poll_until(0, READY)
    plc.poll(RUN)
    until(lambda: Aucom.START in aucom.written(Aucom.CONTROL))
    until(lambda: aucom.written(Aucom.CONTROL)[-1] == Aucom.STOP)
    assert not plc.poll(RUN) & RUNNING
    aucom.wait_for_status_reads(5)
    assert aucom.written(Aucom.CONTROL).count(Aucom.START) == 1
    said(gateway, "warning: node-1:", "start", "40002")


def test_an_ignored_start_is_withdrawn_and_is_trouble_until_a_reset(connect, health):
    mx = Mx()
    mx.obey = lambda before, control: None
    gateway, plc = connect(mx)
    plc.poll_until(0, READY)
    plc.poll_until(RUN, READY | WARNING)
    until(lambda: mx.registers[Mx.CONTROL] == 0)
    said(gateway, "ignored start", "40020", "function 6", "withdrawn", "serial port")
    health.wait_for_trouble()
    assert mx.written(Mx.CONTROL).count(1) == 1

    plc.poll_until(RESET, READY)
    health.wait_for_no_trouble()


def test_no_start_waits_in_a_starter_that_is_in_local(connect):
    drive = Drive()
    drive.registers[Drive.STATUS] |= Drive.LOCAL
    gateway, plc = connect(drive, profile="abb-pstx")
    for outputs in 0, START, 0:
        plc.exchange(pstx(outputs))
        drive.wait_for_status_reads(3)
    assert not any(drive.written(Drive.CONTROL))
    said(gateway, "not starting", "in local", "remote")

    drive.turn_key_to_remote()
    drive.wait_for_status_reads(3)
    assert not drive.running
    assert plc.exchange(pstx(START))[0] & READY_TO_START
    until(lambda: drive.running)


def test_a_ready_starter_is_not_blamed_for_a_start_that_the_plc_forbids(connect):
    drive = Drive()
    gateway, plc = connect(drive, profile="abb-pstx")
    for outputs_with_stop in AUTO, AUTO | START:
        plc.exchange(struct.pack("<I6x", outputs_with_stop))
        drive.wait_for_status_reads(3)
    said(gateway, "not starting", "the starter is ready", "forbids the start")
    assert not drive.running


def test_a_motor_runs_on_while_its_starter_is_briefly_busy(connect, health):
    class Storing(Mx):
        busy_status_reads = 0

        def answer(self, request):
            if not self.busy_status_reads:
                return super().answer(request)
            self.busy_status_reads -= self.STATUS in numbers_in(request)
            return exception(request, BUSY)

    def runs_until_it_is_over():
        assert plc.poll(RUN) == AT_SPEED
        return not mx.busy_status_reads

    mx = Storing()
    gateway, plc = connect(mx)
    plc.start()
    mx.busy_status_reads = 6
    until(runs_until_it_is_over)
    mx.wait_for_status_reads(5)
    assert mx.running and plc.poll(RUN) == AT_SPEED
    assert not gateway.lines_with("silent")
    assert health.metrics()["node_losses_total"] == 0


def test_exception_5_is_settled_by_reading_back(connect, health):
    class Slow(Mx):
        def answer(self, request):
            reply = super().answer(request)
            return reply if request[0] == READ else exception(request, ACKNOWLEDGE)

    mx = Slow()
    gateway, plc = connect(mx)
    plc.ask(SET_FLA_TO_108, "90")
    assert mx.written(Mx.FLA) == [108]
    plc.start()
    mx.wait_for_status_reads(5)
    assert mx.running and mx.written(Mx.CONTROL).count(1) == 1
    plc.poll_until(0, READY)
    health.wait_for_no_trouble()

    mx.refusal = ACKNOWLEDGE  # It now does nothing.
    plc.ask("10 28 01 06 0802", DEVICE_STATE_CONFLICT)


def test_a_starter_that_rejects_every_write_is_trouble(connect, health):
    aucom = Aucom()
    aucom.refusal = ILLEGAL_FUNCTION
    gateway, plc = connect(aucom)
    until(lambda: plc.poll(0) & READY)
    plc.poll_until(RUN, READY | WARNING)
    assert len(said(gateway, "not taken stop", "40002", "function 6", "exception 1", "check")) == 1
    said(gateway, "did not take a start")
    health.wait_for_trouble()
    aucom.refusal = None
    aucom.wait_for_status_reads(10)
    assert not aucom.running


def test_a_refused_start_is_trouble_until_one_works(connect, health):
    aucom = Aucom()
    gateway, plc = connect(aucom)
    plc.start().poll_until(0, READY)
    aucom.refusal = DEVICE_FAILURE
    plc.poll_until(RUN, READY | WARNING)
    said(gateway, "not taken start", "40002", "function 6", "exception 4", "check")
    aucom.refusal = None
    aucom.wait_for_status_reads(10)
    health.wait_for_trouble()
    assert not aucom.running

    plc.poll(0)
    plc.poll_until(RUN, AT_SPEED)
    health.wait_for_no_trouble()


@pytest.mark.parametrize("refusal", [DEVICE_FAILURE, BUSY, None], ids=["4", "6", "ignored"])
def test_a_stop_is_owed_and_is_trouble_until_the_motor_stops(connect, health, refusal):
    mx = Mx()
    gateway, plc = connect(mx)
    plc.start()
    mx.refusal, mx.obey = refusal, lambda before, control: None
    plc.poll_until(0, AT_SPEED | WARNING)
    assert health.wait_for_trouble()["starter_running"] == 1
    stops = len(mx.writes)
    until(lambda: len(mx.writes) >= stops + 3)
    assert len(said(gateway, "error: node-1:", "not confirmed stop", "40020", "by hand")) == 1
    if refusal == DEVICE_FAILURE:
        assert len(said(gateway, "not taken stop", "40020", "function 6", "exception 4")) == 1

    mx.refusal = None
    del mx.obey
    plc.poll_until(0, READY)
    assert not mx.running
    said(gateway, "now obeyed the stop")
    health.wait_for_no_trouble()


def test_a_reply_that_makes_no_sense_is_logged_in_hex(connect, health):
    class Garbling(Mx):
        garbles = False

        def answer(self, request):
            return nonsense if self.garbles else super().answer(request)

    nonsense = bytes.fromhex("04 02 BEEF")
    mx = Garbling()
    gateway, plc = connect(mx, timing=ONE_TRY)
    plc.poll_until(0, READY)
    mx.garbles = True
    until(lambda: plc.poll(0) & FAULTED)
    said(gateway, "is silent")
    in_hex = sealed(b"\1" + nonsense).hex(" ").upper()
    assert len(said(gateway, "cannot be understood", in_hex)) == 1
    assert not gateway.lines_with("check the map")
    health.wait_for_trouble()
    mx.garbles = False
    plc.poll_until(0, READY)
