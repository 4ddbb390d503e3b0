/* The digital input telegram (sections 1.1 and 1.2 of the manual). */
#include "profiles/abb-pstx/parts.h"

#include "profiles/common/meters.h"

#define SEQUENCE_CBA 2

enum {
	AUTO_MODE = 1 << 0,
	EVENT = 1 << 1,
	READY = 1 << 2,
	RESPONSE_SHIFT = 3,
	TOGGLE = 1 << 5,
	PROGRAMMABLE_SHIFT = 6,
};

static const struct function {
	enum {
		ECHO, /* repeats these bits of the output telegram */
		EMERGENCY,
		RUN, /* for this motor of a sequence; 0 means any motor */
		TOP_OF_RAMP,
		REVERSE,
		DELTA,
		NEGATIVE_SEQUENCE,
		GROUP,
		ENABLE,
		TERMINAL, /* this bit of digital_inputs */
		LOCAL,
		CLEANING,
		READY_BUT_FOR_MAINS,
	} kind;
	int32_t argument;
} functions[] = {
#define FUNCTION(id, name, kind, argument) { kind, argument },
#include "profiles/abb-pstx/digital.def"
#undef FUNCTION
};

const char *const pstx_digital_names[] = {
#define FUNCTION(id, name, ...) name,
#include "profiles/abb-pstx/digital.def"
#undef FUNCTION
	NULL,
};

/* A protection guards the motor. Any other trip is a fault of the starter or its supply. */
static bool is_protection(enum starter_cause cause)
{
	switch (cause) {
	case STARTER_CAUSE_OVERLOAD:
	case STARTER_CAUSE_OVERCURRENT:
	case STARTER_CAUSE_UNDERCURRENT:
	case STARTER_CAUSE_CURRENT_IMBALANCE:
	case STARTER_CAUSE_GROUND_FAULT:
	case STARTER_CAUSE_UNDERVOLTAGE:
	case STARTER_CAUSE_OVERVOLTAGE:
	case STARTER_CAUSE_PHASE_ORDER:
	case STARTER_CAUSE_FREQUENCY:
	case STARTER_CAUSE_START_TIME:
	case STARTER_CAUSE_MOTOR_TEMPERATURE:
	case STARTER_CAUSE_EXTERNAL:
	case STARTER_CAUSE_NETWORK:
	case STARTER_CAUSE_STALL:
	case STARTER_CAUSE_SAFETY_INPUT:
		return true;
	default:
		return false;
	}
}

static int32_t active_groups(const struct profile_binding *binding)
{
	const struct starter_status *status = &binding->starter->shown;
	const int32_t *options = binding->options;
	const int32_t groups = meter_warns(binding->starter) ? options[PSTX_WARNING_GROUPS] : 0;

	if (!status->tripped)
		return groups;
	return groups | options[is_protection(status->fault.cause) ? PSTX_PROTECTION_GROUPS
	                                                           : PSTX_FAULT_GROUPS];
}

static bool is_ready(const struct starter_status *status)
{
	return !status->tripped && (status->ready || status->running);
}

static bool lacks_only_mains(const struct starter *starter)
{
	int32_t volts;

	return !starter->shown.tripped && !starter->shown.overload_lockout &&
	       starter_peek(starter, POINT_VOLTAGE, &volts) && volts == 0;
}

static bool is_on(const struct profile_binding *binding, const struct function *function)
{
	const struct pstx_state *pstx = binding->state;
	const struct starter *starter = binding->starter;
	const struct starter_status *status = &starter->shown;
	const int32_t argument = function->argument;

	switch (function->kind) {
	case ECHO:
		return pstx->digital & (uint32_t)argument;
	case EMERGENCY:
		return starter->control.levels & starter->control.offered & STARTER_EMERGENCY;
	case RUN:
	case TOP_OF_RAMP:
		return (function->kind == RUN ? status->running : status->at_speed) &&
		       (argument == 0 || meter_value(starter, POINT_ACTIVE_MOTOR) == argument);
	case REVERSE:
		return status->running && status->reversing && !status->jogging;
	case DELTA:
		return pstx_is_inside_delta(binding);
	case NEGATIVE_SEQUENCE:
		return meter_value(starter, POINT_PHASE_SEQUENCE) == SEQUENCE_CBA;
	case GROUP:
		return active_groups(binding) >> argument & 1;
	case ENABLE:
		return !starter_is_silent(starter);
	case TERMINAL:
		return meter_value(starter, POINT_DIGITAL_INPUTS) >> argument & 1;
	case LOCAL:
		return status->in_local;
	case CLEANING:
		return status->running && meter_value(starter, POINT_CLEANING) == argument;
	default:
		return is_ready(status) || lacks_only_mains(starter);
	}
}

uint16_t pstx_digital_inputs(const struct profile_binding *binding)
{
	const struct pstx_state *pstx = binding->state;
	const struct starter *starter = binding->starter;
	const struct starter_status *status = &starter->shown;
	unsigned word = (unsigned)pstx->tasks.response << RESPONSE_SHIFT;

	if (!(pstx->levels & STARTER_MONITOR) && !status->in_local && !starter_is_silent(starter))
		word |= AUTO_MODE;
	if (status->tripped || meter_warns(starter))
		word |= EVENT;
	if (is_ready(status))
		word |= READY;
	if (pstx->tasks.toggle)
		word |= TOGGLE;
	for (unsigned i = 0; i < PSTX_PROGRAMMABLE; i++)
		if (is_on(binding, &functions[binding->options[PSTX_DI_1 + i]]))
			word |= 1U << (PROGRAMMABLE_SHIFT + i);
	return (uint16_t)word;
}
