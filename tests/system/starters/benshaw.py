"""Benshaw RediStart MX2 (the RB2 manual) and MX3, with the serial port as every control source."""

from .device import LOW_FIRST, Device, Meter, Parameter
from .modbus import READ, READ_INPUTS, WRITE_MANY, WRITE_ONE, word

RUN, RESET, REMOTE, RAMP_2 = 1 << 0, 1 << 1, 1 << 3, 1 << 5
FLA = 40101


class Mx(Device):
    MAP = "benshaw-mx"
    FIRST, CONTROL = 40001, 40020
    FUNCTIONS = {READ, READ_INPUTS, WRITE_ONE, WRITE_MANY}
    LONGEST_READ = 64
    # Not the emergency overload reset, nor the relays, whose polarity is in doubt.
    CONTROL_BITS = RUN | RESET | REMOTE | RAMP_2
    SILENCE_S, LINK_FAULT = 5, 82
    METERS = {
        40028: Meter("current"), 40029: Meter("current_l1"), 40030: Meter("current_l2"),
        40031: Meter("current_l3"), 40032: Meter("current_imbalance", 0.1),
        40033: Meter("ground_current", 60 / 100),  # % of the first FLA
        40035: Meter("voltage"), 40036: Meter("voltage_l1_l2"), 40037: Meter("voltage_l2_l3"),
        40038: Meter("voltage_l3_l1"), 40039: Meter("thermal"), 40040: Meter("power_factor", 0.01),
        40041: Meter("power", 1, LOW_FIRST), 40043: Meter("apparent_power", 1, LOW_FIRST),
        40045: Meter("reactive_power", 1, LOW_FIRST), 40047: Meter("energy", 1, LOW_FIRST),
        40049: Meter("phase_sequence"), 40050: Meter("frequency", 0.1), 40053: Meter("run_hours"),
        40055: Meter("starts"),
    }
    PARAMETERS = {
        FLA: Parameter("motor_fla", 1, 60, 1, 6400),
        40102: Parameter("service_factor", 0.01, 115, 100, 199),
        40104: Parameter("overload_trip_enable", 1, 1, 0, 1),
        40105: Parameter("overload_class", 1, 10, 1, 40),
        40113: Parameter("initial_current", 1, 100), 40114: Parameter("max_current", 1, 600),
        40115: Parameter("ramp_time", 1, 15), 40116: Parameter("initial_current_2", 1, 110),
        40117: Parameter("max_current_2", 1, 500), 40118: Parameter("ramp_time_2", 1, 16),
        40123: Parameter("decel_begin", 1, 40), 40124: Parameter("decel_end", 1, 20),
        40125: Parameter("decel_time", 1, 17), 40192: Parameter("energy_saver", 1, 0, 0, 1),
        40194: Parameter("heater_current", 1, 10, 1, 40),
    }
    SETTINGS = {40103: 0, 40188: 1, 40189: SILENCE_S, 40191: 0, 40193: 0}
    ABILITIES = {"set_2"}
    FLAGS = {"at_speed", "warning"}
    FAULTS = {
        "start_time": [1], "overload": [2], "motor_temperature": [5, 6, 7, 8],
        "phase_order": [10, 11], "frequency": [12, 13], "phase_loss": [14, 15, 27],
        "undervoltage": [21, 22, 23], "overvoltage": [24, 25, 26], "mains_loss": [28],
        "instant_overcurrent": [30], "overcurrent": [31], "undercurrent": [34],
        "current_imbalance": [37], "ground_fault": [38], "motor_connection": [39],
        "shorted_scr": [40], "starter_temperature": [47], "bypass": [48],
        "control_voltage": [50], "internal": [51, 52, 94, 96, 97, 98], "external": [60, 61, 71],
        "starter_link": [82], "memory": [95, 99], "unknown": [29, 35, 36],
    }

    def status(self):
        return {
            40021: word({0: not self.tripped, 1: self.running, 2: self.at_speed, 3: self.warning,
                         4: self.tripped}),
            **dict.fromkeys((40022, 40023, 40024, 40026, 40054), 0), 40027: self.fault or 0,
        }

    def obey(self, rising):
        if not self.control & RUN:
            self.stop()
        elif rising & RUN:
            self.start(set_2=bool(self.control & RAMP_2))
        if rising & RESET:
            self.reset()
