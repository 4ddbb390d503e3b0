/* A point or a register as the old device showed it: in its unit, with its sign and its choices. */
#include "profiles/custom/parts.h"

#include "profiles/common/meters.h"

#define FULL 10000 /* 100 %, in hundredths */
/* In hundredths: a motor with two poles turns 6 times a minute for each 0.1 Hz. */
#define POLE_RPM_PER_STEP 1200
#define NO_OVERLOAD 65535

static const struct conversion {
	enum starter_point point;
	enum custom_unit unit;
	enum starter_point basis;
} conversions[] = {
	{ POINT_CURRENT, CUSTOM_UNIT_PERCENT, POINT_MOTOR_FLA },
	{ POINT_CURRENT_L1, CUSTOM_UNIT_PERCENT, POINT_MOTOR_FLA },
	{ POINT_CURRENT_L2, CUSTOM_UNIT_PERCENT, POINT_MOTOR_FLA },
	{ POINT_CURRENT_L3, CUSTOM_UNIT_PERCENT, POINT_MOTOR_FLA },
	{ POINT_GROUND_CURRENT, CUSTOM_UNIT_PERCENT, POINT_MOTOR_FLA },
	{ POINT_OUTPUT_FREQUENCY, CUSTOM_UNIT_PERCENT, POINT_MAX_FREQUENCY },
	{ POINT_OUTPUT_FREQUENCY, CUSTOM_UNIT_RPM, POINT_COUNT },
	{ POINT_MIN_FREQUENCY, CUSTOM_UNIT_RPM, POINT_COUNT },
	{ POINT_MAX_FREQUENCY, CUSTOM_UNIT_RPM, POINT_COUNT },
	{ POINT_JOG_FREQUENCY, CUSTOM_UNIT_RPM, POINT_COUNT },
	{ POINT_INITIAL_CURRENT, CUSTOM_UNIT_AMPERE, POINT_MOTOR_FLA },
	{ POINT_MAX_CURRENT, CUSTOM_UNIT_AMPERE, POINT_MOTOR_FLA },
	{ POINT_DRIVE_CURRENT_LIMIT, CUSTOM_UNIT_AMPERE, POINT_MOTOR_FLA },
};

/* `steps` of a point are `hundredths` of the unit. One of them is 0 if the basis is not known. */
struct ratio {
	int32_t steps, hundredths;
};

static const struct conversion *conversion_of(enum starter_point point, enum custom_unit unit)
{
	for (size_t i = 0; unit != CUSTOM_UNIT_OWN && i < CIP_COUNT(conversions); i++)
		if (conversions[i].point == point && conversions[i].unit == unit)
			return &conversions[i];
	return NULL;
}

bool custom_has_unit(enum starter_point point, enum custom_unit unit)
{
	return conversion_of(point, unit) != NULL;
}

enum starter_point custom_basis_of(const struct custom_value *value)
{
	const struct conversion *conversion = conversion_of(value->point, value->unit);

	return conversion ? conversion->basis : POINT_COUNT;
}

bool custom_quantity_is_offered(const struct starter *starter, const struct custom_value *value)
{
	const enum starter_point basis = custom_basis_of(value);

	return starter_offers(starter, value->point) &&
	       (basis == POINT_COUNT || starter_offers(starter, basis));
}

static struct ratio ratio_of(enum custom_unit unit, int32_t basis, int32_t poles)
{
	switch (unit) {
	case CUSTOM_UNIT_PERCENT:
		return (struct ratio){ basis, FULL };
	case CUSTOM_UNIT_RPM:
		return (struct ratio){ poles, POLE_RPM_PER_STEP };
	case CUSTOM_UNIT_AMPERE: /* 10 % of motor_fla, which counts tenths */
		return (struct ratio){ 10, basis };
	default:
		return (struct ratio){ 1, 1 };
	}
}

static bool find_ratio(const struct profile_binding *binding, const struct custom_value *value,
                       struct ratio *ratio)
{
	const enum starter_point basis = custom_basis_of(value);

	*ratio = ratio_of(value->unit,
	                  basis == POINT_COUNT ? 0 : meter_value(binding->starter, basis),
	                  custom_poles(binding));
	return ratio->steps > 0 && ratio->hundredths > 0;
}

static int32_t counts_of(const struct custom_value *value, struct ratio ratio, int64_t steps)
{
	return custom_to_counts(value, starter_scale(steps, ratio.hundredths, ratio.steps));
}

static int32_t steps_of(const struct custom_value *value, struct ratio ratio, int64_t counts)
{
	return starter_scale(custom_to_steps(value, counts), ratio.steps, ratio.hundredths);
}

int32_t custom_initial_counts(const struct custom_value *value)
{
	const enum starter_point basis = custom_basis_of(value);

	return counts_of(value,
	                 ratio_of(value->unit,
	                          basis == POINT_COUNT ? 0 : starter_points[basis].initial,
	                          CUSTOM_DEFAULT_POLES),
	                 starter_points[value->point].initial);
}

static bool says_none(enum starter_point point, int32_t steps)
{
	return (point == POINT_TIME_TO_TRIP && steps == NO_OVERLOAD) ||
	       (point == POINT_TIME_TO_COOL && steps == 0);
}

static enum cip_status show_choice(const struct custom_value *value, int32_t steps, int64_t *counts)
{
	for (size_t i = 0; value->choices[i].text; i++) {
		if (value->meanings[i] == steps) {
			*counts = value->choices[i].value;
			return CIP_OK;
		}
	}
	/* The starter is in a mode that the original did not have. */
	return CIP_DEVICE_STATE_CONFLICT;
}

enum cip_status custom_quantity_show(const struct profile_binding *binding,
                                     const struct custom_value *value, int32_t steps,
                                     int64_t *counts)
{
	const bool is_negative = value->is_signed && binding->starter->shown.reversing;
	struct ratio ratio;

	if (value->choices)
		return show_choice(value, steps, counts);
	if (!find_ratio(binding, value, &ratio))
		return CIP_RESOURCE_UNAVAILABLE;
	if (value->otherwise_text && says_none(value->point, steps))
		*counts = value->otherwise;
	else
		*counts = counts_of(value, ratio, is_negative ? -(int64_t)steps : steps);
	return CIP_OK;
}

bool custom_quantity_take(const struct profile_binding *binding, const struct custom_value *value,
                          int64_t counts, int32_t *steps)
{
	struct ratio ratio;

	if (!find_ratio(binding, value, &ratio))
		return false;
	*steps = steps_of(value, ratio, counts);
	for (size_t i = 0; value->choices && value->choices[i].text; i++)
		if (value->choices[i].value == counts)
			*steps = value->meanings[i];
	return true;
}

void custom_quantity_narrow(const struct profile_binding *binding, const struct custom_value *value,
                            struct cip_range *range)
{
	const struct starter_limits *limits = &binding->starter->limits[value->point];
	struct ratio ratio;
	int64_t min, max;

	if (value->choices || !find_ratio(binding, value, &ratio))
		return;
	min = counts_of(value, ratio, limits->min);
	max = counts_of(value, ratio, limits->max);
	min += steps_of(value, ratio, min) < limits->min;
	max -= steps_of(value, ratio, max) > limits->max;
	if (min < range->min)
		min = range->min;
	if (max > range->max)
		max = range->max;
	if (min <= max)
		*range = (struct cip_range){ min, max };
}
