"""Schneider Altistart 48, with the DRIVECOM chart at its strictest. Wire addresses."""

from .device import COAST, Device, Meter, Parameter
from .modbus import READ, READ_INPUTS, WRITE_MANY, WRITE_ONE, word

SHUT_DOWN, SWITCH_ON, RUN, RESET = 6, 7, 15, 0x80

# The bits that the chart's masks leave out are 1.
DISABLED, READY, SWITCHED_ON, RUNNING, FAULT = 0x70, 0x31, 0x33, 0x37, 0x38
CHART = {(DISABLED, SHUT_DOWN): READY, (READY, SWITCH_ON): SWITCHED_ON,
         (SWITCHED_ON, SHUT_DOWN): READY, (SWITCHED_ON, RUN): RUNNING, (RUNNING, SHUT_DOWN): READY}
STEP_S = 0.03


class Ats48(Device):
    """It acts on a word a little later, so a word that is overwritten before that is lost."""

    MAP = "schneider-ats48"
    FUNCTIONS = {READ, READ_INPUTS, WRITE_ONE, WRITE_MANY}
    CONTROL, CONTROL_IS_READABLE = 400, False
    CONTROL_BITS = RUN | RESET
    METERS = {4062: Meter("current", 0.1), 4064: Meter("thermal"),
              4067: Meter("power_factor", 0.01), 4073: Meter("power", 1000)}
    PARAMETERS = {
        4026: Parameter("motor_fla", 0.1, 600), 4039: Parameter("max_current", 1, 400),
        4043: Parameter("ramp_time", 1, 15), 4044: Parameter("decel_time", 1, 16),
    }
    SETTINGS = {402: 0, 4055: 480}
    ABILITIES = {"coast"}
    FLAGS = {"warning"}
    FAULTS = {"unknown": [7]}  # The codes are not known.

    state = DISABLED

    def status(self):
        return {458: self.state | word({7: self.warning}), 459: 0, 460: 0, 4063: 70 * self.running,
                4200: self.last_fault}

    def fail(self, code):
        super().fail(code)
        self.state = FAULT

    def reset(self):
        if self.tripped:
            super().reset()
            self.state = DISABLED

    def obey(self, rising):
        if self.control == RUN and self.state in (DISABLED, READY):
            self.violations.append(f"15 before it had switched on, at status {self.state:#x}")
        if rising & RESET:
            self.later(STEP_S, self.reset)
        self.later(STEP_S, self._step)

    def _step(self):
        command = self.control & RUN
        if self.state == FAULT:
            return
        if command not in (SHUT_DOWN, SWITCH_ON, RUN):
            self.state = DISABLED
        self.state = CHART.get((self.state, command), self.state)
        if self.state != RUNNING:
            self.stop(COAST)
        elif command == RUN:
            self.start()
        else:
            self.stop()

    def pass_time(self):
        super().pass_time()
        if self.state == RUNNING and not self.running:
            self.state = SWITCHED_ON
