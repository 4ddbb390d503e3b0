/* The Overload object, class 0x2C (section 3.7 of the manual). */
#include "profiles/benshaw-micro2/objects.h"

#define RESET_OVERLOAD_TRIP 0x32
#define FULL_PERCENT 100

enum {
	KEY_STATE = PROFILE_KEY_OWN
};
enum state {
	OKAY,
	WARNING,
	FULL,
	LOCKOUT_WITH_WARNING,
	LOCKOUT,
	TRIP_LATCHED
};

static const struct cip_choice states[] = {
	{ OKAY, "Okay" },
	{ WARNING, "Warning" },
	{ FULL, "Full" },
	{ LOCKOUT_WITH_WARNING, "Lockout with Warning" },
	{ LOCKOUT, "Lockout" },
	{ TRIP_LATCHED, "Trip Latched" },
	{ 0, NULL },
};

#define METER(id, parameter, type, point, name, units, decimals) \
	PROFILE_ROW(id, parameter, type, POINT_##point, name, units, decimals), .flags = CIP_MONITOR

const struct cip_attribute micro2_overload_attributes[] = {
	/* The same value as the Motor Data object's FLA, which has the parameter number. */
	{ PROFILE_ROW(3, 0, INT, POINT_MOTOR_FLA, "Overload FLA", "A", 1),
	  PROFILE_SETTABLE(1, INT16_MAX, 100) },
	{ PROFILE_ROW(4, 8, USINT, POINT_OVERLOAD_CLASS, "Overload Class", "s", 0),
	  PROFILE_SETTABLE(0, 40, 10),
	  .help = "Seconds from cold to a trip at 600 % of FLA; 0 for none" },
	{ METER(5, 9, UINT, CURRENT, "Average Current", "A", 1) },
	{ METER(6, 10, USINT, CURRENT_IMBALANCE, "Phase Imbalance", "%", 0) },
	{ METER(7, 11, USINT, THERMAL, "Thermal Capacity", "%", 0) },
	{ METER(8, 12, UINT, CURRENT_L1, "L1 Current", "A", 1) },
	{ METER(9, 13, UINT, CURRENT_L2, "L2 Current", "A", 1) },
	{ METER(10, 14, UINT, CURRENT_L3, "L3 Current", "A", 1) },
	{ METER(12, 15, INT, GROUND_CURRENT, "Ground Current", "A", 1) },
	{ PROFILE_ROW(100, 16, BOOL, POINT_OVERLOAD_TRIP_ENABLE, "Trip Enable", "", 0),
	  PROFILE_SETTABLE(0, 1, 1), .help = "Trip at 100 % of the thermal capacity" },
	{ PROFILE_ROW(101, 17, USINT, KEY_STATE, "Overload State", "", 0), .flags = CIP_MONITOR,
	  .max = TRIP_LATCHED, .choices = states },
	{ PROFILE_ROW(102, 18, INT, POINT_LOW_SPEED_FLA, "Low Speed FLA", "A", 1),
	  PROFILE_SETTABLE(1, INT16_MAX, 100) },
	{ METER(103, 19, UINT, STARTS_WITHOUT_OVERLOAD, "Starts w/o OL", "", 0),
	  .help = "Starts made with an overload class of 0" },
	{ METER(104, 20, UINT, OVERLOAD_TRIPS, "Overload Trips", "", 0) },
	{ METER(105, 21, UINT, EMERGENCY_RESETS, "Emergency Resets", "", 0) },
};

static bool is_latched(const struct starter_status *status)
{
	return status->tripped && status->fault.cause == STARTER_CAUSE_OVERLOAD &&
	       !status->overload_lockout;
}

static enum state state_of(const struct starter_status *status, int32_t thermal)
{
	const bool hot = thermal >= MICRO2_OVERLOAD_WARNING_PERCENT;

	if (status->overload_lockout)
		return hot ? LOCKOUT_WITH_WARNING : LOCKOUT;
	if (is_latched(status))
		return TRIP_LATCHED;
	if (thermal >= FULL_PERCENT)
		return FULL;
	return hot ? WARNING : OKAY;
}

enum cip_status micro2_overload_get(const struct cip_call *call,
                                    const struct cip_attribute *attribute, struct cip_value *value)
{
	struct starter *starter = profile_starter(call);
	enum starter_result result;
	int32_t thermal;

	if (attribute->key != KEY_STATE)
		return profile_get(call, attribute, value);
	result = starter_read(starter, POINT_THERMAL, &thermal, profile_ask(call));
	if (result == STARTER_DONE)
		value->number = state_of(starter_status(starter, call->now_us), thermal);
	return profile_status(result);
}

enum cip_access micro2_overload_access(const struct cip_call *call,
                                       const struct cip_attribute *attribute,
                                       struct cip_range *range)
{
	if (attribute->key == KEY_STATE)
		return profile_point_access(profile_starter(call), POINT_THERMAL);
	return profile_access(call, attribute, range);
}

enum cip_status micro2_overload_service(const struct cip_call *call, uint8_t service,
                                        const uint8_t *data, size_t size)
{
	struct starter *starter = profile_starter(call);

	(void)data;
	if (service != RESET_OVERLOAD_TRIP || !starter_offers(starter, POINT_FAULT_RESET))
		return CIP_SERVICE_NOT_SUPPORTED;
	if (size > 0)
		return CIP_TOO_MUCH_DATA;
	if (!call->resumed && !is_latched(starter_status(starter, call->now_us)))
		return CIP_OBJECT_STATE_CONFLICT;
	return profile_status(starter_write(starter, POINT_FAULT_RESET, 1, profile_ask(call)));
}

/* The original's auto-reset jumper. Starting again still takes a fresh command. */
uint64_t micro2_overload_run(struct profile_binding *binding, uint64_t now_us)
{
	const bool latched = is_latched(starter_status(binding->starter, now_us));
	struct micro2_state *state = binding->state;

	if (latched && !state->auto_reset_sent && binding->options[MICRO2_OVERLOAD_AUTO_RESET])
		starter_reset_trip(binding->starter, now_us);
	state->auto_reset_sent = latched;
	return STARTER_NEVER;
}
