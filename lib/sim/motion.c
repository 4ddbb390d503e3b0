/* The commands that energise the motor: which may begin when, and how each ends. */
#include "sim/parts.h"

/* How long automatic cleaning turns each way. */
#define STROKE_STEPS (INT64_C(5) * SIM_STEPS_PER_S)

static const struct sim_motion motions[POINT_CLEAN_REVERSE + 1] = {
	[POINT_START] = { .kind = SIM_MOTION_RUN },
	[POINT_START_SET_1] = { .kind = SIM_MOTION_RUN },
	[POINT_START_SET_2] = { SIM_MOTION_RUN, .second_set = true },
	[POINT_START_REVERSE] = { SIM_MOTION_RUN, .reverse = true },
	[POINT_START_MOTOR_1] = { SIM_MOTION_RUN, .motor = 1 },
	[POINT_START_MOTOR_2] = { SIM_MOTION_RUN, .motor = 2 },
	[POINT_START_MOTOR_3] = { SIM_MOTION_RUN, .motor = 3 },
	[POINT_JOG_FORWARD] = { .kind = SIM_MOTION_JOG },
	[POINT_JOG_REVERSE] = { SIM_MOTION_JOG, .reverse = true },
	[POINT_HEAT] = { .kind = SIM_MOTION_HEAT },
	[POINT_HOLD] = { .kind = SIM_MOTION_HOLD },
	[POINT_CLEAN_AUTO] = { SIM_MOTION_CLEAN, .reverse = true, .alternates = true,
	                       .cleaning = 1 },
	[POINT_CLEAN_FORWARD] = { SIM_MOTION_CLEAN, .cleaning = 2 },
	[POINT_CLEAN_REVERSE] = { SIM_MOTION_CLEAN, .reverse = true, .cleaning = 3 },
};

static const enum sim_phase first_phases[] = {
	[SIM_MOTION_RUN] = SIM_KICK,  [SIM_MOTION_JOG] = SIM_SLOW,  [SIM_MOTION_CLEAN] = SIM_SLOW,
	[SIM_MOTION_HEAT] = SIM_HEAT, [SIM_MOTION_HOLD] = SIM_HOLD,
};

void sim_motion_init(struct sim *sim)
{
	sim->motion = &motions[POINT_START];
}

/* A motion that names no motor is for the first. */
static bool share_a_motor(const struct sim_motion *a, const struct sim_motion *b)
{
	return sim_max(a->motor, 1) == sim_max(b->motor, 1);
}

/* A drive that has been told to stop can be turned round, and then ramps through zero. */
static bool may_follow(const struct sim *sim, const struct sim_motion *next)
{
	const struct sim_motion *present = sim->motion;

	return next == present ||
	       (next->kind == SIM_MOTION_RUN && present->kind == SIM_MOTION_RUN &&
	        (next->reverse == present->reverse || sim->phase == SIM_DRIVE_DECEL) &&
	        share_a_motor(next, present));
}

static void count_start(struct sim *sim)
{
	sim_count(sim, POINT_STARTS);
	sim_count(sim, POINT_USER_STARTS);
	if (!sim->values[POINT_OVERLOAD_CLASS])
		sim_count(sim, POINT_STARTS_WITHOUT_OVERLOAD);
}

enum starter_result sim_motion_begin(struct sim *sim, enum starter_point command)
{
	const struct sim_motion *motion = &motions[command];
	const struct starter_status status = sim_status(sim);

	if (!status.ready || (status.running && !may_follow(sim, motion)))
		return STARTER_REFUSED;
	if (status.running && !status.stopping)
		return STARTER_DONE;
	if (motion->kind == SIM_MOTION_RUN)
		count_start(sim);
	if (!share_a_motor(motion, sim->motion))
		sim->speed_ppm = 0;
	if (motion->reverse != sim->reversed)
		sim->speed_ppm = -sim->speed_ppm;
	sim->reversed = motion->reverse;
	sim->motion = motion;
	sim_enter(sim, first_phases[motion->kind]);
	return STARTER_DONE;
}

void sim_motion_stop(struct sim *sim)
{
	if (sim_is_stopping(sim))
		return;
	if (sim_drives(sim))
		sim_enter(sim, SIM_DRIVE_DECEL);
	else if (sim_is_running(sim) && sim->motion->kind == SIM_MOTION_RUN)
		sim_sequence_stop(sim);
	else
		sim_enter(sim, SIM_OFF);
}

static bool is_under_way(const struct sim *sim)
{
	return sim_is_running(sim) && !sim_is_stopping(sim);
}

int64_t sim_motion_steps_left(const struct sim *sim)
{
	if (!is_under_way(sim) || sim->motion->kind != SIM_MOTION_JOG)
		return SIM_FOREVER;
	return sim_setting_steps(sim, POINT_JOG_MAX_TIME) - sim->phase_steps;
}

void sim_motion_settle(struct sim *sim)
{
	/* At slow speed the motor reverses at once, so one long advance can skip many reversals. */
	if (is_under_way(sim) && sim->motion->alternates)
		sim->reversed = sim->phase_steps / STROKE_STEPS % 2 == 0;
	if (sim_motion_steps_left(sim) <= 0)
		sim_motion_stop(sim);
}
