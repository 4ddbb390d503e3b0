#include "simulation/dialect.h"

/* clang-format off */
#define ASSEMBLY(instance, size, ...) { { 0x04, instance, 3 }, size, { __VA_ARGS__ }, { 0 } }
#define SPEED_ASSEMBLY(instance, size, speed, ...) { { 0x04, instance, 3 }, size, { __VA_ARGS__ }, speed }
#define ATTRIBUTE(class_id, instance, id, signal) { { class_id, instance, id }, 1, { ON(signal, 0) }, { 0 } }
#define ON(signal, bit) { SIGNAL_##signal, bit, false }
#define OFF(signal, bit) { SIGNAL_##signal, bit, true }
#define END { .size = 0 }

static const struct layout micro2_outputs[] = {
	ASSEMBLY(100, 1, ON(RUN, 0), ON(RESET, 2), ON(RELAY_1, 3), ON(RELAY_2, 4)),
	ASSEMBLY(1, 1, ON(RUN, 0)),
	ASSEMBLY(2, 1, ON(RESET, 2)),
	ASSEMBLY(3, 1, ON(RUN, 0), ON(RESET, 2)),
	ATTRIBUTE(0x29, 1, 3, RUN),
	ATTRIBUTE(0x29, 1, 12, RESET),
	ATTRIBUTE(0x09, 1, 3, RELAY_1),
	ATTRIBUTE(0x09, 2, 3, RELAY_2),
	END,
};
static const struct layout micro2_inputs[] = {
	ASSEMBLY(61, 1, ON(FAULTED, 0), ON(WARNING, 1), ON(RUNNING, 2), ON(READY, 4)),
	ASSEMBLY(50, 1, ON(FAULTED, 0)),
	ASSEMBLY(51, 1, ON(FAULTED, 0), ON(WARNING, 1)),
	ASSEMBLY(52, 1, ON(FAULTED, 0), ON(RUNNING, 2)),
	ASSEMBLY(53, 1, ON(FAULTED, 0), ON(WARNING, 1), ON(RUNNING, 2), ON(READY, 4)),
	ASSEMBLY(60, 1, ON(FAULTED, 0), ON(RUNNING, 2)),
	END,
};

static const struct layout pstx_outputs[] = {
	ASSEMBLY(100, 10, ON(RUN, 0), OFF(STOP, 1), ON(RESET, 2), OFF(MONITOR, 3),
	         ON(JOG_REVERSE, 4), ON(JOG_FORWARD, 5), ON(MOTOR_1, 7), ON(MOTOR_2, 8),
	         ON(MOTOR_3, 9), ON(HEAT, 10), ON(HOLD, 11), ON(REVERSE, 12), ON(USER_TRIP, 16),
	         ON(CLEAN_AUTO, 18), ON(CLEAN_FORWARD, 19), ON(CLEAN_REVERSE, 20), ON(RELAY_1, 21),
	         ON(RELAY_2, 22), ON(EMERGENCY, 14), ON(REMOTE, 17)),
	END,
};
static const struct layout pstx_inputs[] = {
	ASSEMBLY(150, 24, ON(FAULTED, 1), ON(READY, 2), ON(RUNNING, 6), ON(CURRENT, 32)),
	END,
};

#define AUCOM_OUTPUTS ON(RUN, 8), ON(RESET, 11), ON(SET_1, 2), ON(SET_2, 3), ON(QUICK, 4)
#define AUCOM_INPUTS ON(READY, 8), ON(RUNNING, 9), ON(FAULTED, 10), ON(WARNING, 11)
static const struct layout aucom_outputs[] = {
	ASSEMBLY(100, 2, AUCOM_OUTPUTS),
	ASSEMBLY(101, 3, AUCOM_OUTPUTS),
	ASSEMBLY(102, 7, AUCOM_OUTPUTS),
	END,
};
static const struct layout aucom_inputs[] = {
	ASSEMBLY(150, 2, AUCOM_INPUTS),
	ASSEMBLY(151, 6, AUCOM_INPUTS),
	ASSEMBLY(152, 10, AUCOM_INPUTS),
	END,
};
static const struct layout wsiq_outputs[] = { ASSEMBLY(100, 6, AUCOM_OUTPUTS), END };
static const struct layout wsiq_inputs[] = {
	ASSEMBLY(150, 64, AUCOM_INPUTS, ON(CURRENT, 48)),
	END,
};

#define GV3000_SPEED { 2, .full_counts = 4095 }
static const struct layout gv3000_outputs[] = {
	SPEED_ASSEMBLY(100, 6, GV3000_SPEED, ON(RUN, 0), OFF(STOP, 1), ON(RESET, 2)),
	SPEED_ASSEMBLY(101, 46, GV3000_SPEED, ON(RUN, 0), OFF(STOP, 1), ON(RESET, 2)),
	END,
};
static const struct layout gv3000_inputs[] = {
	ASSEMBLY(150, 18, ON(READY, 0), ON(RUNNING, 1), ON(FAULTED, 2)),
	ASSEMBLY(151, 30, ON(READY, 0), ON(RUNNING, 1), ON(FAULTED, 2)),
	END,
};

static const char custom_keys[] =
	"description = { strobe = 'run'; outputs = ("
	"  { instance = 100; size = 1; fields = ("
	"    { bit = 0; command = 'run'; }, { bit = 1; command = 'fault_reset'; },"
	"    { bit = 2; command = 'reverse'; }, { bit = 3; command = 'jog_forward'; },"
	"    { bit = 4; command = 'relay_1'; }, { bit = 5; command = 'coast'; }); },"
	"  { instance = 101; size = 9; fields = ("
	"    { byte = 8; bit = 0; command = 'start'; },"
	"    { byte = 8; bit = 1; command = 'stop'; invert = true; },"
	"    { bit = 0; command = 'fault_reset'; }, { bit = 1; command = 'monitor'; },"
	"    { bit = 2; command = 'user_trip'; }, { bit = 3; command = 'heat'; }); },"
	"  { instance = 102; size = 1; fields = ({ bit = 0; command = 'relay_1'; }); });"
	"inputs = ({ instance = 150; size = 2; fields = ("
	"    { bit = 0; point = 'ready'; }, { bit = 1; point = 'running'; },"
	"    { bit = 7; point = 'tripped'; invert = true; },"
	"    { byte = 1; type = 'usint'; point = 'current'; }); });"
	"objects = ({ class = 0x64; attributes = ("
	"    { id = 1; type = 'bool'; command = 'run'; },"
	"    { id = 2; type = 'bool'; command = 'jog_forward'; },"
	"    { id = 3; type = 'bool'; command = 'fault_reset'; }); }); };";
static const struct layout custom_outputs[] = {
	ASSEMBLY(100, 1, ON(RUN, 0), ON(RESET, 1), ON(REVERSE, 2), ON(JOG_FORWARD, 3),
	         ON(RELAY_1, 4), ON(QUICK, 5)),
	ASSEMBLY(101, 9, ON(RUN, 64), OFF(STOP, 65), ON(RESET, 0), ON(MONITOR, 1),
	         ON(USER_TRIP, 2), ON(HEAT, 3)),
	ASSEMBLY(102, 1, ON(RELAY_1, 0)),
	ATTRIBUTE(0x64, 1, 1, RUN),
	ATTRIBUTE(0x64, 1, 2, JOG_FORWARD),
	ATTRIBUTE(0x64, 1, 3, RESET),
	END,
};
static const struct layout custom_inputs[] = {
	ASSEMBLY(150, 2, ON(READY, 0), ON(RUNNING, 1), OFF(FAULTED, 7), ON(CURRENT, 8)),
	END,
};

/* The profiles of devicenet-profiles(7). */
#define ODVA_RULES .ties_hold = true, .turns_round = true
#define FIXED_SPEED "options = { fixed_speed = true; };"
#define RPM { 2, .counts_at_60_hz = 1800, .is_signed = true }
#define ODVA_3 ON(RUN, 0), ON(RESET, 2)
#define ODVA_5 ODVA_3, ON(REVERSE, 1)
#define ODVA_OUTPUTS                                                            \
	ASSEMBLY(3, 1, ODVA_3), ASSEMBLY(5, 1, ODVA_5), ASSEMBLY(1, 1, ON(RUN, 0)), \
	ASSEMBLY(2, 1, ON(RESET, 2)), ASSEMBLY(4, 1, ON(RUN, 0), ON(REVERSE, 1))
#define SUPERVISOR                                                                               \
	ATTRIBUTE(0x29, 1, 3, RUN), ATTRIBUTE(0x29, 1, 4, REVERSE), ATTRIBUTE(0x29, 1, 12, RESET), \
	{ { 0x29, 1, 5 }, 1, { OFF(MONITOR, 0) }, { 0 } }
#define FORCED_TRIP ATTRIBUTE(0x29, 1, 17, USER_TRIP)
#define ODVA_52 ON(FAULTED, 0), ON(RUNNING, 2)
#define ODVA_53 ODVA_52, ON(WARNING, 1), ON(READY, 4)
#define ODVA_54 ODVA_53, ON(RUNNING, 3)

static const struct layout odva_starter_outputs[] = { ODVA_OUTPUTS, SUPERVISOR, FORCED_TRIP, END };
static const struct layout odva_starter_inputs[] = {
	ASSEMBLY(52, 1, ODVA_52),
	ASSEMBLY(50, 1, ON(FAULTED, 0)),
	ASSEMBLY(51, 1, ON(FAULTED, 0), ON(WARNING, 1)),
	ASSEMBLY(53, 1, ODVA_53),
	ASSEMBLY(54, 1, ODVA_54),
	ASSEMBLY(60, 1, ODVA_52),
	ASSEMBLY(61, 1, ODVA_54),
	END,
};

static const struct layout odva_drive_outputs[] = {
	SPEED_ASSEMBLY(20, 4, RPM, ODVA_3),
	SPEED_ASSEMBLY(21, 4, RPM, ODVA_5, OFF(MONITOR, 5), OFF(OWN_SPEED, 6)),
	SUPERVISOR, FORCED_TRIP,
	END,
};
static const struct layout odva_drive_inputs[] = {
	ASSEMBLY(70, 4, ODVA_52),
	ASSEMBLY(71, 4, ODVA_54),
	END,
};

static const struct layout b160_outputs[] = {
	SPEED_ASSEMBLY(20, 4, RPM, ODVA_3),
	SPEED_ASSEMBLY(21, 4, RPM, ODVA_5, OFF(OWN_SPEED, 6)),
	ODVA_OUTPUTS, SUPERVISOR, FORCED_TRIP,
	END,
};
static const struct layout b160_inputs[] = {
	ASSEMBLY(70, 4, ODVA_52),
	ASSEMBLY(71, 4, ODVA_52, ON(RUNNING, 3), ON(READY, 4)),
	ASSEMBLY(50, 1, ON(FAULTED, 0)),
	ASSEMBLY(51, 1, ON(FAULTED, 0)),
	ASSEMBLY(52, 1, ODVA_52),
	ASSEMBLY(53, 1, ODVA_52, ON(READY, 4)),
	ASSEMBLY(54, 1, ODVA_52, ON(RUNNING, 3), ON(READY, 4)),
	END,
};

#define ARMORSTART_160 ODVA_5, ON(RELAY_1, 6), ON(RELAY_2, 7)
static const struct layout armorstart_outputs[] = {
	ASSEMBLY(160, 1, ARMORSTART_160),
	ASSEMBLY(162, 3, ARMORSTART_160),
	ASSEMBLY(187, 2, ARMORSTART_160),
	ASSEMBLY(3, 1, ON(RUN, 0)),
	SUPERVISOR, FORCED_TRIP,
	END,
};
static const struct layout armorstart_inputs[] = {
	ASSEMBLY(161, 2, ODVA_54),
	ASSEMBLY(185, 2, ODVA_54),
	ASSEMBLY(52, 1, ODVA_52),
	END,
};

static const struct layout dsnap_outputs[] = {
	ASSEMBLY(3, 1, ODVA_3),
	ASSEMBLY(5, 1, ODVA_5),
	SUPERVISOR,
	END,
};
static const struct layout dsnap_inputs[] = {
	ASSEMBLY(52, 1, ODVA_52),
	ASSEMBLY(53, 1, ODVA_53),
	ASSEMBLY(54, 1, ODVA_54),
	ASSEMBLY(60, 1, ODVA_52),
	ASSEMBLY(102, 5, ODVA_54, ON(CURRENT, 16)),
	ASSEMBLY(103, 5, ODVA_54, ON(CURRENT, 16)),
	END,
};

static const struct layout e3_outputs[] = {
	ASSEMBLY(103, 1, ODVA_3, ON(RELAY_1, 1), ON(USER_TRIP, 5)),
	ASSEMBLY(2, 1, ON(RESET, 2)),
	ASSEMBLY(101, 1, ON(RUN, 0)),
	ASSEMBLY(104, 1, ODVA_3, ON(RELAY_1, 1)),
	ASSEMBLY(105, 1, ODVA_3, ON(RELAY_1, 1), ON(USER_TRIP, 5)),
	ATTRIBUTE(0x29, 1, 12, RESET),
	END,
};
static const struct layout e3_inputs[] = {
	ASSEMBLY(100, 8, ODVA_52, ON(WARNING, 1), ON(CURRENT, 16)),
	ASSEMBLY(50, 1, ON(FAULTED, 0)),
	ASSEMBLY(51, 1, ON(FAULTED, 0), ON(WARNING, 1)),
	ASSEMBLY(106, 1, ODVA_52, ON(WARNING, 1)),
	ASSEMBLY(107, 1, ODVA_52, ON(WARNING, 1)),
	ASSEMBLY(108, 2, ODVA_52, ON(WARNING, 1)),
	END,
};

/* Bit 0 is a stop that coasts. */
static const struct layout smc_outputs[] = {
	ASSEMBLY(100, 4, ON(RUN, 1), ON(STOP, 0), ON(QUICK, 0), ON(STOP, 2), ON(RESET, 3)),
	END,
};
static const struct layout smc_inputs[] = {
	ASSEMBLY(150, 4, ON(RUNNING, 1), ON(WARNING, 6), ON(FAULTED, 7), ON(READY, 11),
	         ON(CURRENT, 16)),
	END,
};

#define POWERFLEX_70 { 2, .counts_at_60_hz = 15123 }
#define POWERFLEX_40 { 2, .counts_at_60_hz = 600, .is_signed = true }
#define POWERFLEX_OUTPUTS \
	ON(RUN, 1), ON(STOP, 0), ON(JOG_FORWARD, 2), ON(RESET, 3), ON(FORWARD, 4), ON(BACKWARD, 5)
#define POWERFLEX_INPUTS ON(READY, 0), ON(RUNNING, 1), ON(WARNING, 6), ON(FAULTED, 7)
static const struct layout powerflex_outputs[] = {
	SPEED_ASSEMBLY(100, 4, POWERFLEX_70, POWERFLEX_OUTPUTS),
	SPEED_ASSEMBLY(101, 4, POWERFLEX_40, POWERFLEX_OUTPUTS),
	END,
};
static const struct layout powerflex_inputs[] = {
	ASSEMBLY(150, 4, POWERFLEX_INPUTS),
	ASSEMBLY(151, 4, POWERFLEX_INPUTS),
	END,
};

const struct dialect dialects[] = {
	{ "benshaw-micro2", "", micro2_outputs, micro2_inputs,
	  .stop_service = { 0x29, 1, 0 }, .fault_mode = { 0x29, 1, 16 },
	  .fault_mode_parameter = 28, .rated_current = { 0x28, 1, 6 } },
	{ "abb-pstx", "options = { allow_cip_reset = true; };", pstx_outputs, pstx_inputs,
	  .trip_after_ms = 100 },
	{ "aucom", "options = { communication_timeout = 3; };", aucom_outputs, aucom_inputs,
	  .trip_after_ms = 3000,
	  .freeze = { 0xC5, 1, 3 }, .sync = { 0xC5, 1, 4 }, .clear = { 0xC5, 1, 5 } },
	{ "wsiq", "", wsiq_outputs, wsiq_inputs, .trip_after_ms = 0 },
	{ "reliance-gv3000",
	  "options = { fault_reset_bit = 2; ignored_control_bits = 0x3FF8; fixed_speed = true; };",
	  gv3000_outputs, gv3000_inputs, .strobe_runs = true, .io_only = true,
	  .trip_after_ms = 1, .trip_is_optional = true, /* by register 62 */
	  .stop_service = { 0xB9, 1, 0 } },
	{ "custom", custom_keys, custom_outputs, custom_inputs, .strobe_runs = true,
	  .strobe_stands_alone = true },
	{ "odva-starter", "", odva_starter_outputs, odva_starter_inputs, ODVA_RULES },
	{ "odva-drive", FIXED_SPEED, odva_drive_outputs, odva_drive_inputs, ODVA_RULES },
	{ "ab-160", FIXED_SPEED, b160_outputs, b160_inputs, ODVA_RULES,
	  .choices = { { 0x29, 1, 100 }, { 0x29, 1, 101 } } },
	{ "ab-armorstart", "", armorstart_outputs, armorstart_inputs, ODVA_RULES,
	  .choices = { { 0x64, 1, 11 }, { 0x64, 1, 12 }, { 0x0F, 11, 1 }, { 0x0F, 12, 1 } } },
	{ "eaton-dsnap", "", dsnap_outputs, dsnap_inputs, ODVA_RULES },
	{ "ab-e3", "", e3_outputs, e3_inputs, ODVA_RULES,
	  .choices = { { 0x64, 1, 1 }, { 0x64, 1, 2 }, { 0x64, 1, 61 }, { 0x0F, 61, 1 } } },
	{ "ab-smc-flex", "", smc_outputs, smc_inputs, .turns_round = false },
	{ "ab-powerflex", FIXED_SPEED, powerflex_outputs, powerflex_inputs, .io_only = true,
	  .turns_round = true },
	{ .profile = NULL },
};
/* clang-format on */

bool same_path(struct path a, struct path b)
{
	return a.class_id != 0 && a.class_id == b.class_id && a.instance == b.instance &&
	       a.attribute == b.attribute;
}

const struct layout *layout_at(const struct layout *layouts, struct path path)
{
	for (; layouts->size > 0; layouts++)
		if (same_path(layouts->path, path))
			return layouts;
	return NULL;
}

unsigned layout_signals(const struct layout *layout)
{
	unsigned signals = layout && layout->reference.is_signed ? BIT(SIGNAL_BACKWARD) : 0;

	for (size_t i = 0; layout && layout->fields[i].signal; i++)
		signals |= BIT(layout->fields[i].signal);
	return signals;
}

unsigned layout_decode(const struct layout *layout, const uint8_t *data)
{
	unsigned signals = 0;

	for (const struct field *field = layout->fields; field->signal; field++) {
		const unsigned mask = field->signal == SIGNAL_CURRENT ? 0xFF : 1U << field->bit % 8;

		if (((data[field->bit / 8] & mask) != 0) != field->inverted)
			signals |= BIT(field->signal);
	}
	return signals;
}

void layout_encode(const struct layout *layout, unsigned signals, uint8_t *data)
{
	for (const struct field *field = layout->fields; field->signal; field++) {
		const uint8_t mask = (uint8_t)(1U << field->bit % 8);

		data[field->bit / 8] &= (uint8_t)~mask;
		if (((signals & BIT(field->signal)) != 0) != field->inverted)
			data[field->bit / 8] |= mask;
	}
}
