/* The phases of a start and a stop: how long each lasts, and what current it gives the motor. */
#include "sim/parts.h"

/* How long a motor may take to reach speed once its ramp has ended. */
#define STALL_STEPS (20 * SIM_STEPS_PER_S)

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
struct parameter_set {
	enum starter_point kick_current, kick_time;
	enum starter_point initial_current, max_current, ramp_time;
	enum starter_point coast_time, brake_torque, brake_time;
};

static const struct parameter_set first_set = {
	.kick_current = POINT_KICK_CURRENT,
	.kick_time = POINT_KICK_TIME,
	.initial_current = POINT_INITIAL_CURRENT,
	.max_current = POINT_MAX_CURRENT,
	.ramp_time = POINT_RAMP_TIME,
	.coast_time = POINT_COAST_TIME,
	.brake_torque = POINT_BRAKE_TORQUE,
	.brake_time = POINT_BRAKE_TIME,
};

static const struct parameter_set second_set = {
	.kick_current = POINT_KICK_CURRENT_2,
	.kick_time = POINT_KICK_TIME_2,
	.initial_current = POINT_INITIAL_CURRENT_2,
	.max_current = POINT_MAX_CURRENT_2,
	.ramp_time = POINT_RAMP_TIME_2,
	.coast_time = POINT_COAST_TIME_2,
	.brake_torque = POINT_BRAKE_TORQUE_2,
	.brake_time = POINT_BRAKE_TIME_2,
};

static const struct parameter_set reverse_set = {
	.kick_current = POINT_REVERSE_KICK_CURRENT,
	.kick_time = POINT_REVERSE_KICK_TIME,
	.initial_current = POINT_REVERSE_INITIAL_CURRENT,
	.max_current = POINT_REVERSE_MAX_CURRENT,
	.ramp_time = POINT_REVERSE_RAMP_TIME,
	.coast_time = POINT_COAST_TIME,
	.brake_torque = POINT_BRAKE_TORQUE,
	.brake_time = POINT_BRAKE_TIME,
};

static const struct parameter_set *set_of(const struct sim *sim)
{
	if (sim->motion->reverse)
		return &reverse_set;
	return sim->motion->second_set ? &second_set : &first_set;
}

/* The present value of a linear ramp that began with the phase. It stays at its end value. */
static int32_t along(const struct sim *sim, int32_t from, int32_t to, enum starter_point time)
{
	if (sim_elapsed(sim, time))
		return to;
	return from +
	       (int32_t)((int64_t)(to - from) * sim->phase_steps / sim_setting_steps(sim, time));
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
	return set_of(sim)->ramp_time;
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
		/* Aim just above the threshold, so that the motor crosses it as the ramp ends. */
		return sim_motor_current_for_speed(sim,
		                                   along(sim, 0, SIM_UP_TO_SPEED_PPM + 100, time));
	default:
		return between(sim, set_of(sim)->initial_current, set_of(sim)->max_current, time);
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
	const struct parameter_set *set = set_of(sim);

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
		return sim_motor_current_for_braking(sim_setting_pu(sim, set->brake_torque));
	default:
		return 0;
	}
}

static enum sim_phase next_phase(const struct sim *sim)
{
	const bool up_to_speed = sim->speed_ppm >= SIM_UP_TO_SPEED_PPM;

	switch (sim->phase) {
	case SIM_KICK:
		return up_to_speed || sim_elapsed(sim, set_of(sim)->kick_time) ? SIM_RAMP
		                                                               : sim->phase;
	case SIM_RAMP:
		return up_to_speed ? SIM_BYPASS_DELAY : sim->phase;
	case SIM_BYPASS_DELAY:
		return sim_elapsed(sim, POINT_BYPASS_DELAY) ? SIM_AT_SPEED : sim->phase;
	case SIM_VOLTAGE_DECEL:
		return sim_elapsed(sim, POINT_DECEL_TIME) ? SIM_OFF : sim->phase;
	case SIM_TORQUE_DECEL:
		return sim_elapsed(sim, POINT_TORQUE_DECEL_TIME) ? SIM_OFF : sim->phase;
	case SIM_BRAKE_DELAY:
		return sim_elapsed(sim, set_of(sim)->coast_time) ? SIM_BRAKE : sim->phase;
	case SIM_BRAKE:
		return sim_elapsed(sim, set_of(sim)->brake_time) ? SIM_OFF : sim->phase;
	default:
		return sim->phase;
	}
}

static bool has_stalled(const struct sim *sim)
{
	return sim->phase == SIM_RAMP &&
	       sim->phase_steps >= sim_setting_steps(sim, ramp_time(sim)) + STALL_STEPS;
}

static void settle(struct sim *sim)
{
	while (next_phase(sim) != sim->phase)
		sim_enter(sim, next_phase(sim));
	if (has_stalled(sim)) {
		/* If emergency mode overrides the trip, try full voltage. */
		sim_enter(sim, SIM_AT_SPEED);
		sim_trip(sim, STARTER_CAUSE_START_TIME, 0);
	}
	if (sim_at_full_voltage(sim))
		sim->speed_ppm = SIM_RATED_SPEED_PPM;
	sim->current_pu = phase_current(sim);
}

static bool is_steady(const struct sim *sim)
{
	return sim->phase == SIM_AT_SPEED;
}

static void step(struct sim *sim)
{
	if (sim->phase == SIM_BRAKE)
		sim_motor_step(sim, -sim_setting_pu(sim, set_of(sim)->brake_torque));
	else if (!sim_at_full_voltage(sim))
		sim_motor_step(sim, sim_motor_torque(sim));
}

const struct sim_feed sim_sequence_feed = { settle, is_steady, step };

void sim_sequence_stop(struct sim *sim)
{
	const int32_t mode = sim->values[POINT_STOP_MODE];

	if (mode == STOP_BY_BRAKE)
		sim_enter(sim, SIM_BRAKE_DELAY);
	/* A deceleration ramp would speed up a motor that has not got there yet. */
	else if (mode == STOP_BY_COAST || !sim_at_full_voltage(sim))
		sim_enter(sim, SIM_OFF);
	else
		sim_enter(sim, mode == STOP_BY_VOLTAGE ? SIM_VOLTAGE_DECEL : SIM_TORQUE_DECEL);
}
