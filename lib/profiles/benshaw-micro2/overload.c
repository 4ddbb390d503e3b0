/* The Overload object, class 0x2C (section 3.7 of the manual). */
#include "profiles/benshaw-micro2/objects.h"

#define RESET_OVERLOAD_TRIP 0x32
#define FULL_PERCENT 100
#define RELEASE_PERCENT 60
/* How long a starter may take to show a reset. A scanner waits longer than this for its answer. */
#define RESET_LIMIT_US 1000000
/* A starter may want the motor cooler than the Micro II does, so the automatic reset repeats. */
#define AUTO_RESET_PAUSE_US 30000000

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

static bool is_overload_trip(const struct starter_status *status)
{
	return status->tripped && status->fault.cause == STARTER_CAUSE_OVERLOAD;
}

/* If the starter has no flag for it, the Micro II's own rule decides. */
static bool is_locked_out(const struct starter *starter)
{
	int32_t thermal;

	if (starter_offers(starter, POINT_OVERLOAD_LOCKOUT))
		return starter->shown.overload_lockout;
	return is_overload_trip(&starter->shown) && starter_offers(starter, POINT_THERMAL) &&
	       (!starter_peek(starter, POINT_THERMAL, &thermal) || thermal >= RELEASE_PERCENT);
}

static bool is_latched(struct starter *starter, uint64_t now_us)
{
	return is_overload_trip(starter_status(starter, now_us)) && !is_locked_out(starter);
}

static enum state state_of(struct starter *starter, int32_t thermal, uint64_t now_us)
{
	const bool hot = thermal >= MICRO2_OVERLOAD_WARNING_PERCENT;

	if (is_latched(starter, now_us))
		return TRIP_LATCHED;
	if (is_locked_out(starter))
		return hot ? LOCKOUT_WITH_WARNING : LOCKOUT;
	if (thermal >= FULL_PERCENT)
		return FULL;
	return hot ? WARNING : OKAY;
}

enum cip_status micro2_overload_get(const struct cip_call *call,
                                    const struct cip_attribute *attribute, struct cip_value *value)
{
	struct starter *starter = profile_starter(call);
	enum starter_result result = STARTER_DONE;
	int32_t thermal = 0;

	if (attribute->key != KEY_STATE)
		return profile_get(call, attribute, value);
	if (starter_offers(starter, POINT_THERMAL))
		result = starter_read(starter, POINT_THERMAL, &thermal, profile_ask(call));
	value->number = state_of(starter, thermal, call->now_us);
	return profile_status(starter_is_silent(starter) ? STARTER_NO_ANSWER : result);
}

/* A PLC waits for Trip Latched before it resets, so the state is served even without `thermal`. */
static bool can_tell_overload(const struct starter *starter)
{
	return starter_offers(starter, POINT_THERMAL) ||
	       starter_offers(starter, POINT_OVERLOAD_LOCKOUT) ||
	       starter_offers(starter, POINT_FAULT_CAUSE) ||
	       starter_offers(starter, POINT_FAULT_CODE);
}

enum cip_access micro2_overload_access(const struct cip_call *call,
                                       const struct cip_attribute *attribute,
                                       struct cip_range *range)
{
	if (attribute->key == KEY_STATE)
		return can_tell_overload(profile_starter(call)) ? CIP_READ_ONLY : CIP_ABSENT;
	return profile_access(call, attribute, range);
}

/* A starter acknowledges a reset that it does not carry out, so only its status tells. */
static enum cip_status await_reset(const struct cip_call *call, const struct micro2_state *state)
{
	struct starter *starter = profile_starter(call);

	if (is_overload_trip(starter_status(starter, call->now_us)))
		return call->now_us < state->reset_fails_us ? CIP_PENDING
		                                            : CIP_OBJECT_STATE_CONFLICT;
	return starter_is_silent(starter) ? CIP_RESOURCE_UNAVAILABLE : CIP_OK;
}

enum cip_status micro2_overload_service(const struct cip_call *call, uint8_t service,
                                        const uint8_t *data, size_t size)
{
	struct micro2_state *state = ((const struct profile_binding *)call->context)->state;
	struct starter *starter = profile_starter(call);

	(void)data;
	if (service != RESET_OVERLOAD_TRIP || !starter_offers(starter, POINT_FAULT_RESET))
		return CIP_SERVICE_NOT_SUPPORTED;
	if (size > 0)
		return CIP_TOO_MUCH_DATA;
	if (!call->resumed) {
		if (!is_latched(starter, call->now_us))
			return CIP_OBJECT_STATE_CONFLICT;
		state->reset_fails_us = 0;
	}
	if (!state->reset_fails_us) {
		const enum starter_result result =
			starter_write(starter, POINT_FAULT_RESET, 1, profile_ask(call));

		if (result != STARTER_DONE)
			return profile_status(result);
		state->reset_fails_us = call->now_us + RESET_LIMIT_US + starter->slack_us;
	}
	return await_reset(call, state);
}

/*
 * The original's auto-reset jumper. Starting again still takes a fresh command. Neither this nor
 * the service needs a deadline, since each new status of a tripped starter runs the node.
 */
uint64_t micro2_overload_run(struct profile_binding *binding, uint64_t now_us)
{
	struct micro2_state *state = binding->state;

	if (!is_latched(binding->starter, now_us)) {
		state->auto_reset_us = 0;
	} else if (binding->options[MICRO2_OVERLOAD_AUTO_RESET] && now_us >= state->auto_reset_us) {
		starter_reset_trip(binding->starter, now_us);
		state->auto_reset_us = now_us + AUTO_RESET_PAUSE_US;
	}
	return STARTER_NEVER;
}
