/* The present value of a field or an attribute. */
#include "profiles/custom/parts.h"

#include "profiles/common/meters.h"

int32_t custom_to_counts(const struct custom_value *value, int32_t steps)
{
	return starter_scale(steps, value->counts, value->steps);
}

int32_t custom_to_steps(const struct custom_value *value, int64_t counts)
{
	return starter_scale(counts, value->steps, value->counts);
}

static bool is_ready(const struct profile_binding *binding)
{
	const struct starter_status *status = &binding->starter->shown;

	return !status->tripped && (status->ready || status->running) &&
	       !custom_bars_starts(binding);
}

static unsigned flags_of(const struct profile_binding *binding, bool can_warn)
{
	const struct starter_status *status = &binding->starter->shown;

	return is_ready(binding) * CUSTOM_FLAG(POINT_READY) |
	       status->running * CUSTOM_FLAG(POINT_RUNNING) |
	       (status->running && status->at_speed) * CUSTOM_FLAG(POINT_AT_SPEED) |
	       status->stopping * CUSTOM_FLAG(POINT_STOPPING) |
	       (can_warn ? status->tripped : meter_shows_fault(binding->starter)) *
	               CUSTOM_FLAG(POINT_TRIPPED) |
	       status->warning * CUSTOM_FLAG(POINT_WARNING) |
	       status->overload_lockout * CUSTOM_FLAG(POINT_OVERLOAD_LOCKOUT) |
	       status->in_local * CUSTOM_FLAG(POINT_IN_LOCAL) |
	       status->reversing * CUSTOM_FLAG(POINT_REVERSING) |
	       status->jogging * CUSTOM_FLAG(POINT_JOGGING) |
	       status->heating * CUSTOM_FLAG(POINT_HEATING) |
	       status->holding * CUSTOM_FLAG(POINT_HOLDING);
}

static enum custom_state state_of(const struct profile_binding *binding)
{
	const struct starter_status *status = &binding->starter->shown;

	if (status->tripped)
		return CUSTOM_TRIPPED;
	if (!status->running)
		return is_ready(binding) ? CUSTOM_READY : CUSTOM_NOT_READY;
	if (status->stopping)
		return CUSTOM_STOPPING;
	return status->at_speed ? CUSTOM_AT_SPEED : CUSTOM_STARTING;
}

static uint16_t code_of(const struct profile_binding *binding, struct starter_fault fault)
{
	const struct custom_profile *custom = custom_of(binding);

	if (fault.code != 0 && custom->fault_family &&
	    starter_is_of_family(binding->starter, custom->fault_family))
		return fault.code;
	return custom->fault_codes[fault.cause];
}

int64_t custom_read(const struct profile_binding *binding, const struct custom_value *value,
                    bool can_warn, uint64_t now_us)
{
	const struct starter_status *status = starter_status(binding->starter, now_us);
	const struct starter *starter = binding->starter;
	int32_t steps = 0;
	unsigned flags;

	switch (value->source) {
	case CUSTOM_POINT:
		starter_peek(starter, value->point, &steps);
		return custom_to_counts(value, steps);
	case CUSTOM_FLAGS:
		flags = flags_of(binding, can_warn);
		return (flags & value->flags && !(flags & value->unless)) != value->invert;
	case CUSTOM_LEVEL:
		return custom_command_is_on(binding, value);
	case CUSTOM_ANALOG:
		return custom_to_counts(value, custom_commanded_steps(binding, value));
	case CUSTOM_STATE:
		return custom_of(binding)->state_codes[state_of(binding)];
	case CUSTOM_FAULT:
		return code_of(binding, status->fault);
	case CUSTOM_LAST_FAULT:
		return code_of(binding, starter_latest_fault(starter));
	default:
		return value->constant;
	}
}
