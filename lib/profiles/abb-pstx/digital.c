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

/* A number from 1 to 3, or 0. If the map lacks the point, it is that of the motion that we gave. */
static int32_t one_of_three(const struct starter *starter, enum starter_point point,
                            unsigned first_motion)
{
	if (starter_offers(starter, point))
		return meter_value(starter, point);
	for (int32_t i = 0; i < 3; i++)
		if (meter_motion(starter) == first_motion << i)
			return i + 1;
	return 0;
}

static int32_t cleaning(const struct starter *starter)
{
	return one_of_three(starter, POINT_CLEANING, STARTER_CLEAN_AUTO);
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
		       (argument == 0 ||
		        one_of_three(starter, POINT_ACTIVE_MOTOR, STARTER_MOTOR_1) == argument);
	case REVERSE:
		return status->running && meter_reverses(starter) && !meter_jogs(starter) &&
		       !cleaning(starter);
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
		return status->running && cleaning(starter) == argument;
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

static void visit(const struct profile_field_visitor *visitor, const struct profile_field *place,
                  struct profile_field needs)
{
	needs.name = place->name;
	needs.first_bit = place->first_bit;
	needs.bit_count = place->bit_count;
	field_visit(visitor, needs);
}

void pstx_visit_digital(const struct profile_binding *binding,
                        const struct profile_field_visitor *visitor, struct profile_field field,
                        enum pstx_digital_function function)
{
	static const struct profile_field kinds[] = {
		[EMERGENCY] = { FIELD_NEEDS(POINT_EMERGENCY_MODE) },
		[TOP_OF_RAMP] = { FIELD_NEEDS(POINT_AT_SPEED) },
		[REVERSE] = { FIELD_NEEDS(POINT_REVERSING), FIELD_WITHOUT_MOTION },
		[NEGATIVE_SEQUENCE] = { FIELD_NEEDS(POINT_PHASE_SEQUENCE) },
		[TERMINAL] = { FIELD_NEEDS(POINT_DIGITAL_INPUTS) },
		[LOCAL] = { FIELD_NEEDS(POINT_IN_LOCAL) },
		[CLEANING] = { FIELD_NEEDS(POINT_CLEANING), FIELD_WITHOUT_MOTION },
		[READY_BUT_FOR_MAINS] = { FIELD_NEEDS(POINT_VOLTAGE),
		                          .otherwise = "it is the same as Ready to start" },
	};
	const struct function *row = &functions[function];
	const int32_t *options = binding->options;

	visit(visitor, &field, kinds[row->kind]);
	if ((row->kind == RUN || row->kind == TOP_OF_RAMP) && row->argument != 0)
		visit(visitor, &field,
		      (struct profile_field){ FIELD_NEEDS(POINT_ACTIVE_MOTOR),
		                              FIELD_WITHOUT_MOTION });
	if (row->kind != GROUP)
		return;
	if (options[PSTX_WARNING_GROUPS] >> row->argument & 1)
		visit(visitor, &field,
		      (struct profile_field){ FIELD_NEEDS(POINT_WARNING), FIELD_WITHOUT_WARNING });
	if ((options[PSTX_FAULT_GROUPS] ^ options[PSTX_PROTECTION_GROUPS]) >> row->argument & 1)
		visit(visitor, &field,
		      (struct profile_field){ FIELD_NEEDS(POINT_FAULT_CAUSE),
		                              .otherwise =
		                                      "the starter's protections show as faults" });
}
