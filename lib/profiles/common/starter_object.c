/* An attribute's number is also its parameter number. Saved files use it, so never change it. */
#include "profiles/common/starter_object.h"

#define SETTING(id, type, point, name, units, decimals, min, max, initial) \
	PROFILE_ROW(id, id, type, POINT_##point, name, units, decimals),   \
		PROFILE_SETTABLE(min, max, initial)
#define METER(id, type, point, name, units, decimals) \
	PROFILE_ROW(id, id, type, POINT_##point, name, units, decimals), .flags = CIP_MONITOR

static const struct cip_choice stop_modes[] = {
	{ 0, "Coast" }, { 1, "Voltage decel" }, { 2, "Brake" }, { 3, "Torque decel" }, { 0, NULL },
};

/* Users' EDS files end with this cause, so each later one is shown as the nearest that they have.
 */
#define LAST_CAUSE STARTER_CAUSE_NETWORK

static const struct cip_choice causes[] = {
#define CAUSE(id, name) { STARTER_CAUSE_##id, STARTER_CAUSE_##id <= LAST_CAUSE ? (name) : NULL },
#include "starter/causes.def"
#undef CAUSE
};

static enum starter_cause listed_cause(enum starter_cause cause)
{
	switch (cause) {
	case STARTER_CAUSE_STALL:
		return STARTER_CAUSE_OVERCURRENT;
	case STARTER_CAUSE_DRIVE_OVERLOAD:
		return STARTER_CAUSE_STARTER_TEMPERATURE;
	case STARTER_CAUSE_SAFETY_INPUT:
		return STARTER_CAUSE_EXTERNAL;
	default:
		return cause <= LAST_CAUSE ? cause : STARTER_CAUSE_INTERNAL;
	}
}

const struct cip_attribute profile_starter_attributes[] = {
	{ SETTING(1, UINT, MOTOR_FLA, "Rated Current", "A", 1, 1, 65535, 100),
	  .help = "The full-load current on the motor's nameplate" },
	{ SETTING(2, USINT, OVERLOAD_CLASS, "Overload Class", "s", 0, 0, 40, 10) },
	{ SETTING(3, UINT, RAMP_TIME, "Ramp Time", "s", 1, 0, 3000, 50) },
	{ SETTING(4, UINT, INITIAL_CURRENT, "Init Current", "%FLA", 0, 50, 600, 100) },
	{ SETTING(5, UINT, MAX_CURRENT, "Max Current", "%FLA", 0, 100, 800, 600) },
	{ SETTING(6, UINT, KICK_CURRENT, "Kick Current", "%FLA", 0, 100, 800, 300) },
	{ SETTING(7, UINT, KICK_TIME, "Kick Time", "s", 2, 0, 1000, 0) },
	{ SETTING(8, USINT, STOP_MODE, "Stop Mode", "", 0, 0, 3, 0), .choices = stop_modes },
	{ SETTING(9, UINT, DECEL_TIME, "Decel Time", "s", 1, 0, 1800, 150) },
	{ SETTING(10, USINT, DECEL_BEGIN, "Decel Begin", "%", 0, 10, 100, 40) },
	{ SETTING(11, USINT, DECEL_END, "Decel End", "%", 0, 1, 99, 20) },
	{ SETTING(12, UINT, RAMP_TIME_2, "Ramp Time 2", "s", 1, 0, 3000, 50) },
	{ SETTING(13, UINT, INITIAL_CURRENT_2, "Init Current 2", "%FLA", 0, 50, 600, 100) },
	{ SETTING(14, UINT, MAX_CURRENT_2, "Max Current 2", "%FLA", 0, 100, 800, 600) },
	{ SETTING(15, UINT, KICK_CURRENT_2, "Kick Current 2", "%FLA", 0, 100, 800, 300) },
	{ SETTING(16, UINT, KICK_TIME_2, "Kick Time 2", "s", 2, 0, 1000, 0) },

	{ METER(17, UDINT, CURRENT, "Current", "A", 1) },
	{ METER(18, UDINT, CURRENT_L1, "Current L1", "A", 1) },
	{ METER(19, UDINT, CURRENT_L2, "Current L2", "A", 1) },
	{ METER(20, UDINT, CURRENT_L3, "Current L3", "A", 1) },
	{ METER(21, UINT, CURRENT_IMBALANCE, "Imbalance", "%", 1) },
	{ METER(22, UINT, VOLTAGE, "Voltage", "V", 0) },
	{ METER(23, UINT, FREQUENCY, "Frequency", "Hz", 1) },
	{ METER(24, SINT, POWER_FACTOR, "Power Factor", "", 2) },
	{ METER(25, DINT, POWER, "Power", "W", 0) },
	{ METER(26, UDINT, APPARENT_POWER, "Apparent Power", "VA", 0) },
	{ METER(27, UDINT, ENERGY, "Energy", "kWh", 2) },
	{ METER(28, UINT, THERMAL, "Motor Thermal", "%", 0) },
	{ METER(29, UDINT, RUN_HOURS, "Run Time", "h", 0) },
	{ METER(30, UDINT, STARTS, "Starts", "", 0) },
	{ METER(31, INT, STARTER_TEMPERATURE, "Starter Temp", "degC", 0) },
	{ PROFILE_ROW(32, 32, USINT, PROFILE_KEY_OWN, "Trip Cause", "", 0), .flags = CIP_MONITOR,
	  .max = LAST_CAUSE, .choices = causes,
	  .help = "Of the present trip, or else of the latest" },
};

enum cip_status profile_starter_get(const struct cip_call *call,
                                    const struct cip_attribute *attribute, struct cip_value *value)
{
	if (attribute->key != PROFILE_KEY_OWN)
		return profile_get(call, attribute, value);
	starter_status(profile_starter(call), call->now_us);
	value->number = listed_cause(starter_latest_fault(profile_starter(call)).cause);
	return CIP_OK;
}
