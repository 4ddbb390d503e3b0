"""Files as people save them mean what the clean file does, and absurd ones are refused."""

import os
import re

import pytest

pytestmark = pytest.mark.bus_independent

REMARK = "Süd, 40 °C"


def forms(text, comment):
    """The text as editors save it, by name. Between them, they have every form."""
    remarked = f"{comment} {REMARK}\n{text}"
    crlf = remarked.replace("\n", "\r\n")
    return {
        "UTF-8 with a mark, CRLF": ("\ufeff" + crlf).encode(),
        "UTF-16LE": ("\ufeff" + crlf).encode("utf-16-le"),
        "UTF-16BE": ("\ufeff" + text).encode("utf-16-be"),
        "Latin-1, no final newline": remarked.rstrip().encode("latin-1"),
        "a comment without a newline": f"{text}{comment} {REMARK}".encode(),
    }


@pytest.fixture
def same_result(tmp_path):
    """Saves `text` as `name` in each form, and as `recased`. Returns what they all gave."""
    def check(name, text, recased, run, comment="#"):
        path = tmp_path / name
        path.write_text(text)
        clean = run(path)
        assert recased != text
        for form, content in {**forms(text, comment), "other case": recased.encode()}.items():
            path.write_bytes(content)
            assert run(path) == clean, form
        return clean
    return check


def shout(text, free=()):
    """Every lower-case text in quotes in upper case, but for the values of the `free` keys."""
    return re.sub(r'(?:(\w+) = )?("[^"\n]*")',
                  lambda match: match[0] if match[1] in free or not match[2].islower()
                  else match[0].replace(match[2], match[2].upper()), text)


def config_of(node):
    return f'bus = {{ interface = "can0"; }};\nnodes = ({{\n{node}\n}});\n'


@pytest.fixture
def check(programs):
    return lambda path, **options: programs.run("devicenetd", "-c", path, "--check", **options)


def test_a_configuration(same_result, check):
    text = config_of("""
        mac_id = 5; profile = "abb-pstx"; on_timeout = "trip"; connections = [ "cos" ];
        options = { di_10 = "run_reverse_status"; };
        parameters = ( { number = 1000; point = "motor_fla"; decimals = 1; } );
        backend = { type = "uart"; device = "/dev/null"; parity = "odd"; map = "abb-pstx"; };""")
    # A map's name is shown as it was written.
    printed = same_result("my.conf", text, shout(text, free=("interface", "device")),
                          lambda path: check(path).stdout.replace("map ABB-PSTX", "map abb-pstx"))
    assert "abb-pstx" in printed and "8O1" in printed


def test_the_description_of_a_custom_profile(same_result, programs, root, tmp_path):
    example = (root / "conf/examples/custom.conf").read_text()
    text = re.search(r"description = \{\n(.*\n) {8}\};", example, re.DOTALL)[1]
    config = tmp_path / "my.conf"
    config.write_text(config_of('mac_id = 5; profile = "CUSTOM"; description = "pump.conf";'
                                'backend = { type = "sim"; };'))
    eds = same_result("pump.conf", text, shout(text),
                      lambda _: programs.run("devicenetd", "-c", config, "--eds", 5).stdout)
    assert '"Rated Current"' in eds


def test_a_map(same_result, programs, tmp_path):
    text = """base = "benshaw-mx";
        points = {
            motor_fla = { register = "holding 900"; type = "u32"; word_order = "low-first";
                          min = 7; max = 321; };
        };\n"""
    config = tmp_path / "my.conf"
    config.write_text(config_of('mac_id = 5; profile = "benshaw-micro2"; backend = {'
                                'type = "uart"; device = "/dev/null"; map = "my.map"; };'))
    eds = same_result("my.map", text, shout(text),
                      lambda _: programs.run("devicenetd", "-c", config, "--eds", 5).stdout)
    assert "    70, 3210, " in eds  # The Micro II counts tenths of an ampere.


def test_a_candump_log(same_result, programs):
    text = "(1.000000) can0 42E#004B03010100\n  can0  42B   [3]  00 CB 00\ncan0 42C#000E010101\n"
    printed = same_result("my.log", text, text.lower(),
                          lambda path: programs.run("devicenet-master", "decode", path).stdout)
    assert "allocate" in printed and "identity/1/vendor-id" in printed


@pytest.fixture
def master(daemon, programs, bus):
    daemon('{ mac_id = 5; profile = "benshaw-micro2"; quick_connect = true;'
           '  backend = { type = "sim"; }; }')
    return lambda *arguments: programs.run("devicenet-master", "-i", bus, "--quick",
                                           *arguments).stdout


def test_an_eds(same_result, master, root):
    text = (root / "eds/benshaw-micro2.eds").read_text()
    recased = re.sub(r"^\[\w+\]|^ *\w+ =|\b0x\w+", lambda match: match[0].swapcase(), text,
                     flags=re.MULTILINE)
    master("set", 5, "softstart/1/ramp-time-1", 25)
    printed = same_result("my.eds", text, recased, comment="$",
                          run=lambda path: master("-e", path, "get", 5, "Ramp Time 1"))
    assert printed == "2.5 s\n"


def test_a_script(same_result, master, root):
    text = ('node 5\nset "Start Mode" "TruTorque ramp"\nget softstart/1/start-mode\n'
            'set "Ramp Time 1" 2.5 s\nget "Ramp Time 1"\n')

    def run(path):
        printed = master("-e", root / "eds/benshaw-micro2.eds", "run", path)
        return re.sub(r"passed.*", "passed", printed)  # without the time that it took

    printed = same_result("my.dns", text, text.upper(), run)
    assert "11" in printed and "2.5 s" in printed


def test_saved_parameters(same_result, master, root):
    eds = root / "eds/benshaw-micro2.eds"
    text = ('device vendor 605 type 23 product 1 revision 2\n'
            '"Start Mode" = "Current ramp"\n"Ramp Time 1" = 2.5 s\n')

    def run(path):
        master("-e", eds, "set", 5, "Ramp Time 1", 9)
        return master("-e", eds, "restore", 5, path)

    printed = same_result("saved", text, text.upper(), run)
    assert "9.0 s -> 2.5 s" in printed and "2 of 2" in printed


SIM = 'mac_id = 5; profile = "benshaw-micro2"; backend = { type = "sim"; };'


@pytest.mark.parametrize("written, shown", [
    ("2147483648", "0x80000000"), ("3000000000", "0xB2D05E00"), ("0xffffffff", "0xFFFFFFFF")])
def test_a_serial_number_has_32_bits(check, tmp_path, written, shown):
    path = tmp_path / "my.conf"
    path.write_text(config_of(f"{SIM} identity = {{ serial_number = {written}; }};"))
    assert f"serial {shown}" in check(path).stdout


@pytest.mark.parametrize("line, cause", [
    ("identity = { serial_number = 4294967296; };", "out of range"),
    ("fragment_timeout_ms = 0x100000064;", "out of range"),
    ("fragment_timeout_ms = 4294967396L;", "out of range"),
    ("fragment_timeout_ms = 0100;", "octal"),
    ("fragment_timeout_ms = 1e3;", "expected an integer"),
    ('/* on_timeout = "none";', "never closed"),
    ('name = "pump;', "not closed"),
    ('connections = [ "poll" "cos" ];', "comma"),
    ('@include "other.conf"', "not supported"),
    ('On_Timeout = "none";', 'did you mean "on_timeout"?'),
])
def test_what_libconfig_would_misread_is_refused_with_its_line(check, tmp_path, line, cause):
    path = tmp_path / "my.conf"
    path.write_text(config_of(f"{SIM}\n{line}"))
    message, quote = check(path, status=78).stderr.splitlines()
    assert "my.conf:4: " in message and cause in message
    assert quote.endswith(f"| {line}")


def huge(path):
    path.touch()
    os.truncate(path, 2 ** 40)


def filled_with(text):
    return lambda path: path.write_text(text)


@pytest.mark.parametrize("name, make, cause", [
    ("huge.conf", huge, "the limit is 1048576 bytes"),
    ("huge.dns", huge, "the limit is 1048576 bytes"),
    ("huge.eds", huge, "the limit is 4194304 bytes"),
    ("huge.log", huge, "longer than 4095 bytes"),
    ("deep.conf", filled_with("nodes = " + "(" * 1000000), "nested too deeply"),
    ("long.conf", filled_with("x" * 1000000), "long.conf:1: "),
    ("long.dns", filled_with("x" * 1000000), "2000"),
    ("long.eds", filled_with("x" * 4000000), "long.eds:1: "),
    ("zero.conf", lambda path: path.symlink_to("/dev/zero"), "is a device"),
    ("pipe.conf", os.mkfifo, "nothing was written to this pipe"),
])
def test_a_file_past_the_limits_is_refused(programs, check, tmp_path, name, make, cause):
    path = tmp_path / name
    make(path)
    if path.suffix == ".conf":
        refusal = check(path, status=78)
    else:
        command = "decode" if path.suffix == ".log" else "check"
        refusal = programs.run("devicenet-master", command, path, status=2)
    path.unlink()
    assert cause in refusal.stderr and len(refusal.stderr) < 2000


def test_a_pipe_with_a_writer_is_read(check):
    assert "MAC ID 5" in check("/dev/stdin", input=config_of(SIM)).stdout
