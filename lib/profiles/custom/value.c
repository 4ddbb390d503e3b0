/* The present value of a field or an attribute. */
#include "profiles/custom/parts.h"

#include "cip/wire.h"
#include "profiles/common/meters.h"

/* Of digital_inputs. The bits below it are the start, stop and reset terminals. */
#define FIRST_GENERAL_INPUT 3

static bool is_ready(const struct profile_binding *binding)
{
	const struct starter_status *status = &binding->starter->shown;

	return !status->tripped && (status->ready || status->running) &&
	       !custom_bars_starts(binding);
}

static unsigned flags_of(const struct profile_binding *binding, bool can_warn)
{
	const struct starter *starter = binding->starter;
	const struct starter_status *status = &starter->shown;
	const bool slows = starter_offers(starter, POINT_DECELERATING) ? status->decelerating
	                                                               : status->stopping;
	const unsigned inputs =
		(unsigned)meter_value(starter, POINT_DIGITAL_INPUTS) >> FIRST_GENERAL_INPUT;

	return is_ready(binding) * CUSTOM_FLAG(POINT_READY) |
	       status->running * CUSTOM_FLAG(POINT_RUNNING) |
	       (status->running && status->at_speed) * CUSTOM_FLAG(POINT_AT_SPEED) |
	       status->stopping * CUSTOM_FLAG(POINT_STOPPING) |
	       (can_warn ? status->tripped : meter_shows_fault(starter)) *
	               CUSTOM_FLAG(POINT_TRIPPED) |
	       status->warning * CUSTOM_FLAG(POINT_WARNING) |
	       status->overload_lockout * CUSTOM_FLAG(POINT_OVERLOAD_LOCKOUT) |
	       status->in_local * CUSTOM_FLAG(POINT_IN_LOCAL) |
	       status->reversing * CUSTOM_FLAG(POINT_REVERSING) |
	       status->jogging * CUSTOM_FLAG(POINT_JOGGING) |
	       status->heating * CUSTOM_FLAG(POINT_HEATING) |
	       status->holding * CUSTOM_FLAG(POINT_HOLDING) |
	       slows * CUSTOM_FLAG(POINT_DECELERATING) |
	       (inputs << CUSTOM_STATUS_COUNT & CUSTOM_INPUTS);
}

struct custom_view custom_look(const struct profile_binding *binding, bool can_warn,
                               uint64_t now_us)
{
	starter_status(binding->starter, now_us);
	return (struct custom_view){ binding, flags_of(binding, can_warn) };
}

enum starter_point custom_source_of_flag(const struct starter *starter, unsigned flag)
{
	enum starter_point point = POINT_READY;

	if (flag & CUSTOM_INPUTS)
		return POINT_DIGITAL_INPUTS;
	if (flag & (CUSTOM_FLAG(POINT_STOPPING) | CUSTOM_FLAG(POINT_DECELERATING)))
		return field_source_of_stopping(starter);
	while (flag >>= 1)
		point++;
	return point;
}

bool custom_offers_flags(const struct starter *starter, unsigned flags)
{
	for (unsigned flag = 1; flag <= flags; flag <<= 1)
		if (flags & flag && starter_offers(starter, custom_source_of_flag(starter, flag)))
			return true;
	return false;
}

/* A silent starter has no flag on, not even one that `otherwise` stands in for. */
static int64_t read_flags(const struct custom_view *view, const struct custom_value *value)
{
	const struct starter *starter = view->binding->starter;

	if (value->otherwise_text && !starter_is_silent(starter) &&
	    !custom_offers_flags(starter, value->flags))
		return value->otherwise;
	return (view->flags & value->flags && !(view->flags & value->unless)) != value->invert;
}

static int64_t read_quantity(const struct profile_binding *binding,
                             const struct custom_value *value)
{
	int64_t counts = value->otherwise;
	int32_t steps;

	if (value->source == CUSTOM_REGISTER ? custom_sample(binding, value, &steps)
	                                     : starter_peek(binding->starter, value->point, &steps))
		custom_quantity_show(binding, value, steps, &counts);
	return counts;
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

static uint32_t code_of(const struct profile_binding *binding, const struct custom_value *value,
                        struct starter_fault fault)
{
	const struct custom_profile *custom = custom_of(binding);

	if (value->as_bit)
		return custom->fault_bits[fault.cause];
	if (fault.code != 0 && custom->fault_family &&
	    starter_is_of_family(binding->starter, custom->fault_family))
		return fault.code;
	return custom->fault_codes[fault.cause];
}

static int64_t read_single(const struct custom_view *view, const struct custom_value *value)
{
	const struct profile_binding *binding = view->binding;

	switch (value->source) {
	case CUSTOM_POINT:
	case CUSTOM_REGISTER:
		return read_quantity(binding, value);
	case CUSTOM_FLAGS:
		return read_flags(view, value);
	case CUSTOM_LEVEL:
		return view->flags & value->unless ? value->invert
		                                   : custom_command_is_on(binding, value);
	case CUSTOM_ANALOG:
		return custom_to_counts(value, custom_commanded_steps(binding, value));
	case CUSTOM_STATE:
		return custom_of(binding)->state_codes[state_of(binding)];
	case CUSTOM_FAULT:
		return code_of(binding, value, binding->starter->shown.fault);
	case CUSTOM_LAST_FAULT:
		return code_of(binding, value, custom_trip(binding, value->age));
	case CUSTOM_SELECTOR:
		return custom_memory_of(binding)->selected[value->selects_output];
	default:
		return value->constant;
	}
}

int64_t custom_read(const struct custom_view *view, const struct custom_value *value)
{
	const struct custom_layout *word = &value->word;
	uint8_t bytes[sizeof(uint32_t)] = { 0 };

	if (value->source != CUSTOM_WORD)
		return read_single(view, value);
	for (size_t i = 0; i < word->field_count; i++)
		custom_field_put(&word->fields[i], bytes,
		                 read_single(view, &word->fields[i].value));
	return cip_read_uint(&(struct cip_reader){ .next = bytes, .left = sizeof(bytes) },
	                     sizeof(bytes));
}
