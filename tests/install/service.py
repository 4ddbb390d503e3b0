"""The service and its surroundings in the guest of scripts/with-systemd."""

import shutil
import subprocess
from pathlib import Path

CONFIGURATIONS = Path("/etc/devicenetd")
EXAMPLES = Path("/usr/share/doc/devicenetd/examples")

# The guest is slow, so that a timeout would otherwise stop the motor before the test does.
HOLD_RUN = """
    node 5
    allocate within 30s
    poll every 200ms epr 15s
    expect input bit 4 on within 20s
    output 01
    expect input bit 7 on within 30s
    heading At reference
    wait 10min
    """


def node(mac_id=5, device="/dev/ttyUSB0", more=""):
    backend = f'"uart"; device = "{device}"; map = "sim"; timeout_ms = 1000' if device else '"sim"'
    return (f'{{ mac_id = {mac_id}; profile = "benshaw-micro2"; {more} '
            f'backend = {{ type = {backend}; }}; }}')


def tcp_node(mac_id, host):
    return (f'{{ mac_id = {mac_id}; profile = "benshaw-micro2"; backend = {{ type = "tcp"; '
            f'host = "{host}"; port = 5020; map = "sim"; timeout_ms = 1000; }}; }}')


class Service:
    """A unit, the CAN controller that shares a bus with its own, and its journal from now on."""

    def __init__(self, programs, cleanup, instance=None, interface="can0", other_end="can1"):
        self._programs = programs
        self._cleanup = cleanup
        self._interface = interface
        self._other_end = other_end
        self.unit = f"devicenetd@{instance}" if instance else "devicenetd"
        self.configuration = CONFIGURATIONS / f"{instance or 'devicenetd'}.conf"
        self.directory = f"devicenetd-{instance}" if instance else "devicenetd"

        programs.run("ip", "link", "set", other_end, "up", "type", "can", "bitrate", "125000")
        last_entry = programs.run("journalctl", "-q", "-n", "0", "--show-cursor").stdout
        self._cursor = last_entry.split("cursor: ")[1].strip()
        self.journal = programs.start("journalctl", "-f", "--no-tail", "-o", "cat", "-u", self.unit,
                                      "--after-cursor", self._cursor)
        cleanup.callback(self._forget, self.configuration.read_text() if not instance else "")

    def _forget(self, configuration):
        subprocess.run(["systemctl", "stop", self.unit])
        subprocess.run(["systemctl", "-q", "reset-failed"], check=True)
        self.configuration.write_text(configuration)
        shutil.rmtree(f"/var/lib/{self.directory}", ignore_errors=True)
        for interface in self._interface, self._other_end:
            subprocess.run(["ip", "link", "set", interface, "down"], check=True)

    def configure(self, *nodes, baud=125000):
        self.configuration.write_text(
            f'bus = {{ interface = "{self._interface}"; baud = {baud}; }};\n'
            f"nodes = ({', '.join(nodes)});\n")

    def systemctl(self, *arguments, status=0):
        return self._programs.run("systemctl", *arguments, self.unit, status=status)

    def show(self, name):
        return self.systemctl("show", "--value", "-p", name).stdout.strip()

    def start(self, *nodes, **options):
        self.configure(*nodes, **options)
        self.systemctl("start")
        self.journal.wait_for("on line at MAC ID", len(nodes))

    def drop_in(self, text):
        folder = Path(f"/etc/systemd/system/{self.unit}.service.d")
        folder.mkdir()
        (folder / "test.conf").write_text(text)
        self._cleanup.callback(subprocess.run, ["systemctl", "daemon-reload"], check=True)
        self._cleanup.callback(shutil.rmtree, folder)
        self._programs.run("systemctl", "daemon-reload")

    def entries(self, *matches):
        return self._programs.run("journalctl", "-o", "json", "--cursor", self._cursor,
                                  *matches).stdout.splitlines()

    def master(self, *arguments):
        return self._programs.start("devicenet-master", "-i", self._other_end, "--quick",
                                    "--timeout", "10s", *arguments)

    def run_motor(self):
        """Returns a master that has started the motor, and goes on polling."""
        script = Path("/run/hold-run.dns")
        script.write_text(HOLD_RUN)
        master = self.master("run", script)
        master.wait_for("At reference")
        return master


class Starter:
    """devicenet-sim at the far end of a serial line, or on TCP. It has no timeout of its own."""

    def __init__(self, programs, device="/dev/ttyS1", register_map="sim", host=None):
        port = ("--tcp", f"{host}:5020") if host else ("--device", device)
        self.log = programs.start("devicenet-sim", *port, "--map", register_map,
                                  stdin=subprocess.PIPE)
        self.log.wait_for("ready on")
        self._questions = 0

    def is_at_speed(self):
        self._questions += 1
        self.log.stdin.write(b"status\n")
        self.log.stdin.flush()
        return "at speed" in self.log.wait_for("thermal", self._questions)
