#include "profiles/custom/parts.h"

#define LEVEL(name, level)               \
	{                                \
		name, level, POINT_COUNT \
	}
#define RELAY(number) LEVEL("relay_" #number, STARTER_RELAY_1 << ((number)-1))

/* "run" and "start" are one level. With "stop" beside it, the model takes it for a pulse. */
const struct custom_command custom_commands[] = {
	LEVEL("run", STARTER_RUN),
	LEVEL("start", STARTER_RUN),
	LEVEL("stop", STARTER_HALT),
	LEVEL("fault_reset", STARTER_RESET),
	LEVEL("reverse", STARTER_REVERSE),
	LEVEL("motor_1", STARTER_MOTOR_1),
	LEVEL("motor_2", STARTER_MOTOR_2),
	LEVEL("motor_3", STARTER_MOTOR_3),
	LEVEL("jog_forward", STARTER_JOG_FORWARD),
	LEVEL("jog_reverse", STARTER_JOG_REVERSE),
	LEVEL("clean_auto", STARTER_CLEAN_AUTO),
	LEVEL("clean_forward", STARTER_CLEAN_FORWARD),
	LEVEL("clean_reverse", STARTER_CLEAN_REVERSE),
	LEVEL("heat", STARTER_HEAT),
	LEVEL("hold", STARTER_HOLD),
	LEVEL("coast", STARTER_QUICK),
	LEVEL("set_1", STARTER_SET_1),
	LEVEL("set_2", STARTER_SET_2),
	LEVEL("user_trip", STARTER_USER_TRIP),
	LEVEL("remote", STARTER_REMOTE),
	LEVEL("monitor", STARTER_MONITOR),
	LEVEL("emergency_mode", STARTER_EMERGENCY),
	RELAY(1),
	RELAY(2),
	RELAY(3),
	RELAY(4),
	RELAY(5),
	RELAY(6),
	RELAY(7),
	{ "analog_output_1", 0, POINT_ANALOG_OUTPUT_1 },
	{ "analog_output_2", 0, POINT_ANALOG_OUTPUT_2 },
	{ "speed_reference", 0, POINT_SPEED_REFERENCE },
};

static const struct profile_option options[] = { PROFILE_FIXED_SPEED_OPTION };

/* An attribute that the starter lacks refuses for itself, but a field of the I/O data cannot. */
static void warn(const struct profile_binding *binding, profile_listener *listener,
                 const void *context)
{
	const struct custom_profile *custom = custom_of(binding);
	const struct starter *starter = binding->starter;
	bool used[POINT_COUNT] = { false };
	unsigned lacking = 0;

	for (size_t i = 0; i < binding->profile->device.assembly_count; i++) {
		for (size_t j = 0; j < custom->layouts[i].field_count; j++) {
			const struct custom_value *value = &custom->layouts[i].fields[j].value;

			lacking |= value->level & ~starter->control.offered;
			if (value->source == CUSTOM_POINT || value->source == CUSTOM_ANALOG)
				used[value->point] = true;
		}
	}
	for (size_t i = 0; i < CUSTOM_COMMAND_COUNT; i++)
		if (lacking & custom_commands[i].level)
			listener(context, custom_commands[i].name,
			         "the starter's map lacks this command");
	for (enum starter_point point = 0; point < POINT_COUNT; point++)
		if (used[point] && !starter_offers(starter, point) &&
		    point != POINT_SPEED_REFERENCE)
			listener(
				context, starter_points[point].name,
				"the starter's map lacks it, so its field stays 0 or does nothing");
	if (custom->has_speed_reference)
		profile_speed_warn(binding, listener, context);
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
	            .restore_defaults = profile_restore_defaults,
	            .faulted = profile_faulted,
	            .settings_checksum = profile_settings_checksum },
	.options = options,
	.option_count = CIP_COUNT(options),
	.warn = warn,
};
