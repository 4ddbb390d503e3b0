"""
The formats of recordings. Other people's tools write the files from one candump log, and each
file must decode as that log does.
"""

import bz2
import gzip
import lzma
import re
import struct
import subprocess
import zipfile

import can
import pytest

pytestmark = pytest.mark.bus_independent

FRAMES = """
780#054B0034 745#00CB00040A00 42E#004B03010300 42B#00CB00 42C#000E010101 42B#008E5D02
42C#000E010102 42B#008E1700 42C#000E010103 42B#008E0100 42D# 3C5#10 42D#01 3C5#14
0000042D#0102030405060708 005#FF
""".split()
REMOTE, ERROR, FD = "42D#R", "20000040#0000000000000000", "42D##10001"


def candump(frames, channels=("can0",)):
    return "".join(f"({1700000000 + index * 0.0125:.6f}) {channel} {frame}\n"
                   for index, frame in enumerate(frames) for channel in channels)


def without_origin(decoded):
    """Each format counts its time from another moment."""
    rows = [line.split("  ", 1) for line in decoded.splitlines()]
    return [(round(float(time) - float(rows[0][0]), 4), words) for time, words in rows]


@pytest.fixture
def master(programs):
    return lambda *words, **options: programs.run("devicenet-master", *words, **options)


@pytest.fixture
def log(tmp_path):
    def write(frames=FRAMES, channels=("can0",), name="plc.log"):
        (tmp_path / name).write_text(candump(frames, channels))
        return tmp_path / name
    return write


def tool(*words, **options):
    return subprocess.run(words, check=True, capture_output=True, timeout=60, **options).stdout


def python_can(writer_class, **settings):
    def convert(source, target):
        with can.CanutilsLogReader(source) as reader, writer_class(str(target)) as writer:
            vars(writer).update(settings)
            for message in reader:
                writer.on_message_received(message)
    return convert


def log2asc(*options):
    return lambda source, target: tool("log2asc", *options, "-I", source, "-O", target, "can0",
                                       "can1")


def log2long(source, target):
    target.write_bytes(tool("log2long", input=source.read_bytes()))


def editcap(kind):
    return lambda source, target: tool("editcap", "-F", kind, source, target)


def text2pcap(kind, link_type, envelope, order):
    """The envelopes are those of tcpdump.org's list of link types."""
    def convert(source, target):
        with can.CanutilsLogReader(source) as reader:
            dump = "".join(f"{message.timestamp:.6f}\n0000 "
                           f"{(envelope + socketcan(message, order)).hex(' ')}\n"
                           for message in reader)
        tool("text2pcap", "-F", kind, "-l", str(link_type), "-t", "%s.%f", "-", target,
             input=dump.encode())
    return convert


def socketcan(message, order):
    flags = message.is_extended_id << 31 | message.is_remote_frame << 30
    return struct.pack(order + "IB3x8s", message.arbitration_id | flags, message.dlc,
                       bytes(message.data))


COOKED = struct.pack(">HHH8xH", 1, 280, 0, 0x0C)
COOKED_2 = struct.pack(">H2xIHBB8x", 0x0C, 3, 280, 1, 0)

# Each with the odd frames that the tool can write.
WRITERS = {
    "log2asc": (log2asc(), [REMOTE, FD]),
    "log2asc-fd-lines": (log2asc("-f"), [REMOTE, FD]),
    "log2asc-windows": (log2asc("-4", "-n", "-r"), [REMOTE]),
    "log2long": (log2long, [REMOTE, ERROR, FD]),
    "python-can-asc": (python_can(can.ASCWriter), [REMOTE, FD]),
    "python-can-trc-2.1": (python_can(can.TRCWriter), []),
    "editcap-pcap": (editcap("pcap"), [REMOTE, ERROR, FD]),
    "editcap-nanoseconds": (editcap("nsecpcap"), []),
    "editcap-pcapng": (editcap("pcapng"), [REMOTE, ERROR, FD]),
    "socketcan": (text2pcap("pcapng", 227, b"", ">"), [REMOTE]),
    "socketcan-of-old-libpcap": (text2pcap("pcap", 227, b"", "<"), [REMOTE]),
    "cooked": (text2pcap("pcap", 113, COOKED, "<"), [REMOTE]),
    "cooked-big-endian": (text2pcap("pcap", 113, COOKED, ">"), [REMOTE]),
    "cooked-2": (text2pcap("pcapng", 276, COOKED_2, "<"), [REMOTE]),
}


@pytest.mark.parametrize("name", WRITERS)
def test_each_format_reads_as_the_candump_log(master, log, tmp_path, name):
    convert, odd_frames = WRITERS[name]
    source, target = log(FRAMES + odd_frames), tmp_path / "no-extension"
    convert(source, target)
    decoded = master("decode", target)
    assert decoded.stderr == ""
    assert without_origin(decoded.stdout) == without_origin(master("decode", source).stdout)
    assert "from  5: identity/1/vendor-id = 605" in decoded.stdout
    assert master("describe", "--log", target).stdout == master("describe", "--log", source).stdout


def test_peak_version_1_0(master, log, tmp_path):
    python_can(can.TRCWriter, file_version=can.TRCFileVersion.V1_0)(log(), tmp_path / "old")
    decoded = master("decode", tmp_path / "old").stdout
    assert [line.split()[1] for line in decoded.splitlines()] == FRAMES


def test_a_capture_from_a_pipe_is_decoded_as_it_comes(programs, log, tmp_path):
    editcap("pcapng")(log(), tmp_path / "capture")
    tool("mkfifo", tmp_path / "pipe")
    decoding = programs.start("devicenet-master", "decode", tmp_path / "pipe")
    with open(tmp_path / "pipe", "wb", buffering=0) as pipe:
        pipe.write((tmp_path / "capture").read_bytes())
        decoding.wait_for("005#FF")
    assert decoding.wait() == 0


def test_channels_are_not_mixed(master, log, tmp_path):
    both, asc, merged = log(channels=("can0", "can1")), tmp_path / "asc", tmp_path / "merged"
    log2asc()(both, asc)
    editcap("pcapng")(log(name="one.log"), tmp_path / "one")
    tool("mergecap", "-I", "none", "-w", merged, tmp_path / "one", tmp_path / "one")
    alone = master("describe", "--log", tmp_path / "one.log").stdout
    for path, names in ((both, ["can0", "can1"]), (asc, ["1", "2"]), (merged, ["0", "1"])):
        paired = re.findall(r" (\S+)  42B#008E5D02 .*vendor-id = 605",
                            master("decode", path).stdout)
        assert sorted(paired) == names
        assert "choose one with --channel" in master("replay", path, status=2).stderr
        assert master("describe", "--log", path, "--channel", names[1]).stdout == alone
        assert 'no channel "7"' in master("decode", path, "--channel", 7, status=2).stderr


def packed(module):
    return lambda source, target: target.write_bytes(module.compress(source.read_bytes()))


def zipped(source, target):
    with zipfile.ZipFile(target, "w") as archive:
        archive.write(source)


@pytest.mark.parametrize("convert, words", [
    (python_can(can.BLFWriter), "Vector BLF file; convert it with python-can"),
    (python_can(can.CSVWriter), "CSV file of python-can; convert it"),
    (python_can(can.Printer), "what python-can prints"),
    (packed(gzip), "gzip file; unpack it"),
    (packed(bz2), "bzip2 file"),
    (packed(lzma), "xz file"),
    (zipped, "zip archive"),
    (text2pcap("pcap", 1, bytes(14), ">"), "a capture of Ethernet"),
    (text2pcap("pcap", 113, COOKED[:-2] + b"\x08\x00", ">"), "has no CAN frames"),
])
def test_another_format_gets_one_message(master, log, tmp_path, convert, words):
    convert(log(FRAMES * 3), tmp_path / "file")
    for command in (["decode"], ["replay"], ["describe", "--log"]):
        result = master(*command, tmp_path / "file", status=2)
        assert result.stdout == "" and result.stderr.count("\n") == 1 and words in result.stderr
