/* What the simulator's own files share. */
#ifndef STARTER_SIM_PARTS_H
#define STARTER_SIM_PARTS_H

#include "starter/sim.h"

/* A quantity named _pu counts ten-thousandths of the motor's rating. */
#define SIM_PU 10000
#define SIM_PU_PER_PERCENT (SIM_PU / 100)
#define SIM_STEPS_PER_S (1000000 / SIM_STEP_US)
#define SIM_STEPS_PER_HOUR (INT64_C(3600) * SIM_STEPS_PER_S)

#define SIM_RATED_SPEED_PPM 970000
#define SIM_UP_TO_SPEED_PPM 900000

static inline int64_t sim_min(int64_t a, int64_t b)
{
	return a < b ? a : b;
}

static inline int64_t sim_max(int64_t a, int64_t b)
{
	return a > b ? a : b;
}

/* A setting that is kept in percent. */
static inline int32_t sim_setting_pu(const struct sim *sim, enum starter_point point)
{
	return sim->values[point] * SIM_PU_PER_PERCENT;
}

/* Counts stop at the top of their range. */
static inline void sim_count(struct sim *sim, enum starter_point point)
{
	if (sim->values[point] < starter_points[point].max)
		sim->values[point]++;
}

/* sim_motor.c: an induction motor and its load, at their present speed. */
int32_t sim_square_root(int64_t value);
int32_t sim_motor_current_at_voltage(const struct sim *sim, int32_t voltage_pu);
int32_t sim_motor_current_for_torque(const struct sim *sim, int32_t torque_pu);
int32_t sim_motor_current_for_power(const struct sim *sim, int32_t power_pu);
/* The current that would bring it to that speed in one step. */
int32_t sim_motor_current_for_speed(const struct sim *sim, int32_t speed_ppm);
int32_t sim_motor_torque(const struct sim *sim);
int32_t sim_motor_load_torque(const struct sim *sim, int32_t speed_ppm);
int32_t sim_motor_power_factor_pu(const struct sim *sim);
void sim_motor_step(struct sim *sim, int32_t torque_pu);

/* sim_thermal.c: the overload relay. */
void sim_thermal_run(struct sim *sim, int64_t steps);
/* How long the present current takes to fill it; INT64_MAX if it is full or will not fill. */
int64_t sim_thermal_steps_to_full(const struct sim *sim);
/* Follows the content and the settings with the lockout. True when that begins. */
bool sim_thermal_settle(struct sim *sim);
int32_t sim_thermal_percent(const struct sim *sim);
void sim_thermal_set(struct sim *sim, int32_t percent);
bool sim_thermal_warns(const struct sim *sim);

/* sim_sequence.c: starting and stopping. */
enum starter_result sim_sequence_start(struct sim *sim);
void sim_sequence_stop(struct sim *sim);
void sim_sequence_trip(struct sim *sim, enum starter_cause cause, uint16_t code);
/* Leaves every phase that is over, and sets the current for the one that it is then in. */
void sim_sequence_settle(struct sim *sim);
void sim_sequence_step(struct sim *sim);

/* sim_meters.c: the points of kind MEASUREMENT. */
int32_t sim_meters_read(const struct sim *sim, enum starter_point point);
void sim_meters_run(struct sim *sim, int64_t steps);

/* sim.c: draws the consequences of a step or a write. */
void sim_settle(struct sim *sim);

#endif
