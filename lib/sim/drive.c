/*
 * A variable-speed drive. Its fan is at full speed at max_frequency, and the current is the
 * torque: the fan's, and what acceleration takes. Rated torque alone would reach full speed in
 * one second.
 */
#include "sim/parts.h"

#define NHZ_PER_DECIHERTZ INT64_C(100000000)
#define NHZ_PER_MILLIHERTZ 1000000

/* Without a minimum, the motor would approach its current-limited speed but never reach it. */
#define LEAST_SPARE_PU 100

static int64_t setting_nhz(const struct sim *sim, enum starter_point frequency)
{
	return sim->values[frequency] * NHZ_PER_DECIHERTZ;
}

static int64_t share_of_full_nhz(const struct sim *sim, int64_t share_pu)
{
	return setting_nhz(sim, POINT_MAX_FREQUENCY) / SIM_PU * share_pu;
}

static int64_t shaft_nhz(const struct sim *sim)
{
	return setting_nhz(sim, POINT_MAX_FREQUENCY) * sim->speed_ppm / SIM_RATED_SPEED_PPM;
}

/* A motor can be above full speed only for as long as it takes to obey a lower max_frequency. */
static int64_t speed_ppm(const struct sim *sim)
{
	return sim_towards(
		0, sim->frequency_nhz * SIM_RATED_SPEED_PPM / setting_nhz(sim, POINT_MAX_FREQUENCY),
		SIM_RATED_SPEED_PPM);
}

/* A tenth of the load is there from standstill; the rest grows with the square of the speed. */
static int64_t load_pu(const struct sim *sim)
{
	const int64_t full_pu = sim_setting_pu(sim, POINT_SIM_LOAD);
	const int64_t speed = speed_ppm(sim);

	return (full_pu + 9 * full_pu * speed * speed / SIM_RATED_SPEED_PPM / SIM_RATED_SPEED_PPM) /
	       10;
}

/* The speed at which that load takes all the current that is allowed. */
static int64_t limit_nhz(const struct sim *sim)
{
	const int64_t full_pu = sim_setting_pu(sim, POINT_SIM_LOAD);
	const int64_t limit_pu = sim_setting_pu(sim, POINT_DRIVE_CURRENT_LIMIT);

	if (full_pu <= limit_pu)
		return setting_nhz(sim, POINT_MAX_FREQUENCY);
	return share_of_full_nhz(
		sim, sim_square_root((10 * limit_pu - full_pu) * SIM_PU * SIM_PU / (9 * full_pu)));
}

static int64_t wanted_nhz(const struct sim *sim)
{
	int64_t wanted = setting_nhz(sim, POINT_JOG_FREQUENCY);

	if (sim->motion->kind == SIM_MOTION_RUN)
		wanted = sim_max(share_of_full_nhz(sim, sim->values[POINT_SPEED_REFERENCE]),
		                 setting_nhz(sim, POINT_MIN_FREQUENCY));
	return sim_min(wanted, setting_nhz(sim, POINT_MAX_FREQUENCY));
}

static int64_t target_nhz(const struct sim *sim)
{
	if (sim->phase == SIM_DRIVE_DECEL || sim->frequency_nhz < 0)
		return 0;
	return sim_min(wanted_nhz(sim), limit_nhz(sim));
}

static bool accelerates(const struct sim *sim)
{
	return sim->frequency_nhz >= 0 && sim->frequency_nhz < target_nhz(sim);
}

static int64_t ramp_nhz_per_step(const struct sim *sim, enum starter_point time)
{
	return sim_divide_up(setting_nhz(sim, POINT_MAX_FREQUENCY), sim_setting_steps(sim, time));
}

static void settle(struct sim *sim)
{
	int64_t current_pu = load_pu(sim);

	if (accelerates(sim))
		current_pu +=
			SIM_PU * SIM_STEPS_PER_S / sim_setting_steps(sim, POINT_DRIVE_ACCEL_TIME);
	if (sim->phase == SIM_DRIVE_DECEL && !sim->frequency_nhz) {
		sim_enter(sim, SIM_OFF);
		current_pu = 0;
	}
	sim->speed_ppm = (int32_t)speed_ppm(sim);
	sim->current_pu =
		(int32_t)sim_min(current_pu, sim_setting_pu(sim, POINT_DRIVE_CURRENT_LIMIT));
}

static bool is_steady(const struct sim *sim)
{
	return sim->frequency_nhz == target_nhz(sim);
}

static void step(struct sim *sim)
{
	const int64_t spare_pu = sim_max(
		sim_setting_pu(sim, POINT_DRIVE_CURRENT_LIMIT) - load_pu(sim), LEAST_SPARE_PU);
	int64_t stride_nhz = ramp_nhz_per_step(sim, POINT_DRIVE_DECEL_TIME);

	if (accelerates(sim))
		stride_nhz = sim_min(ramp_nhz_per_step(sim, POINT_DRIVE_ACCEL_TIME),
		                     share_of_full_nhz(sim, spare_pu) / SIM_STEPS_PER_S);
	sim->frequency_nhz = sim_towards(sim->frequency_nhz, target_nhz(sim), stride_nhz);
}

const struct sim_feed sim_drive_feed = { settle, is_steady, step };

void sim_drive_catch(struct sim *sim)
{
	sim->frequency_nhz = shaft_nhz(sim);
	sim->phase = sim_is_stopping(sim) ? SIM_DRIVE_DECEL : SIM_DRIVE;
}

bool sim_drive_at_speed(const struct sim *sim)
{
	return sim->phase == SIM_DRIVE && sim->motion->kind == SIM_MOTION_RUN &&
	       sim->frequency_nhz == wanted_nhz(sim);
}

bool sim_drive_slows(const struct sim *sim)
{
	return sim_drives(sim) && !is_steady(sim) && !accelerates(sim);
}

int32_t sim_drive_millihertz(const struct sim *sim)
{
	return (int32_t)(sim_abs(sim_drives(sim) ? sim->frequency_nhz : shaft_nhz(sim)) /
	                 NHZ_PER_MILLIHERTZ);
}
