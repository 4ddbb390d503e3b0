#include "starter/values.h"

#include <stdlib.h>

#define MOST_INPUTS 3
#define ROOT_3_PER_10000 17321

static int32_t mean(const int64_t *phases)
{
	return (int32_t)((phases[0] + phases[1] + phases[2] + 1) / 3);
}

/* The largest distance of a phase from the mean, over the mean, in 0.1 %. */
static int32_t imbalance(const int64_t *phases)
{
	const int64_t sum = phases[0] + phases[1] + phases[2];
	int64_t distance = 0;

	for (unsigned i = 0; i < 3; i++)
		if (llabs(3 * phases[i] - sum) > distance)
			distance = llabs(3 * phases[i] - sum);
	return sum > 0 ? (int32_t)((1000 * distance + sum / 2) / sum) : 0;
}

/* From V and 0.1 A. */
static int32_t apparent_power(const int64_t *inputs)
{
	return starter_scale(inputs[0] * inputs[1], ROOT_3_PER_10000, 100000);
}

/* From VA and 0.01. The factor's sign says leading or lagging, and not which way power flows. */
static int32_t power(const int64_t *inputs)
{
	return starter_scale(inputs[0], abs((int16_t)inputs[1]), 100);
}

/* A row may use the rows before it. */
static const struct derivation {
	int32_t (*calculate)(const int64_t *inputs);
	enum starter_point point;
	unsigned count;
	enum starter_point inputs[MOST_INPUTS];
	bool needs_line_current; /* a drive gives the motor's, which is another */
} derivations[] = {
	{ mean, POINT_CURRENT, 3, { POINT_CURRENT_L1, POINT_CURRENT_L2, POINT_CURRENT_L3 }, false },
	{ imbalance,
	  POINT_CURRENT_IMBALANCE,
	  3,
	  { POINT_CURRENT_L1, POINT_CURRENT_L2, POINT_CURRENT_L3 },
	  false },
	{ mean,
	  POINT_VOLTAGE,
	  3,
	  { POINT_VOLTAGE_L1_L2, POINT_VOLTAGE_L2_L3, POINT_VOLTAGE_L3_L1 },
	  false },
	{ apparent_power, POINT_APPARENT_POWER, 2, { POINT_VOLTAGE, POINT_CURRENT }, true },
	{ power, POINT_POWER, 2, { POINT_APPARENT_POWER, POINT_POWER_FACTOR }, true },
};

#define DERIVATION_COUNT (sizeof(derivations) / sizeof(derivations[0]))

void starter_fix(struct starter *starter, enum starter_point point, int32_t value)
{
	if (starter_points[point].kind == STARTER_KIND_OUTPUT) {
		struct starter_level *level = &starter->debt.levels[point - POINT_RELAY_1];

		if (!level->is_given)
			*level = (struct starter_level){ .wanted = value,
				                         .fixed = value,
				                         .is_given = true,
				                         .is_watched = true,
				                         .is_fixed = true };
		return;
	}
	starter->access[point] = STARTER_READABLE | STARTER_FIXED;
	starter->values[point] = value;
	starter->limits[point] = (struct starter_limits){ value, value };
}

void starter_offer_derived(struct starter *starter)
{
	for (const struct derivation *row = derivations; row < derivations + DERIVATION_COUNT;
	     row++) {
		bool follows = !starter_offers(starter, row->point) &&
		               !(row->needs_line_current &&
		                 starter_offers(starter, POINT_SPEED_REFERENCE));

		for (unsigned i = 0; i < row->count; i++)
			follows &= starter_offers(starter, row->inputs[i]);
		if (follows)
			starter->access[row->point] = STARTER_READABLE | STARTER_DERIVED;
	}
}

/* A derived value is as old as the oldest of its inputs. */
static void derive(struct starter *starter, const struct derivation *row)
{
	int64_t inputs[MOST_INPUTS] = { 0 };
	uint64_t oldest_us = STARTER_NEVER;

	starter->read_us[row->point] = STARTER_NEVER;
	for (unsigned i = 0; i < row->count; i++) {
		const uint64_t read_us = starter->read_us[row->inputs[i]];

		if (read_us == STARTER_NEVER)
			return;
		inputs[i] = starter->values[row->inputs[i]];
		oldest_us = read_us < oldest_us ? read_us : oldest_us;
	}
	starter->values[row->point] = row->calculate(inputs);
	starter->read_us[row->point] = oldest_us;
}

void starter_values_set(struct starter *starter, enum starter_point point, int32_t value,
                        uint64_t read_us)
{
	starter->values[point] = value;
	starter->read_us[point] = read_us;
	for (const struct derivation *row = derivations; row < derivations + DERIVATION_COUNT;
	     row++)
		if (starter->access[row->point] & STARTER_DERIVED)
			derive(starter, row);
}

void starter_values_show_fixed(struct starter *starter, uint64_t now_us)
{
	for (enum starter_point point = 0; point < POINT_COUNT; point++)
		if (starter_is_fixed(starter, point))
			starter_values_set(starter, point, starter->values[point], now_us);
}

void starter_watch(struct starter *starter, enum starter_point point)
{
	if (starter->is_watched[point])
		return;
	starter->is_watched[point] = true;
	starter->watch_changes++;
	for (size_t left = DERIVATION_COUNT; left > 0; left--) {
		const struct derivation *row = &derivations[left - 1];

		if (starter->is_watched[row->point] &&
		    starter->access[row->point] & STARTER_DERIVED)
			for (unsigned i = 0; i < row->count; i++)
				starter->is_watched[row->inputs[i]] = true;
	}
}

void starter_watch_nothing(struct starter *starter)
{
	for (enum starter_point point = 0; point < POINT_COUNT; point++)
		starter->is_watched[point] = false;
	starter->watch_changes++;
}
