/* What the simulator's own files share. */
#ifndef SIM_PARTS_H
#define SIM_PARTS_H

#include "sim/sim.h"

/* A quantity named _pu counts ten-thousandths of the motor's rating. */
#define SIM_PU 10000
#define SIM_PU_PER_PERCENT (SIM_PU / 100)
#define SIM_STEPS_PER_S (1000000 / SIM_STEP_US)
#define SIM_STEPS_PER_HOUR (INT64_C(3600) * SIM_STEPS_PER_S)

#define SIM_RATED_SPEED_PPM 970000
#define SIM_UP_TO_SPEED_PPM 900000

#define SIM_LINE_DECIHERTZ 600
#define SIM_FOREVER INT64_MAX

/* What one of the commands that energise the motor asks for. */
struct sim_motion {
	enum sim_motion_kind {
		SIM_MOTION_RUN,
		SIM_MOTION_JOG,
		SIM_MOTION_CLEAN,
		SIM_MOTION_HEAT,
		SIM_MOTION_HOLD,
	} kind;
	bool reverse;
	bool alternates;
	bool second_set;
	uint8_t motor;    /* for POINT_ACTIVE_MOTOR */
	uint8_t cleaning; /* for POINT_CLEANING */
};

static inline int64_t sim_min(int64_t a, int64_t b)
{
	return a < b ? a : b;
}

static inline int64_t sim_max(int64_t a, int64_t b)
{
	return a > b ? a : b;
}

static inline int64_t sim_abs(int64_t value)
{
	return value < 0 ? -value : value;
}

static inline int64_t sim_divide_up(int64_t dividend, int64_t divisor)
{
	return (dividend + divisor - 1) / divisor;
}

/* Moves by at most `stride`. */
static inline int64_t sim_towards(int64_t from, int64_t to, int64_t stride)
{
	return sim_min(sim_max(to, from - stride), from + stride);
}

/* A setting that is kept in seconds. */
static inline int32_t sim_setting_steps(const struct sim *sim, enum starter_point time)
{
	return starter_shift_decimals((int64_t)sim->values[time] * SIM_STEPS_PER_S,
	                              starter_points[time].decimals, 0);
}

static inline bool sim_elapsed(const struct sim *sim, enum starter_point time)
{
	return sim->phase_steps >= sim_setting_steps(sim, time);
}

static inline void sim_enter(struct sim *sim, enum sim_phase phase)
{
	sim->phase = phase;
	sim->phase_steps = 0;
}

static inline bool sim_is_running(const struct sim *sim)
{
	return sim->phase != SIM_OFF && sim->phase != SIM_HEAT && sim->phase != SIM_HOLD;
}

static inline bool sim_is_stopping(const struct sim *sim)
{
	return (sim->phase >= SIM_VOLTAGE_DECEL && sim->phase <= SIM_BRAKE) ||
	       sim->phase == SIM_DRIVE_DECEL;
}

static inline bool sim_at_full_voltage(const struct sim *sim)
{
	return sim->phase == SIM_BYPASS_DELAY || sim->phase == SIM_AT_SPEED;
}

static inline bool sim_drives(const struct sim *sim)
{
	return sim->phase == SIM_DRIVE || sim->phase == SIM_DRIVE_DECEL;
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

/* motor.c: an induction motor and its load, at their present speed. */
int32_t sim_square_root(int64_t value);
int32_t sim_motor_current_at_voltage(const struct sim *sim, int32_t voltage_pu);
int32_t sim_motor_current_for_torque(const struct sim *sim, int32_t torque_pu);
int32_t sim_motor_current_for_power(const struct sim *sim, int32_t power_pu);
/* The current that would bring it to that speed in one step. */
int32_t sim_motor_current_for_speed(const struct sim *sim, int32_t speed_ppm);
int32_t sim_motor_current_for_braking(int32_t torque_pu);
int32_t sim_motor_voltage(const struct sim *sim);
int32_t sim_motor_torque(const struct sim *sim);
int32_t sim_motor_load_torque(const struct sim *sim, int32_t speed_ppm);
int32_t sim_motor_power_factor_pu(const struct sim *sim);
void sim_motor_step(struct sim *sim, int32_t torque_pu);

/* thermal.c: the overload relay. The motor that it heats is the last motion's. */
void sim_thermal_run(struct sim *sim, int64_t steps);
/* How long the present current takes to fill it; SIM_FOREVER if it is full or will not fill. */
int64_t sim_thermal_steps_to_full(const struct sim *sim);
/* Updates the lockout from the thermal content and the settings. True when a lockout begins. */
bool sim_thermal_settle(struct sim *sim);
void sim_thermal_set(struct sim *sim, int32_t percent);
void sim_thermal_empty(struct sim *sim);
bool sim_thermal_warns(const struct sim *sim);
/* The contents, and the times and temperatures that follow from them. */
int32_t sim_thermal_read(const struct sim *sim, enum starter_point point);

/* status.c */
enum starter_cause sim_line_fault(const struct sim *sim);
/* Does nothing if emergency mode overrides the cause. */
void sim_trip(struct sim *sim, enum starter_cause cause, uint16_t code);

/* motion.c: which motion may begin, and how each ends. */
void sim_motion_init(struct sim *sim);
enum starter_result sim_motion_begin(struct sim *sim, enum starter_point command);
void sim_motion_stop(struct sim *sim);
/* Turns an alternating motion round, and ends a jog, when it is time. */
void sim_motion_settle(struct sim *sim);
int64_t sim_motion_steps_left(const struct sim *sim);

/* One way of feeding the motor. The phase says which is in use. */
struct sim_feed {
	/* Leaves every phase that is over, and sets the current for the one that it is then in. */
	void (*settle)(struct sim *sim);
	/* Whether speed and current hold until the motion ends or a point is written. */
	bool (*is_steady)(const struct sim *sim);
	void (*step)(struct sim *sim);
};

/* sequence.c: a soft start and a soft stop. */
extern const struct sim_feed sim_sequence_feed;
void sim_sequence_stop(struct sim *sim);

/* slow.c: slow speed and standstill, with or without current. */
extern const struct sim_feed sim_slow_feed;
int32_t sim_slow_speed_ppm(const struct sim *sim);

/* drive.c: variable speed. */
extern const struct sim_feed sim_drive_feed;
/* Takes a running motor over at the speed that it has. */
void sim_drive_catch(struct sim *sim);
bool sim_drive_at_speed(const struct sim *sim);
bool sim_drive_slows(const struct sim *sim);
/* What the shaft's speed corresponds to, also while it coasts. */
int32_t sim_drive_millihertz(const struct sim *sim);

/* meters.c: the points of kind MEASUREMENT. */
int32_t sim_meters_read(const struct sim *sim, enum starter_point point);
void sim_meters_run(struct sim *sim, int64_t steps);

/* sim.c: applies the trips and phase changes that follow from a step or a write. */
void sim_settle(struct sim *sim);

#endif
