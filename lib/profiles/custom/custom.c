#include "profiles/custom/parts.h"

/* "run" and "start" are the same level. With "stop", the model ignores its falling edge. */
const struct custom_command custom_commands[] = {
	{ "run", .level = STARTER_RUN },
	{ "start", .level = STARTER_RUN },
	{ "stop", .level = STARTER_HALT },
	{ "fault_reset", .level = STARTER_RESET },
	{ "reverse", .level = STARTER_REVERSE },
	{ "motor_1", .level = STARTER_MOTOR_1 },
	{ "motor_2", .level = STARTER_MOTOR_2 },
	{ "motor_3", .level = STARTER_MOTOR_3 },
	{ "jog_forward", .level = STARTER_JOG_FORWARD },
	{ "jog_reverse", .level = STARTER_JOG_REVERSE },
	{ "clean_auto", .level = STARTER_CLEAN_AUTO },
	{ "clean_forward", .level = STARTER_CLEAN_FORWARD },
	{ "clean_reverse", .level = STARTER_CLEAN_REVERSE },
	{ "heat", .level = STARTER_HEAT },
	{ "hold", .level = STARTER_HOLD },
	{ "coast", .level = STARTER_QUICK },
	{ "set_1", .level = STARTER_SET_1 },
	{ "set_2", .level = STARTER_SET_2 },
	{ "user_trip", .level = STARTER_USER_TRIP },
	{ "remote", .level = STARTER_REMOTE },
	{ "monitor", .level = STARTER_MONITOR },
	{ "emergency_mode", .level = STARTER_EMERGENCY },
	{ "relay_1", .level = STARTER_RELAY_1 },
	{ "relay_2", .level = STARTER_RELAY_1 << 1 },
	{ "relay_3", .level = STARTER_RELAY_1 << 2 },
	{ "relay_4", .level = STARTER_RELAY_1 << 3 },
	{ "relay_5", .level = STARTER_RELAY_1 << 4 },
	{ "relay_6", .level = STARTER_RELAY_1 << 5 },
	{ "relay_7", .level = STARTER_RELAY_1 << 6 },
	{ "analog_output_1", .point = POINT_ANALOG_OUTPUT_1 },
	{ "analog_output_2", .point = POINT_ANALOG_OUTPUT_2 },
	{ "speed_reference", .point = POINT_SPEED_REFERENCE },
};

static const struct profile_option options[] = { PROFILE_FIXED_SPEED_OPTION };

static int common_key(const struct profile *profile, uint16_t output_assembly,
                      const struct cip_object *object, const struct cip_attribute *row)
{
	const struct custom_value *value =
		&((const struct custom_profile *)profile)->values[row->key];

	(void)output_assembly;
	(void)object;
	if (value->source == CUSTOM_POINT)
		return (int)value->point;
	return value->source == CUSTOM_CONSTANT ? PROFILE_KEY_CONSTANT : PROFILE_KEY_OWN;
}

const struct profile custom_template = {
	.name = "custom",
	.identity = { .major_revision = 1, .minor_revision = 1, .product_name = "Custom starter" },
	.device = { .produce = custom_produce,
	            .consume = custom_consume,
	            .set_assembly = custom_set_assembly,
	            .event = profile_event,
	            .started = profile_started,
	            .may_restart = profile_may_restart,
	            PROFILE_COMMON_CALLBACKS },
	.options = options,
	.option_count = CIP_COUNT(options),
	.common_key = common_key,
	.fields = custom_fields,
};
