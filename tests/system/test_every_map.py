"""Every profile starts, stops, trips and resets on every shipped map, over every link."""

import re
import subprocess

import pytest

from keypad import ask_simulator
from panel import Motor
from starters import MODELS
from starters.device import FORWARD, Drive
from starters.links import RtuOverTcp, Tcp, Uart
from test_profiles import PROFILES, QUICK_RAMPS, Profile, bit

pytestmark = pytest.mark.bus_independent

SIMULATED_LINKS = [(Uart, "--pty", "line"), (Tcp, "--tcp", "127.0.0.1:0"),
                   (RtuOverTcp, "--tcp", "127.0.0.1:0", "--framing", "rtu")]
QUICK = [f"--set={point}={value}" for point, value in QUICK_RAMPS.items()]


class Simulated:
    """devicenet-sim, with as much of a model's interface as the scenario needs."""

    MAP = "sim"
    violations = ()

    def __init__(self, process):
        self.process = process

    @property
    def starts(self):
        return [FORWARD] * len(self.process.lines_with("unit 1: starting"))

    @property
    def running(self):
        return "running = 1" in ask_simulator(self.process, "get running")

    def trip(self):
        ask_simulator(self.process, "trip ground_fault")


def custom_example(root):
    text = (root / "conf/examples/custom.conf").read_text()
    description = re.search(r"^        description = \{.*^        \};", text, re.S | re.M)[0]
    return Profile("00", "01", "03", 4, bit(0, 0), bit(0, 1), lambda data: not data[0] & 0x80,
                   description)


def test_every_shipped_map_has_a_model(root):
    maps = {path.stem for path in (root / "conf/maps").iterdir()}
    assert maps == {model.MAP for model in (*MODELS, Simulated)}


@pytest.mark.parametrize("name", PROFILES)
def test_it_starts_stops_trips_and_resets(panel, programs, root, tmp_path, name):
    profile = custom_example(root) if name == "custom" else PROFILES[name]
    # A GV3000 is not ready while it is told to stop.
    rest = "0200 FF0F 0000" if name == "reliance-gv3000" else profile.stop

    def motor_with(starter):
        keys = profile.keys
        if name == "reliance-gv3000" and not isinstance(starter, (Drive, Simulated)):
            keys = keys.replace("options = {", "options = { fixed_speed = true;")
        return Motor(starter, name, keys, profile.input_size)

    def scenario(motor):
        def expect(outputs, **flags):
            def shows():
                inputs = motor.send(bytes.fromhex(outputs))
                return all(getattr(profile, flag)(inputs) == on for flag, on in flags.items())
            motor.wait(flags, shows)

        def start(count):
            expect(rest, ready=True, running=False, tripped=False)
            expect(profile.run, running=True, tripped=False)
            assert motor.starter.running
            motor.wait(f"{count} starts", lambda: motor.starter.starts == [FORWARD] * count)

        def stop():
            expect(profile.stop, running=False, tripped=False)
            assert not motor.starter.running

        start(1)
        stop()
        start(2)
        motor.starter.trip()
        expect(profile.run, running=False, tripped=True)
        expect(profile.run_and_reset, ready=True, running=False, tripped=False)
        start(3)
        stop()

    for link in Uart, Tcp, RtuOverTcp:
        panel.wire(link, [motor_with(model()) for model in MODELS])
    for link, *options in SIMULATED_LINKS:
        simulator = programs.start("devicenet-sim", *options, *QUICK, stdin=subprocess.PIPE,
                                   cwd=tmp_path)
        place = simulator.wait_for("ready on")
        if link is Uart:
            keys = f'type = "uart"; device = "{tmp_path}/line";'
        else:
            keys = link.keys_for(re.search(r"127\.0\.0\.1:(\d+)", place)[1])
        panel.add(link.__name__, keys, [motor_with(Simulated(simulator))])
    panel.run(scenario)
