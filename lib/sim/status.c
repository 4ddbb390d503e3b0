/* What the simulated starter says of itself, and how it comes to be tripped. */
#include "sim/parts.h"

#define PHASE_ORDER_CBA 2
#define IMBALANCE_TRIP_PERCENT 25
#define GROUND_TRIP_PERCENT_OF_FLA 50

/* These are watched only while the starter gives the motor current. */
enum starter_cause sim_line_fault(const struct sim *sim)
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

struct starter_status sim_status(const struct sim *sim)
{
	const bool tripped = sim->fault.cause != STARTER_CAUSE_NONE;
	const bool running = sim_is_running(sim);

	return (struct starter_status){
		.ready = !tripped && sim->values[POINT_SIM_MAINS],
		.running = running,
		.at_speed = sim->phase == SIM_AT_SPEED || sim_drive_at_speed(sim),
		.stopping = sim_is_stopping(sim),
		.tripped = tripped,
		/* A line fault lasts only while emergency mode overrides it. */
		.warning = sim->values[POINT_SIM_WARNING] || sim_thermal_warns(sim) ||
		           sim_line_fault(sim) != STARTER_CAUSE_NONE,
		.overload_lockout = sim->lockout,
		.in_local = sim->in_local,
		.reversing = running && sim->reversed,
		.jogging = running && sim->motion->kind == SIM_MOTION_JOG,
		.heating = sim->phase == SIM_HEAT,
		.holding = sim->phase == SIM_HOLD,
		.decelerating = sim_is_stopping(sim) || sim_drive_slows(sim),
		.fault = sim->fault,
	};
}

void sim_trip(struct sim *sim, enum starter_cause cause, uint16_t code)
{
	/* Running on without mains would mean a restart when they return. */
	if (sim->values[POINT_EMERGENCY_MODE] && cause != STARTER_CAUSE_MAINS_LOSS)
		return;
	if (cause == STARTER_CAUSE_OVERLOAD)
		sim_count(sim, POINT_OVERLOAD_TRIPS);
	sim->fault = (struct starter_fault){ cause, code };
	sim_enter(sim, SIM_OFF);
}
