/*
 * The overload relay. Above the service factor it fills in 35 x class / (I^2 - 1) seconds, with
 * I in multiples of the rated current; otherwise it empties at a fixed rate. Both are straight
 * lines in whole numbers, so one long stride equals many short ones exactly.
 */
#include "sim/parts.h"

#define WARNING_PERCENT 90
#define RELEASE_PERCENT 60
#define COOLING_S_PER_PERCENT 2

/* Fine enough that rounding the rate never moves a trip by a step at 600 %. */
#define RESOLUTION 1000
#define FULL (INT64_C(35) * SIM_PU * SIM_PU * SIM_STEPS_PER_S * RESOLUTION)
#define ONE_PERCENT (FULL / 100)
#define COOLING_PER_STEP (ONE_PERCENT / COOLING_S_PER_PERCENT / SIM_STEPS_PER_S)

#define NO_TRIP_S 65535
#define AMBIENT_DEGC 25
#define PTC_COLD_OHM 250
#define PTC_OHM_PER_PERCENT 300 /* from WARNING_PERCENT on */

static int64_t own_heat(const struct sim *sim)
{
	return sim->heat[sim->motion->second_set];
}

static int64_t most_heat(const struct sim *sim)
{
	return sim_max(sim->heat[0], sim->heat[1]);
}

static int32_t percent_of(int64_t heat)
{
	return (int32_t)(heat / ONE_PERCENT);
}

static bool may_trip(const struct sim *sim)
{
	return sim->values[POINT_OVERLOAD_TRIP_ENABLE] && !sim->values[POINT_EMERGENCY_MODE];
}

static int64_t heat_per_step(const struct sim *sim)
{
	const int64_t current = sim->current_pu;
	const int32_t class_s = sim->values[POINT_OVERLOAD_CLASS];

	if (!class_s || current <= sim_setting_pu(sim, POINT_SERVICE_FACTOR))
		return -COOLING_PER_STEP;
	return sim_divide_up((current * current - (int64_t)SIM_PU * SIM_PU) * RESOLUTION, class_s);
}

static int64_t heat_after(int64_t heat, int64_t rate, int64_t steps)
{
	const int64_t ceiling = starter_points[POINT_SIM_THERMAL].max * ONE_PERCENT;

	/* Steps past either end change nothing, and leaving them out keeps the product in range. */
	heat += rate * sim_min(steps, sim_divide_up(ceiling, sim_abs(rate)));
	return sim_min(sim_max(heat, 0), ceiling);
}

void sim_thermal_run(struct sim *sim, int64_t steps)
{
	const bool own = sim->motion->second_set;

	sim->heat[own] = heat_after(sim->heat[own], heat_per_step(sim), steps);
	sim->heat[!own] = heat_after(sim->heat[!own], -COOLING_PER_STEP, steps);
}

int64_t sim_thermal_steps_to_full(const struct sim *sim)
{
	const int64_t rate = heat_per_step(sim);
	const int64_t room = FULL - own_heat(sim);

	return rate > 0 && room > 0 ? sim_divide_up(room, rate) : SIM_FOREVER;
}

bool sim_thermal_settle(struct sim *sim)
{
	if (!sim->values[POINT_OVERLOAD_CLASS])
		sim_thermal_empty(sim);
	if (sim->lockout) {
		sim->lockout = percent_of(most_heat(sim)) >= RELEASE_PERCENT &&
		               !sim->values[POINT_EMERGENCY_MODE];
		return false;
	}
	sim->lockout = most_heat(sim) >= FULL && may_trip(sim);
	return sim->lockout;
}

void sim_thermal_set(struct sim *sim, int32_t percent)
{
	sim->heat[sim->motion->second_set] = percent * ONE_PERCENT;
}

void sim_thermal_empty(struct sim *sim)
{
	sim->heat[0] = 0;
	sim->heat[1] = 0;
}

bool sim_thermal_warns(const struct sim *sim)
{
	return percent_of(most_heat(sim)) >= WARNING_PERCENT;
}

static int32_t seconds_to_trip(const struct sim *sim)
{
	const int64_t steps = sim_thermal_steps_to_full(sim);

	if (sim->lockout)
		return 0;
	if (steps == SIM_FOREVER || !may_trip(sim))
		return NO_TRIP_S;
	return (int32_t)sim_min(sim_divide_up(steps, SIM_STEPS_PER_S), NO_TRIP_S - 1);
}

static int32_t seconds_to_cool(const struct sim *sim)
{
	const int64_t excess = most_heat(sim) - RELEASE_PERCENT * ONE_PERCENT;

	if (!sim->lockout)
		return 0;
	return (int32_t)sim_max(sim_divide_up(excess, COOLING_PER_STEP * SIM_STEPS_PER_S), 1);
}

int32_t sim_thermal_read(const struct sim *sim, enum starter_point point)
{
	const int32_t own_percent = percent_of(own_heat(sim));
	const int32_t starter_percent = percent_of(most_heat(sim)) / 2;

	switch (point) {
	case POINT_THERMAL:
		return percent_of(sim->heat[0]);
	case POINT_THERMAL_2:
		return percent_of(sim->heat[1]);
	case POINT_TIME_TO_TRIP:
		return seconds_to_trip(sim);
	case POINT_TIME_TO_COOL:
		return seconds_to_cool(sim);
	case POINT_MOTOR_TEMPERATURE:
		return AMBIENT_DEGC * 10 + percent_of(own_heat(sim) * 10);
	case POINT_PTC_RESISTANCE:
		return PTC_COLD_OHM +
		       PTC_OHM_PER_PERCENT * (int32_t)sim_max(own_percent - WARNING_PERCENT, 0);
	case POINT_STARTER_THERMAL:
		return starter_percent;
	case POINT_STARTER_TEMPERATURE:
		return AMBIENT_DEGC + starter_percent;
	default:
		return own_percent;
	}
}
