/* The programmable analog inputs (section 1.4 of the manual). */
#include "profiles/abb-pstx/parts.h"

#include "profiles/common/meters.h"

#define NO_POINT POINT_COUNT
#define NO_OVERLOAD 65535
#define NO_SEQUENCE 2
#define PT100_OFFSET 500
#define ROOT_3_PER_10000 17321
/* The only event that the manual names: P1E00. */
#define FIELDBUS_FAILURE 0x1E00

static const struct function {
	enum {
		PLAIN,
		COUNT, /* rounded down */
		MAGNITUDE,
		PHASE_CURRENT,
		MAX_CURRENT,
		LOAD,
		TIME_TO_TRIP,
		TIME_TO_START,
		SEQUENCE,
		PT100,
		EVENT,
		CONNECTION,
	} kind;
	enum starter_point point;
	int32_t multiplier, divisor;
	enum {
		WRAPS,
		STAYS
	} overflow;
} functions[] = {
#define FUNCTION(id, name, units, scale, kind, point, ...) { kind, point, __VA_ARGS__ },
#include "profiles/abb-pstx/analog.def"
#undef FUNCTION
};

const char *const pstx_analog_names[] = {
#define FUNCTION(id, name, ...) name,
#include "profiles/abb-pstx/analog.def"
#undef FUNCTION
	NULL,
};

static int32_t max_current(const struct starter *starter)
{
	int32_t max = 0;

	for (enum starter_point point = POINT_CURRENT_L1; point <= POINT_CURRENT_L3; point++)
		if (meter_value(starter, point) > max)
			max = meter_value(starter, point);
	return max;
}

static int32_t event_code(const struct starter *starter)
{
	const struct starter_fault *fault = &starter->shown.fault;

	if (fault->code != 0 && starter_is_of_family(starter, PSTX_FAMILY))
		return fault->code;
	return fault->cause == STARTER_CAUSE_NETWORK ? FIELDBUS_FAILURE : 0;
}

/* In the point's unit. */
static int64_t quantity(const struct profile_binding *binding, const struct function *function)
{
	const struct starter *starter = binding->starter;
	const struct starter_status *status = &starter->shown;
	int32_t value = 0;
	const bool known =
		function->point != NO_POINT && starter_peek(starter, function->point, &value);

	switch (function->kind) {
	case COUNT:
		return value - value % function->divisor;
	case MAGNITUDE:
		return value < 0 ? -(int64_t)value : value;
	case PHASE_CURRENT:
		return pstx_is_inside_delta(binding) ? starter_scale(value, 10000, ROOT_3_PER_10000)
		                                     : value;
	case MAX_CURRENT:
		return max_current(starter);
	case LOAD:
		return meter_load(starter, 100);
	case TIME_TO_TRIP:
		if (starter_is_silent(starter) || status->fault.cause == STARTER_CAUSE_OVERLOAD)
			return 0;
		return known ? value : NO_OVERLOAD;
	case TIME_TO_START:
		return status->overload_lockout ? value : 0;
	case SEQUENCE:
		return value == 0 ? NO_SEQUENCE : (int64_t)value - 1;
	case PT100:
		return known ? (int64_t)value + PT100_OFFSET : 0;
	case EVENT:
		return event_code(starter);
	case CONNECTION:
		return binding->options[PSTX_CONNECTION];
	default:
		return value;
	}
}

uint16_t pstx_analog_input(const struct profile_binding *binding,
                           enum pstx_analog_function function)
{
	const struct function *row = &functions[function];
	const int32_t value = starter_scale(quantity(binding, row), row->multiplier, row->divisor);

	return row->overflow == WRAPS && value > 0 ? (uint16_t)value : meter_fit(value, UINT16_MAX);
}

void pstx_visit_analog(const struct starter *starter, const struct profile_field_visitor *visitor,
                       struct profile_field field, enum pstx_analog_function function)
{
	const struct function *row = &functions[function];

	if (row->point != NO_POINT)
		field_need(&field, row->point);
	switch (row->kind) {
	case MAX_CURRENT:
		field_need(&field, POINT_CURRENT_L2);
		field_need(&field, POINT_CURRENT_L3);
		break;
	case LOAD:
		field_need(&field, POINT_MOTOR_FLA);
		break;
	case TIME_TO_TRIP:
		field.otherwise = "it reads 65535 until the trip";
		break;
	case TIME_TO_START:
		field_need(&field, POINT_OVERLOAD_LOCKOUT);
		break;
	case SEQUENCE:
		field.otherwise = "it reads 2";
		break;
	case EVENT:
		if (field_source_of_code(starter, PSTX_FAMILY) != POINT_FAULT_CODE)
			field.lack = "ABB's event codes";
		field.otherwise = "it shows only a network trip";
		break;
	default:
		break;
	}
	field_visit(visitor, field);
}
