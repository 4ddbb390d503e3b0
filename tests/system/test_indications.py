"""How the daemon shows its state: the status line, the log, the LEDs, and the live view."""

import os
import shlex
import signal
import socket

import pytest

from keypad import ONE_TRY, Scanner, node, uart, until
from processes import TIMEOUT

pytestmark = pytest.mark.bus_independent


@pytest.fixture
def listen(cleanup):
    def bind(path):
        server = cleanup.enter_context(socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM))
        server.bind(str(path))
        server.settimeout(TIMEOUT)
        return server
    return bind


def test_the_service_manager_hears_of_troubles_and_reloads(daemon, peer, ctl, listen,
                                                           control_socket):
    manager = listen(control_socket.with_name("notify"))

    def wait_for(text):
        while not manager.recv(1024).decode().split("\n")[0].endswith(text):
            pass

    missing = uart(f"{control_socket}.tty", timing=ONE_TRY)
    process = daemon(",".join([node(5), node(6), node(7, backend=missing)]),
                     env={"NOTIFY_SOCKET": manager.getsockname()})
    wait_for("is up; 3 of 3 nodes on line, 1 with a silent starter")
    ctl("trip", 6, "overcurrent")
    wait_for("3 of 3 nodes on line, 1 tripped, 1 with a silent starter")
    peer().send("42F#80010078563412")
    wait_for("2 of 3 nodes on line, 1 faulted, 1 tripped, 1 with a silent starter")
    process.config.write_text("broken")
    process.send_signal(signal.SIGHUP)
    wait_for("RELOADING=1")
    wait_for("READY=1")


def test_a_master_that_reconnects_in_a_loop_cannot_flood_the_log(daemon, peer, ctl):
    process = daemon(node(5) + "," + node(6))
    master = peer()
    for _ in range(200):
        master.exchange("42E#004B03010100", "42B#00CB00")
        master.exchange("42E#004C030101", "42B#00CC")
    master.exchange("436#004B03010100", "433#00CB00")
    ctl("trip", 5, "overcurrent")
    process.stop()
    assert process.lines_with("node-6: allocated") and process.lines_with("node-5: starter tripped")
    said = process.lines_with("node-5: allocated") + process.lines_with("node-5: no longer")
    left_out = [int(line.split("left out ")[1].split()[0])
                for line in process.lines_with("node-5: left out")]
    assert 60 <= len(said) < 70
    assert len(said) + sum(left_out) == 400


def test_the_journal_gets_fields_and_is_never_waited_for(daemon, programs, peer, listen,
                                                         control_socket):
    first = daemon(",".join(node(mac_id) for mac_id in range(1, 64)))
    first.stop()
    run = control_socket.with_name("run")
    (run / "systemd/journal").mkdir(parents=True)
    journal = listen(run / "systemd/journal/socket")
    # In a mount namespace, so that the journal's fixed path leads to this test's socket.
    process = programs.start(
        "unshare", "--map-root-user", "--mount", "sh", "-ec",
        'mount --bind "$1" /run; export JOURNAL_STREAM=$(stat -Lc %d:%i /proc/$$/fd/2); shift;'
        'exec "$@"', "sh", run, programs.path("devicenetd"), "-c", first.config)
    entry = dict(line.split("=", 1) for line in journal.recv(4096).decode().splitlines())
    assert entry.pop("MESSAGE").startswith("node-1: benshaw-micro2, vendor 605")
    assert entry == {"PRIORITY": "6", "SYSLOG_IDENTIFIER": "devicenetd",
                     "DEVICENET_NODE": "node-1", "DEVICENET_EVENT": "identity"}
    assert not process.lines_with("node-1: benshaw")

    # Nobody reads the journal any more.
    master = peer()
    until(lambda: master.send("5FE#004B03010100") or master.receive("5FB", 0.1))
    assert process.stop() == 0


class Panel:
    """Four LED class devices, as plain files."""

    LAMPS = "network_green", "network_red", "module_green", "module_red"

    def __init__(self, folder, files=("brightness", "trigger", "delay_on", "delay_off")):
        self.folder = folder
        for lamp in self.LAMPS:
            (folder / lamp).mkdir()
            for name in files:
                (folder / lamp / name).touch()
        self.keys = "leds = {" + "".join(f'{lamp} = "{folder / lamp}";'
                                         for lamp in self.LAMPS) + "};"

    def read(self, lamp):
        trigger = self.folder / lamp / "trigger"
        if trigger.exists() and trigger.read_text() == "timer":
            return "flashing"
        return {"0": "off", "255": "on"}.get((self.folder / lamp / "brightness").read_text())

    def wait_for(self, states):
        until(lambda: [self.read(lamp) for lamp in self.LAMPS] == states.split())


def test_the_leds_follow_the_node_and_go_dark_with_it(daemon, programs, peer, tmp_path):
    panel = Panel(tmp_path)
    process = daemon(node(5, panel.keys))
    panel.wait_for("flashing off on off")
    scanner = Scanner(peer())
    panel.wait_for("on off on off")
    scanner.time_out()
    panel.wait_for("off flashing on off")
    peer().send("42F#80010078563412")
    panel.wait_for("off on on off")
    process.stop()
    panel.wait_for("off off off off")

    process = daemon(node(5, panel.keys, uart(tmp_path / "missing", timing=ONE_TRY)))
    panel.wait_for("flashing off off flashing")
    process.stop(signal.SIGKILL)
    programs.run("devicenetd", "-c", process.config, "--stop-starters", status=1)
    panel.wait_for("off off off off")


def test_without_a_timer_trigger_the_daemon_flashes_and_a_missing_led_is_awaited(daemon, tmp_path):
    panel = Panel(tmp_path, ["brightness"])
    (tmp_path / "module_green/brightness").unlink()
    process = daemon(node(5, panel.keys))
    process.wait_for("cannot set the LED")
    (tmp_path / "module_green/brightness").touch()
    for state in "on", "off", "on":
        panel.wait_for(f"{state} off on off")
    assert len(process.lines_with("cannot set the LED")) == 1


def test_an_led_that_hangs_holds_up_no_poll_and_no_exit(daemon, peer, tmp_path):
    panel = Panel(tmp_path, [])
    os.mkfifo(tmp_path / "network_red/brightness")
    process = daemon(node(5, panel.keys))
    Scanner(peer()).start()
    assert process.stop() == 0


def test_an_led_serves_one_purpose(daemon, tmp_path):
    keys = f'leds = {{ module_red = "{tmp_path}/red"; }};'
    process = daemon(node(5, keys) + "," + node(6, keys), wait=False)
    assert process.wait() == 78
    assert "module_red: this LED is in use already" in process.stderr


@pytest.fixture
def tmux(programs, cleanup, control_socket):
    # The SIGCONT of a hang-up can leave the leak checker spinning, and nobody reads its report.
    env = {"PATH": os.environ["PATH"], "LANG": "C.UTF-8", "ASAN_OPTIONS": "detect_leaks=0"}

    def run(*words):
        return programs.run("tmux", "-u", "-f", "/dev/null", "-S", control_socket.with_name("tmux"),
                            *words, env=env).stdout
    run("new-session", "-d", "-x", 100, "-y", 20, "sh")
    cleanup.callback(run, "kill-server")
    return run


def test_watch(daemon, programs, peer, ctl, tmux, control_socket):
    def screen_with(text, *options):
        return until(lambda: text in (screen := tmux("capture-pane", "-p", *options)) and screen)

    command = shlex.join([str(programs.path("devicenetctl")), "-s", str(control_socket), "watch"])
    nodes = ",".join(node(mac_id) for mac_id in range(1, 64))
    process = daemon(nodes)
    Scanner(peer()).start()
    ctl("trip", 2, "ground_fault")
    tmux("send-keys", f"before=$(stty -g); {command}", "Enter")
    assert "ground fault" in screen_with("█") and "62 of 63 healthy" in screen_with("40.0 A")
    screen_with("\x1b[32m", "-e")
    tmux("send-keys", *4 * ["PageDown"])
    screen_with("node-63")

    tmux("resize-window", "-x", 32, "-y", 70)
    assert "TREND" not in screen_with("  1 ")
    process.stop()
    assert "green" not in screen_with("Waiting")
    daemon(nodes)
    screen_with("63 of 63 healthy")

    tmux("send-keys", "C-c")
    until(lambda: "healthy" not in tmux("capture-pane", "-p"))
    tmux("send-keys", '[ "$before" = "$(stty -g)" ] && echo as-it-was-$?', "Enter")
    screen_with("as-it-was-0")
    tmux("send-keys", f"NO_COLOR=1 {command}", "Enter")
    assert "\x1b[32m" not in screen_with("~green", "-e")
    tmux("send-keys", "q")
    screen_with("as-it-was-0")


@pytest.mark.bus_independent
@pytest.mark.parametrize("name, shown", [
    ("north-cooling-water-pump-no-09", ["…ng-water-pump-no-09", "…ng-water-pump-no-10"]),
    ("p09-of-the-north-cooling-water", ["p09-of-the-north-co…", "p10-of-the-north-co…"]),
    ("the-north-plant-09-cooling-pumps", ["…nt-09-cooling-pumps", "…nt-10-cooling-pumps"]),
], ids=["end", "start", "middle"])
def test_watch_keeps_the_fault_and_what_tells_names_apart(daemon, programs, ctl, tmux,
                                                          control_socket, name, shown):
    daemon(node('"1-2"', f'name = "{name}";'), wait=False).wait_for(": on line", 2)
    ctl("trip", 2, "current_imbalance")
    tmux("resize-window", "-x", 80, "-y", 24)
    tmux("send-keys", shlex.join([str(programs.path("devicenetctl")), "-s", str(control_socket),
                                  "watch"]), "Enter")
    screen = until(lambda: "q quits" in (text := tmux("capture-pane", "-p")) and text)
    assert [row.split()[1] for row in screen.splitlines()[3:5]] == shown
    assert "current imbalance" in screen and "TREND" not in screen
