"""Eaton S811+ (MN03900001E), in two-wire control. Numbers are as printed."""

from .device import LOW_FIRST, Device, Meter, Parameter
from .modbus import READ, word

RUN, RESET, RAMP_2 = 1 << 0, 1 << 3, 1 << 7


class S811(Device):
    MAP = "eaton-s811"
    FIRST, CONTROL = 1, 501
    CONTROL_BITS = RUN | RESET | RAMP_2
    SILENCE_S, LINK_FAULT = 2, 36
    METERS = {
        308: Meter("voltage_l1_l2"), 309: Meter("voltage_l2_l3"), 310: Meter("voltage_l3_l1"),
        311: Meter("starts", 1, LOW_FIRST),
        **{first + place: Meter(point, unit) for first, unit in ((336, 1), (340, 0.1))
           for place, point in enumerate(("current", "current_l1", "current_l2", "current_l3"))},
        360: Meter("power_factor", 0.0001), 361: Meter("power", 1000),
        **dict.fromkeys((362, 363, 364), Meter("starter_temperature", 0.1)),
        368: Meter("frequency", 0.01), 369: Meter("phase_sequence"),
    }
    PARAMETERS = {
        602: Parameter("motor_fla", 0.1, 600, 110, 10000),
        603: Parameter("overload_class", 1, 20, 5, 30), 609: Parameter("initial_torque", 1, 45),
        610: Parameter("ramp_time", 0.1, 200, 5, 1800),
        611: Parameter("decel_time", 0.1, 50, 0, 600), 614: Parameter("kick_time", 0.1, 4, 0, 20),
    }
    SETTINGS = {608: 0, 613: 0, 623: 0, 684: 7, 685: 2000, 686: 2000, 687: 1}
    ABILITIES = {"set_2"}
    FLAGS = {"at_speed", "warning", "in_local"}
    FAULTS = {
        "internal": [1, 3], "control_voltage": [4], "starter_temperature": [5], "phase_loss": [6],
        "current_imbalance": [7], "undercurrent": [9], "overcurrent": [10],
        "overcurrent|stall": [11], "stall": [12], "overload": [14],
        "instant_overcurrent": [18],
        "memory": [32], "starter_link": [36], "overcurrent|unknown": [41], "undervoltage": [42],
        "overvoltage": [43], "overcurrent|instant_overcurrent": [60],
    }

    def status(self):
        logs = [*range(318, 328), *range(370, 380)]
        return {
            300: word({0: self.running, 2: True, 3: self.set_2, 4: self.in_local, 5: self.tripped,
                       6: self.warning, 7: self.at_speed}),
            **dict.fromkeys(logs, self.last_fault), 380: self.fault or 0,
        }

    def hear(self, function, numbers):
        """The timeout is for a missing command, so reads do not count."""
        if function != READ and self.CONTROL in numbers:
            super().hear(function, numbers)

    def obey(self, rising):
        if rising & RESET:
            self.reset()

    def follow(self):
        if self.control & RUN:
            self.start(set_2=bool(self.control & RAMP_2))
        else:
            self.stop()
