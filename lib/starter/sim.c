/* The simulated starter's time, status and protection. */
#include "starter/sim_parts.h"

#define PHASE_ORDER_CBA 2
#define IMBALANCE_TRIP_PERCENT 25
#define GROUND_TRIP_PERCENT_OF_FLA 50

#define CHANGING_PERIOD_US 20000
#define AT_SPEED_PERIOD_US 100000
#define OFF_PERIOD_US 1000000

struct starter_status sim_status(const struct sim *sim)
{
	const bool tripped = sim->fault.cause != STARTER_CAUSE_NONE;

	return (struct starter_status){
		.ready = !tripped && sim->values[POINT_SIM_MAINS],
		.running = sim->phase != SIM_OFF,
		.at_speed = sim->phase == SIM_AT_SPEED,
		.stopping = sim->phase == SIM_VOLTAGE_DECEL || sim->phase == SIM_TORQUE_DECEL ||
		            sim->phase == SIM_BRAKE_DELAY || sim->phase == SIM_BRAKE,
		.tripped = tripped,
		.warning = sim->values[POINT_SIM_WARNING] || sim_thermal_warns(sim),
		.overload_lockout = sim->lockout,
		.fault = sim->fault,
	};
}

/* These are watched only while the starter drives the motor. */
static enum starter_cause line_fault(const struct sim *sim)
{
	const int32_t *values = sim->values;

	if (sim->phase == SIM_OFF)
		return STARTER_CAUSE_NONE;
	if (!values[POINT_SIM_MAINS])
		return STARTER_CAUSE_MAINS_LOSS;
	if (values[POINT_PHASE_ORDER] == PHASE_ORDER_CBA)
		return STARTER_CAUSE_PHASE_ORDER;
	if (values[POINT_SIM_GROUND_CURRENT] * 100 >
	    values[POINT_MOTOR_FLA] * GROUND_TRIP_PERCENT_OF_FLA)
		return STARTER_CAUSE_GROUND_FAULT;
	if (values[POINT_SIM_IMBALANCE] > IMBALANCE_TRIP_PERCENT)
		return STARTER_CAUSE_CURRENT_IMBALANCE;
	return STARTER_CAUSE_NONE;
}

void sim_settle(struct sim *sim)
{
	const enum starter_cause cause =
		sim_thermal_settle(sim) ? STARTER_CAUSE_OVERLOAD : line_fault(sim);

	if (cause != STARTER_CAUSE_NONE)
		sim_sequence_trip(sim, cause, 0);
	sim_sequence_settle(sim);
}

/* Speed and current stay as they are until something trips it or writes to it. */
static bool steady(const struct sim *sim)
{
	return sim->phase == SIM_AT_SPEED || (sim->phase == SIM_OFF && !sim->speed_ppm);
}

void sim_advance(struct sim *sim, uint64_t now_us)
{
	const uint64_t last_step = now_us / SIM_STEP_US;

	while (sim->step < last_step) {
		/* The bound keeps power times steps within 64 bits. */
		const int64_t left = sim_min((int64_t)(last_step - sim->step), INT32_MAX);
		const int64_t steps =
			steady(sim) ? sim_min(left, sim_thermal_steps_to_full(sim)) : 1;

		sim_thermal_run(sim, steps);
		sim_meters_run(sim, steps);
		if (!steady(sim))
			sim_sequence_step(sim);
		sim->step += (uint64_t)steps;
		sim_settle(sim);
	}
}

uint64_t sim_deadline_us(const struct sim *sim)
{
	uint64_t period_us = CHANGING_PERIOD_US;

	if (sim->phase == SIM_OFF)
		period_us = OFF_PERIOD_US;
	else if (sim->phase == SIM_AT_SPEED)
		period_us = AT_SPEED_PERIOD_US;
	return (sim->step * SIM_STEP_US / period_us + 1) * period_us;
}
