/* The simulated starter's time and protection. */
#include "sim/parts.h"

#define CHANGING_PERIOD_US 20000
#define STEADY_PERIOD_US 100000
#define OFF_PERIOD_US 1000000

static const struct sim_feed *feed(const struct sim *sim)
{
	if (sim_drives(sim))
		return &sim_drive_feed;
	return sim_is_running(sim) && sim->phase != SIM_SLOW ? &sim_sequence_feed : &sim_slow_feed;
}

void sim_settle(struct sim *sim)
{
	enum starter_cause cause;

	if (sim->is_drive && sim_is_running(sim) && !sim_drives(sim))
		sim_drive_catch(sim);
	sim_motion_settle(sim);
	cause = sim_thermal_settle(sim) ? STARTER_CAUSE_OVERLOAD : sim_line_fault(sim);
	if (cause != STARTER_CAUSE_NONE)
		sim_trip(sim, cause, 0);
	feed(sim)->settle(sim);
}

void sim_speed_up(struct sim *sim, unsigned time_scale)
{
	sim->time_scale = time_scale;
	sim->step *= time_scale;
	sim->clock_step = sim->step;
}

void sim_advance(struct sim *sim, uint64_t now_us)
{
	const uint64_t last_step = now_us * sim->time_scale / SIM_STEP_US;

	while (sim->step < last_step) {
		/* The bound keeps power times steps within 64 bits. */
		const int64_t left = sim_min((int64_t)(last_step - sim->step), INT32_MAX);
		const bool steady = feed(sim)->is_steady(sim);
		const int64_t steps = steady ? sim_min(left, sim_min(sim_thermal_steps_to_full(sim),
		                                                     sim_motion_steps_left(sim)))
		                             : 1;

		sim_thermal_run(sim, steps);
		sim_meters_run(sim, steps);
		if (!steady)
			feed(sim)->step(sim);
		sim->phase_steps += steps;
		sim->step += (uint64_t)steps;
		sim_settle(sim);
	}
}

uint64_t sim_deadline_us(const struct sim *sim)
{
	/* A fast motor can cool through its whole lockout within OFF_PERIOD_US. */
	const bool rests = sim->phase == SIM_OFF && sim->time_scale == 1;
	uint64_t period_us = CHANGING_PERIOD_US;

	if (feed(sim)->is_steady(sim))
		period_us = rests ? OFF_PERIOD_US : STEADY_PERIOD_US;
	return (sim->step / sim->time_scale * SIM_STEP_US / period_us + 1) * period_us;
}
