/*
 * The overload relay. Above the service factor it fills in 35 x class / (I^2 - 1) seconds, with
 * I in multiples of the rated current; otherwise it empties at a fixed rate. Both are straight
 * lines in whole numbers, so one long stride equals many short ones exactly.
 */
#include "starter/sim_parts.h"

#define WARNING_PERCENT 90
#define RELEASE_PERCENT 60
#define COOLING_S_PER_PERCENT 2

/* Fine enough that rounding the rate never moves a trip by a step at 600 %. */
#define RESOLUTION 1000
#define FULL (INT64_C(35) * SIM_PU * SIM_PU * SIM_STEPS_PER_S * RESOLUTION)
#define ONE_PERCENT (FULL / 100)

static int64_t divide_up(int64_t dividend, int64_t divisor)
{
	return (dividend + divisor - 1) / divisor;
}

static int64_t heat_per_step(const struct sim *sim)
{
	const int64_t current = sim->current_pu;
	const int32_t class_s = sim->values[POINT_OVERLOAD_CLASS];

	if (!class_s || current <= sim_setting_pu(sim, POINT_SERVICE_FACTOR))
		return -(ONE_PERCENT / COOLING_S_PER_PERCENT / SIM_STEPS_PER_S);
	return divide_up((current * current - (int64_t)SIM_PU * SIM_PU) * RESOLUTION, class_s);
}

void sim_thermal_run(struct sim *sim, int64_t steps)
{
	const int64_t ceiling = starter_points[POINT_SIM_THERMAL].max * ONE_PERCENT;
	const int64_t rate = heat_per_step(sim);

	/* Steps past either end change nothing, and leaving them out keeps the product in range. */
	if (rate > 0)
		sim->heat += rate * sim_min(steps, divide_up(ceiling, rate));
	else
		sim->heat += rate * sim_min(steps, divide_up(ceiling, -rate));
	sim->heat = sim_min(sim_max(sim->heat, 0), ceiling);
}

int64_t sim_thermal_steps_to_full(const struct sim *sim)
{
	const int64_t rate = heat_per_step(sim);

	return rate > 0 && sim->heat < FULL ? divide_up(FULL - sim->heat, rate) : INT64_MAX;
}

bool sim_thermal_settle(struct sim *sim)
{
	if (!sim->values[POINT_OVERLOAD_CLASS])
		sim->heat = 0;
	if (sim->lockout) {
		sim->lockout = sim_thermal_percent(sim) >= RELEASE_PERCENT;
		return false;
	}
	sim->lockout = sim->heat >= FULL && sim->values[POINT_OVERLOAD_TRIP_ENABLE];
	return sim->lockout;
}

int32_t sim_thermal_percent(const struct sim *sim)
{
	return (int32_t)(sim->heat / ONE_PERCENT);
}

void sim_thermal_set(struct sim *sim, int32_t percent)
{
	sim->heat = percent * ONE_PERCENT;
}

bool sim_thermal_warns(const struct sim *sim)
{
	return sim_thermal_percent(sim) >= WARNING_PERCENT;
}
