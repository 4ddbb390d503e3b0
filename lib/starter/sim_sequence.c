/* The phases of a start and a stop: how long each lasts, and what current it gives the motor. */
#include "starter/sim_parts.h"

/* How long a motor may take to reach speed once its ramp has ended. */
#define STALL_STEPS (20 * SIM_STEPS_PER_S)

/* The current that brakes with the motor's rated torque. */
#define FULL_BRAKE_CURRENT 2

enum start_mode {
	START_BY_CURRENT,
	START_BY_TORQUE,
	START_BY_SPEED,
	START_BY_POWER
};
enum stop_mode {
	STOP_BY_COAST,
	STOP_BY_VOLTAGE,
	STOP_BY_BRAKE,
	STOP_BY_TORQUE
};

/* The settings that the starter has more than once. A start chooses which of them apply. */
struct sim_parameter_set {
	enum starter_point kick_current, kick_time;
	enum starter_point initial_current, max_current, ramp_time;
	enum starter_point coast_time, brake_torque, brake_time;
};

static const struct sim_parameter_set first_set = {
	.kick_current = POINT_KICK_CURRENT,
	.kick_time = POINT_KICK_TIME,
	.initial_current = POINT_INITIAL_CURRENT,
	.max_current = POINT_MAX_CURRENT,
	.ramp_time = POINT_RAMP_TIME,
	.coast_time = POINT_COAST_TIME,
	.brake_torque = POINT_BRAKE_TORQUE,
	.brake_time = POINT_BRAKE_TIME,
};

static int32_t steps_of(const struct sim *sim, enum starter_point time)
{
	return starter_shift_decimals((int64_t)sim->values[time] * SIM_STEPS_PER_S,
	                              starter_points[time].decimals, 0);
}

static bool elapsed(const struct sim *sim, enum starter_point time)
{
	return sim->phase_steps >= steps_of(sim, time);
}

/* Where a straight line that began with the phase has got to. It stays at its end. */
static int32_t along(const struct sim *sim, int32_t from, int32_t to, enum starter_point time)
{
	if (elapsed(sim, time))
		return to;
	return from + (int32_t)((int64_t)(to - from) * sim->phase_steps / steps_of(sim, time));
}

static int32_t between(const struct sim *sim, enum starter_point from, enum starter_point to,
                       enum starter_point time)
{
	return along(sim, sim_setting_pu(sim, from), sim_setting_pu(sim, to), time);
}

static enum starter_point ramp_time(const struct sim *sim)
{
	const int32_t mode = sim->values[POINT_START_MODE];

	if (mode == START_BY_TORQUE || mode == START_BY_POWER)
		return POINT_TORQUE_RAMP_TIME;
	return sim->set->ramp_time;
}

static int32_t ramp_current(const struct sim *sim)
{
	const enum starter_point time = ramp_time(sim);
	const int32_t effort_pu = between(sim, POINT_INITIAL_TORQUE, POINT_MAX_TORQUE, time);

	switch (sim->values[POINT_START_MODE]) {
	case START_BY_TORQUE:
		return sim_motor_current_for_torque(sim, effort_pu);
	case START_BY_POWER:
		return sim_motor_current_for_power(sim, effort_pu);
	case START_BY_SPEED:
		/* Just past the mark, so that the motor crosses it as the ramp ends. */
		return sim_motor_current_for_speed(sim,
		                                   along(sim, 0, SIM_UP_TO_SPEED_PPM + 100, time));
	default:
		return between(sim, sim->set->initial_current, sim->set->max_current, time);
	}
}

static int32_t torque_decel_current(const struct sim *sim)
{
	const int32_t share_pu = along(sim, SIM_PU, sim_setting_pu(sim, POINT_TORQUE_DECEL_END),
	                               POINT_TORQUE_DECEL_TIME);
	const int32_t full_pu = sim_motor_load_torque(sim, SIM_RATED_SPEED_PPM);

	return sim_motor_current_for_torque(sim, starter_scale(full_pu, share_pu, SIM_PU));
}

/* Thyristors can give no more than the line's voltage. */
static int32_t within_line(const struct sim *sim, int64_t current_pu)
{
	return (int32_t)sim_min(current_pu, sim_motor_current_at_voltage(sim, SIM_PU));
}

static int32_t phase_current(const struct sim *sim)
{
	const struct sim_parameter_set *set = sim->set;

	switch (sim->phase) {
	case SIM_KICK:
		return within_line(sim, sim_setting_pu(sim, set->kick_current));
	case SIM_RAMP:
		return within_line(
			sim, sim_min(ramp_current(sim), sim_setting_pu(sim, set->max_current)));
	case SIM_BYPASS_DELAY:
	case SIM_AT_SPEED:
		return sim_setting_pu(sim, POINT_SIM_LOAD);
	case SIM_VOLTAGE_DECEL:
		return sim_motor_current_at_voltage(
			sim, between(sim, POINT_DECEL_BEGIN, POINT_DECEL_END, POINT_DECEL_TIME));
	case SIM_TORQUE_DECEL:
		return within_line(sim, torque_decel_current(sim));
	case SIM_BRAKE:
		return FULL_BRAKE_CURRENT *
		       sim_square_root((int64_t)sim_setting_pu(sim, set->brake_torque) * SIM_PU);
	case SIM_BRAKE_DELAY:
	case SIM_OFF:
		break;
	}
	return 0;
}

static enum sim_phase next_phase(const struct sim *sim)
{
	const bool up_to_speed = sim->speed_ppm >= SIM_UP_TO_SPEED_PPM;

	switch (sim->phase) {
	case SIM_KICK:
		return up_to_speed || elapsed(sim, sim->set->kick_time) ? SIM_RAMP : sim->phase;
	case SIM_RAMP:
		return up_to_speed ? SIM_BYPASS_DELAY : sim->phase;
	case SIM_BYPASS_DELAY:
		return elapsed(sim, POINT_BYPASS_DELAY) ? SIM_AT_SPEED : sim->phase;
	case SIM_VOLTAGE_DECEL:
		return elapsed(sim, POINT_DECEL_TIME) ? SIM_OFF : sim->phase;
	case SIM_TORQUE_DECEL:
		return elapsed(sim, POINT_TORQUE_DECEL_TIME) ? SIM_OFF : sim->phase;
	case SIM_BRAKE_DELAY:
		return elapsed(sim, sim->set->coast_time) ? SIM_BRAKE : sim->phase;
	case SIM_BRAKE:
		return elapsed(sim, sim->set->brake_time) ? SIM_OFF : sim->phase;
	case SIM_AT_SPEED:
	case SIM_OFF:
		break;
	}
	return sim->phase;
}

static bool at_full_voltage(const struct sim *sim)
{
	return sim->phase == SIM_BYPASS_DELAY || sim->phase == SIM_AT_SPEED;
}

static void enter(struct sim *sim, enum sim_phase phase)
{
	sim->phase = phase;
	sim->phase_steps = 0;
	if (at_full_voltage(sim))
		sim->speed_ppm = SIM_RATED_SPEED_PPM;
}

void sim_sequence_settle(struct sim *sim)
{
	while (next_phase(sim) != sim->phase)
		enter(sim, next_phase(sim));
	if (sim->phase == SIM_RAMP &&
	    sim->phase_steps >= steps_of(sim, ramp_time(sim)) + STALL_STEPS)
		sim_sequence_trip(sim, STARTER_CAUSE_START_TIME, 0);
	sim->current_pu = phase_current(sim);
}

void sim_sequence_step(struct sim *sim)
{
	sim->phase_steps++;
	if (sim->phase == SIM_BRAKE)
		sim_motor_step(sim, -sim_setting_pu(sim, sim->set->brake_torque));
	else if (!at_full_voltage(sim))
		sim_motor_step(sim, sim_motor_torque(sim));
}

enum starter_result sim_sequence_start(struct sim *sim)
{
	const struct starter_status status = sim_status(sim);

	if (!status.ready)
		return STARTER_REFUSED;
	if (status.running && !status.stopping)
		return STARTER_DONE;
	sim_count(sim, POINT_STARTS);
	sim_count(sim, POINT_USER_STARTS);
	if (!sim->values[POINT_OVERLOAD_CLASS])
		sim_count(sim, POINT_STARTS_WITHOUT_OVERLOAD);
	sim->set = &first_set;
	enter(sim, SIM_KICK);
	return STARTER_DONE;
}

void sim_sequence_stop(struct sim *sim)
{
	const struct starter_status status = sim_status(sim);
	const int32_t mode = sim->values[POINT_STOP_MODE];

	if (!status.running || status.stopping)
		return;
	if (mode == STOP_BY_BRAKE)
		enter(sim, SIM_BRAKE_DELAY);
	/* A deceleration ramp would speed up a motor that has not got there yet. */
	else if (mode == STOP_BY_COAST || !at_full_voltage(sim))
		enter(sim, SIM_OFF);
	else
		enter(sim, mode == STOP_BY_VOLTAGE ? SIM_VOLTAGE_DECEL : SIM_TORQUE_DECEL);
}

void sim_sequence_trip(struct sim *sim, enum starter_cause cause, uint16_t code)
{
	if (cause == STARTER_CAUSE_OVERLOAD)
		sim_count(sim, POINT_OVERLOAD_TRIPS);
	sim->fault = (struct starter_fault){ cause, code };
	sim->current_pu = 0;
	enter(sim, SIM_OFF);
}
