"""devicenet-master against the daemon. The expected values are the Micro II manual's."""

import os
import re
import signal
import subprocess

import pytest

READY, RUNNING = "input bit 4", "input bit 2"


def starter(mac_id, settings=""):
    return (f'{{ mac_id = {mac_id}; profile = "benshaw-micro2"; backend = {{ type = "sim"; }}; '
            f"quick_connect = true; {settings} }}")


def cells(line):
    return re.split(" {2,}", line.strip())


class Master:
    def __init__(self, programs, bus, directory):
        self.programs = programs
        self.options = ["-i", bus, "--quick"]
        self.directory = directory

    def __call__(self, *arguments, **options):
        return self.programs.run("devicenet-master", *self.options, *arguments,
                                 cwd=self.directory, **options)

    def start(self, *arguments):
        return self.programs.start("devicenet-master", *self.options, *arguments)

    def script(self, text, *arguments, **options):
        (self.directory / "t.dns").write_text(text)
        return self(*arguments, "run", "t.dns", **options)

    def assert_released(self, nodes=5):
        """Another master can have the node at once."""
        self("--mac", 62, "get", nodes, "identity/1/vendor-id")


@pytest.fixture
def master(programs, bus, tmp_path):
    return Master(programs, bus, tmp_path)


@pytest.fixture
def node(daemon):
    return daemon(starter(5, "identity = { serial_number = 0x00C0FFEE; };"))


@pytest.fixture
def eds(node, programs, tmp_path):
    path = tmp_path / "node.eds"
    path.write_text(programs.run("devicenetd", "-c", node.config, "--eds", 5).stdout)
    return path


def test_scan_lists_nodes_and_leaves_an_owned_one_alone(daemon, master, peer):
    daemon(starter(5, "identity = { serial_number = 0x00C0FFEE; };") + "," + starter(63))
    plc = peer()
    plc.exchange("5FE#0A4B0301010A", "5FB#0ACB00")
    plc.exchange("5FC#0A100501090000", "5FB#0A900000")
    assert master("--timeout", "2s", "scan").stdout == (
        "MAC  VENDOR  TYPE  PRODUCT  REVISION  SERIAL      NAME\n"
        "  5     605    23        1       2.1  0x00C0FFEE  RediStart Micro II\n"
        " 63  (owned by another master)\n")
    plc.exchange("5FC#0A0E030105", "5FB#00940C01")  # first, the answer to the scan
    plc.expect("5FB#0A8E010A")
    master.assert_released()


def test_get_set_and_service(node, master):
    master("set", 5, "0x2D/1/142", "sint", -50)
    assert master("get", 5, "0x2D/1/142", "sint").stdout == "-50\n"
    assert master("get", 5, "0x2D/1/142").stdout == "CE (unsigned 206)\n"
    assert master("service", 5, "0x0E", "identity/1", "usint", 1).stdout == "5D 02\n"
    assert master("set", 5, "identity/1/1", 1, status=1).stderr == (
        "devicenet-master: error: node 5: error 0x0E (attribute not settable) "
        "to set identity/1/vendor-id\n")


@pytest.mark.bus_independent
def test_a_new_mac_id_and_an_absent_node(node, master):
    assert master("set", 5, "devicenet/1/mac-id", 6).stderr == ""
    assert "no answer" in master("-t", "100ms", "get", 5, "1/1/1", status=1).stderr
    master.script("node 6\nallocate within 10s\n")


def test_all_body_formats_at_once(daemon, master):
    daemon(",".join(starter(mac_id, f'body_format = "{body}";')
                    for mac_id, body in enumerate(["8/8", "8/16", "16/16", "16/8"], 1)))
    master.script('node 1-4\nset motor-data/1/manufacturer "A maker with a long name"\n'
                  'expect motor-data/1/manufacturer == "A maker with a long name"\n'
                  f"poll input 53\nexpect {READY} on within 5s\n")


def test_each_io_type(node, master):
    script = "node 5\nset softstart/1/ramp-time-1 0\n"
    for connections in ("poll", "cos", "cos no-ack inhibit 10ms", "cyclic every 300ms output 3",
                        "cyclic no-ack", "poll input 53\ncos\nstrobe"):
        script += (f"{connections}\nexpect {READY} on within 5s\n"
                   f"output 01\nexpect {RUNNING} on within 5s\n"
                   f"idle\nexpect {RUNNING} off within 5s\nrelease\n")
    script += f"strobe\noutput strobe on\nexpect strobe {READY} on\nexpect input & 04 == 00\n"
    assert master.script(script).stdout == "passed\n"
    master.assert_released()


def test_silence_provokes_a_timeout(node, master):
    master.script(f"""
        node 5
        poll every 20ms
        output bit 0 on
        expect {RUNNING} on within 5s for 100ms
        set supervisor/1/run off fails object-state-conflict
        silence
        expect connection/2/state == timed-out within 5s
        expect supervisor/1/running off within 5s
        send 42D#00
        expect no frame 3C5 for 100ms
        send 42C#000E010101
        expect frame 42B#008E5D02
        poll
        service reset identity/1
        expect lost
        """)


@pytest.mark.bus_independent
def test_63_nodes_in_one_script(daemon, master):
    daemon(",".join(starter(mac_id) for mac_id in range(1, 64)))
    master.script(f"node 1-63\npoll every 100ms epr 1s\nexpect {READY} on within 5s\n"
                  f"node 1-8,63\noutput 01\nexpect {RUNNING} on within 5s\n"
                  f"node 9-62\nexpect {RUNNING} off\n")
    assert master.script("node 1-63\nexpect 1/1/1 == 1\n", status=1).stderr.endswith(
        "  node 8: wanted 1, got 605\n  and 55 more\n")


def test_a_failure_shows_line_wanted_and_got(node, master):
    failed = master.script("node 5\nheading Check it\npoll\n"
                           "expect supervisor/1/state == enabled within 50ms\nheading Never\n",
                           status=1)
    assert failed.stdout == "\n== Check it\n"
    assert failed.stderr == ("t.dns:4: expect supervisor/1/state == enabled within 50ms\n"
                             "  node 5: wanted 4 (enabled) within 50 ms, got 3 (ready)\n")
    master.assert_released()


@pytest.mark.bus_independent
def test_a_bad_script_sends_nothing(node, master):
    failed = master.script("node 5\npoll\noutput 01\nwiat 1s\n", "--trace", status=2)
    assert 't.dns:4: unknown statement "wiat"; did you mean "wait"?' in failed.stderr
    assert failed.stdout == ""


def test_a_node_that_stops_answering_fails_the_poll(node, master):
    polling = master.start("poll", 5)
    polling.wait_for("node 5: 10")
    node.send_signal(signal.SIGSTOP)
    polling.wait_for("the connection is lost")
    node.send_signal(signal.SIGCONT)
    assert polling.wait() == 1


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_releases(node, master, number):
    polling = master.start("--trace", "--changes", "poll", 5, "00", "then", "01")
    polling.wait_for("node 5: 14")
    assert polling.stop(number) == 0
    assert len(polling.lines_with("to  5: poll 01")) == 1
    assert polling.lines_with("from  5: released")


@pytest.mark.bus_independent
def test_a_closed_stdout_releases(node, master, programs):
    command = [programs.path("devicenet-master"), *master.options, "-c", "poll", "5"]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as polling:
        polling.stdout.readline()
        polling.stdout.close()
    master.assert_released()


def test_a_taken_mac_id_is_refused_and_a_free_one_defended(node, master, programs, bus):
    first = programs.start("devicenet-master", "--mac", 9, "poll", 5,
                           env={**os.environ, "DEVICENET_INTERFACE": bus})
    first.wait_for("node 5: 10")
    second = programs.run("devicenet-master", "-i", bus, "--mac", 9, "scan", status=1)
    assert "another node has MAC ID 9" in second.stderr
    assert first.stop() == 0


def test_the_generated_eds_verifies(eds, master):
    master("check", eds)
    traffic = master("-e", eds, "--trace", "verify", 5).stdout
    assert "node 5: 0 differences" in traffic
    assert not re.search(r"to  5: (set|poll|outputs)", traffic)


@pytest.mark.bus_independent
def test_verifying_by_writing_puts_all_back(eds, master):
    master("-e", eds, "save", 5, "before")
    master("-e", eds, "verify", "--write", 5)
    master("-e", eds, "save", 5, "after")
    assert (eds.parent / "after").read_text() == (eds.parent / "before").read_text()


def test_parameters_by_name_saved_and_restored(eds, master):
    master("-e", eds, "set", 5, "ramp time 1", "2.5")
    master("-e", eds, "save", 5, "saved")
    assert '"Ramp Time 1" = 2.5 s\n' in (eds.parent / "saved").read_text()
    master.script('eds node.eds\nnode 5\nexpect softstart/1/ramp-time-1 == 25\n'
                  'set "Ramp Time 1" = 3 s\nset "Start Mode" "TruTorque ramp"\n'
                  'expect 0x2D/1/4 == 11\nexpect "Ramp Time 1" in 2.95..3.05\n')
    assert "Ramp Time 1: 3.0 s -> 2.5 s\n" in master("-e", eds, "restore", 5, "saved").stdout
    assert master("-e", eds, "list", 5).lines_with(
        re.compile(r"Ramp Time 1 +2\.5 s +0\.0 to 120\.0 s"))


@pytest.mark.bus_independent
def test_list_gives_paths_that_work_and_the_sizes_of_assemblies(eds, master):
    master("-e", eds, "set", 5, "Ramp Time 1", "2.5")
    parameters, assemblies = master("-e", eds, "list", 5).stdout.split("\n\n")
    rows = {row[1]: row[2:] for row in map(cells, parameters.splitlines())}
    assert rows["NAME"] == ["VALUE", "ALLOWED", "PATH", "TYPE"]
    assert rows["Ramp Time 1"] == ["2.5 s", "0.0 to 120.0 s", "0x2D/1/7", "uint"]
    assert master("get", 5, *rows["Ramp Time 1"][2:]).stdout == "25\n"

    rows = {row[2]: (row[1], row[3]) for row in map(cells, assemblies.splitlines())}
    assert rows["0x04/61/3"] == ("1", "poll, strobe, cos, cyclic")
    assert rows["0x04/60/3"] == ("1", "-")


@pytest.mark.bus_independent
def test_list_needs_no_bus(programs, root):
    """The PSTX has 24 bytes in and 10 out. A strobe's 8 bytes are no assembly of their own."""
    listed = programs.run("devicenet-master", "-e", root / "eds/abb-pstx.eds", "list", env={})
    assert [cells(line)[:4] for line in listed.stdout.split("\n\n")[1].splitlines()] == [
        ["ASSEMBLY", "BYTES", "PATH", "DEFAULT FOR"],
        ["Input1", "24", "0x04/150/3", "poll, cos, cyclic"],
        ["Input2", "8", "-", "strobe"],
        ["Output1", "10", "0x04/100/3", "poll, cos, cyclic"]]


@pytest.mark.bus_independent
def test_bad_files_change_nothing(eds, master):
    master("-e", eds, "set", 5, "Ramp Time 1", 1)
    saved = eds.parent / "saved"
    text = 'device vendor 605 type 23 product 1 revision 2\n"Ramp Time 1" = 7\n'
    saved.write_text(text + '"Ramp Time 2" = 121\n')
    assert "saved:3:" in master("-e", eds, "restore", 5, saved, status=2).stderr
    saved.write_text(text.replace("605", "606"))
    master("-e", eds, "restore", 5, saved, status=2)
    saved.write_text(text)
    master("-e", eds, "-t", "100ms", "save", 6, saved, status=1)
    assert saved.read_text() == text
    eds.write_text(re.sub(r"ProdCode = \w+", "ProdCode = 99", eds.read_text()))
    assert "--force" in master("-e", eds, "set", 5, "Ramp Time 1", 7, status=1).stderr
    assert "another product" in master("-e", eds, "verify", 5, status=1).stdout
    assert master("-e", eds, "--force", "get", 5, "Ramp Time 1").stdout == "1.0 s\n"


@pytest.mark.socketcan
def test_decode_follows_candump(node, master, programs, bus, peer):
    dump = programs.start("candump", "-td", bus)
    while not dump.stdout:  # It gives no other sign that it listens.
        master("get", 5, "identity/1/vendor-id")
    master("get", 5, "identity/1/product-name")
    peer().send("7F1#")
    dump.wait_for("7F1")
    dump.stop()
    assert '= "RediStart Micro II"' in master("decode", input=dump.stdout).stdout


@pytest.mark.bus_independent
def test_decode_streams(programs):
    decoding = programs.start("devicenet-master", "decode", stdin=subprocess.PIPE)
    with decoding.stdin:
        decoding.stdin.write(b"(1.5) can0 42C#000E290106\n")
        decoding.stdin.flush()
        decoding.wait_for("to  5: get supervisor/1/state")
    assert decoding.wait() == 0


@pytest.mark.bus_independent
@pytest.mark.parametrize("arguments, cause", [
    ("scan", "no interface"),
    ("scna", 'did you mean "scan"'),
    ("--mac 64 scan", "from 0 to 63"),
    ("list", "needs --eds"),
    ("get 5 1/1/1 --write", "only with verify"),
    ("decode /dev/zero", "the line is longer"),
])
def test_bad_usage(programs, arguments, cause):
    assert cause in programs.run("devicenet-master", *arguments.split(), env={}, status=2).stderr


@pytest.mark.bus_independent
def test_the_manual_s_examples_are_valid(eds, master, root):
    eds.rename(eds.parent / "starter.eds")
    page = (root / "man/devicenet-script.5").read_text().split(".Sh NAMES IN THE I/O DATA")[0]
    examples = re.findall(r"^\.Bd.*?\n(.*?)^\.Ed", page, re.S | re.M)
    assert len(examples) == 5
    for example in examples:
        master.script(example.replace("1-63", "5"))
    assert "softstart/N/ramp-time-1" in master("names").stdout


def test_a_replacement_is_found_at_63_moved_and_given_its_parameters(
        node, eds, daemon, master, tmp_path):
    master.script('eds node.eds\nnode 5\nset "Ramp Time 1" 2.5\nset "Motor FLA" 52\n'
                  'set "Manufacturer" "Acme Motors"\nset "DN Fault Mode" None\n')
    master("-e", eds, "save", 5, "saved")
    consistency = master("get", 5, "identity/1/9").stdout
    node.stop()

    replacement = daemon(starter(63))
    assert master("get", 63, "identity/1/9").stdout != consistency
    master("set", 63, "devicenet/1/1", 5)
    replacement.wait_for("node-63: on line at MAC ID 5")
    settings = [line for line in (tmp_path / "saved").read_text().splitlines()
                if line.startswith('"')]
    download = "eds node.eds\nnode 5\n" + "".join(f"set {line}\n" for line in settings)
    assert len(settings) > 60
    master.script(download)
    assert master("get", 5, "identity/1/9").stdout == consistency

    state_file = replacement.state_directory / "node-63.state"
    written = state_file.stat().st_mtime_ns
    master.script(download)
    assert state_file.stat().st_mtime_ns == written


@pytest.mark.bus_independent
def test_a_unix_bus_is_awaited_for_the_timeout(daemon, master, tmp_path):
    """The examples start the daemon in the background, and the master at once."""
    assert "nobody is listening" in master("--timeout", "50ms", "scan", status=1).stderr
    (tmp_path / "t.dns").write_text("wait 1ms\n")
    early = master.start("--timeout", "20s", "run", tmp_path / "t.dns")
    daemon(starter(5))
    assert early.wait() == 0
