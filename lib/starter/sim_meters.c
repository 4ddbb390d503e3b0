/* What the simulated starter measures, in the points' units. */
#include "starter/sim_parts.h"

#define LINE_VOLTS 480
#define LINE_DECIHERTZ 600
#define ROOT_3_PU 17321
#define WATT_STEPS_PER_ENERGY_UNIT (10 * SIM_STEPS_PER_HOUR) /* 0.01 kWh */

/* `side` is 1 for L1, 0 for L2 and the average, and -1 for L3. */
static int32_t current(const struct sim *sim, int side)
{
	const int32_t share_percent = 100 + side * sim->values[POINT_SIM_IMBALANCE];

	return starter_scale((int64_t)sim->current_pu * share_percent, sim->values[POINT_MOTOR_FLA],
	                     SIM_PU * 100);
}

static int32_t power_factor_pu(const struct sim *sim)
{
	/* A brake's direct current draws next to no real power. */
	return sim->current_pu && sim->phase != SIM_BRAKE ? sim_motor_power_factor_pu(sim) : 0;
}

static int32_t apparent_power(const struct sim *sim)
{
	return starter_scale(current(sim, 0), LINE_VOLTS * ROOT_3_PU, 10 * SIM_PU);
}

static int32_t power(const struct sim *sim)
{
	return starter_scale(apparent_power(sim), power_factor_pu(sim), SIM_PU);
}

static int32_t reactive_power(const struct sim *sim)
{
	const int64_t apparent = apparent_power(sim);
	const int64_t real = power(sim);

	return sim_square_root(apparent * apparent - real * real);
}

int32_t sim_meters_read(const struct sim *sim, enum starter_point point)
{
	const bool mains = sim->values[POINT_SIM_MAINS];

	switch (point) {
	case POINT_CURRENT:
	case POINT_CURRENT_L2:
		return current(sim, 0);
	case POINT_CURRENT_L1:
		return current(sim, 1);
	case POINT_CURRENT_L3:
		return current(sim, -1);
	case POINT_CURRENT_IMBALANCE:
		/* The largest distance of a phase from the average, over the average. */
		return sim->current_pu ? sim->values[POINT_SIM_IMBALANCE] * 10 : 0;
	case POINT_GROUND_CURRENT:
		return sim->phase != SIM_OFF ? sim->values[POINT_SIM_GROUND_CURRENT] : 0;
	case POINT_VOLTAGE:
	case POINT_VOLTAGE_L1_L2:
	case POINT_VOLTAGE_L2_L3:
	case POINT_VOLTAGE_L3_L1:
		return mains ? LINE_VOLTS : 0;
	case POINT_FREQUENCY:
		return mains ? LINE_DECIHERTZ : 0;
	case POINT_POWER_FACTOR:
		return starter_scale(power_factor_pu(sim), 100, SIM_PU);
	case POINT_POWER:
		return power(sim);
	case POINT_APPARENT_POWER:
		return apparent_power(sim);
	case POINT_REACTIVE_POWER:
		return reactive_power(sim);
	case POINT_ENERGY:
		return (int32_t)(sim->energy_watt_steps / WATT_STEPS_PER_ENERGY_UNIT);
	case POINT_RUN_HOURS:
		return (int32_t)sim_min(sim->run_steps / SIM_STEPS_PER_HOUR, INT32_MAX);
	default:
		return sim->values[point];
	}
}

void sim_meters_run(struct sim *sim, int64_t steps)
{
	if (sim->phase == SIM_OFF)
		return;
	sim->run_steps += steps;
	sim->energy_watt_steps = sim_min(sim->energy_watt_steps + power(sim) * steps,
	                                 INT32_MAX * WATT_STEPS_PER_ENERGY_UNIT);
}
