/* Slow speed, heating, the stand-still brake, and a motor that is left to itself. */
#include "sim/parts.h"

#define LOW_SPEED_PPM (SIM_RATED_SPEED_PPM / 100 * 7)
#define HIGH_SPEED_PPM (SIM_RATED_SPEED_PPM / 100 * 14)
#define PPM_PER_STEP 2500

int32_t sim_slow_speed_ppm(const struct sim *sim)
{
	const bool reverse = sim->motion->reverse && !sim->motion->alternates;

	return sim->values[reverse ? POINT_REVERSE_JOG_SPEED : POINT_JOG_SPEED] ? HIGH_SPEED_PPM
	                                                                        : LOW_SPEED_PPM;
}

static bool kicks(const struct sim *sim)
{
	return sim->motion->kind == SIM_MOTION_JOG && !sim_elapsed(sim, POINT_JOG_KICK_TIME);
}

static int32_t phase_current(const struct sim *sim)
{
	switch (sim->phase) {
	case SIM_SLOW:
		return sim_setting_pu(sim, kicks(sim) ? POINT_JOG_KICK_CURRENT : POINT_JOG_CURRENT);
	case SIM_HEAT:
		return sim_setting_pu(sim, POINT_HEATER_CURRENT);
	case SIM_HOLD:
		return sim_motor_current_for_braking(sim_setting_pu(sim, POINT_BRAKE_TORQUE));
	default:
		return 0;
	}
}

static void settle(struct sim *sim)
{
	sim->current_pu = phase_current(sim);
}

static bool is_steady(const struct sim *sim)
{
	if (sim->phase == SIM_SLOW)
		return sim->speed_ppm == sim_slow_speed_ppm(sim) && !kicks(sim);
	return !sim->speed_ppm;
}

static void step(struct sim *sim)
{
	if (sim->phase == SIM_SLOW)
		sim->speed_ppm =
			(int32_t)sim_towards(sim->speed_ppm, sim_slow_speed_ppm(sim), PPM_PER_STEP);
	else
		sim_motor_step(
			sim, sim->phase == SIM_HOLD ? -sim_setting_pu(sim, POINT_BRAKE_TORQUE) : 0);
}

const struct sim_feed sim_slow_feed = { settle, is_steady, step };
