/*
 * A simulated soft starter or drive with its motor, on simulated time. devicenet-sim(1) describes
 * how it behaves. It moves in steps at whole multiples of SIM_STEP_US, so what it does never
 * depends on how often it is advanced.
 */
#ifndef SIM_SIM_H
#define SIM_SIM_H

#include <stdbool.h>
#include <stdint.h>

#include "starter/backend.h"

#define SIM_STEP_US 10000
/* A ramp costs time for each step, and a full network of them must not hold up the polls. */
#define SIM_MAX_TIME_SCALE 100
#define SIM_LAST_NUMBERED 255 /* the first is 1 */

enum sim_phase {
	SIM_OFF, /* the motor may still be coasting */
	SIM_KICK,
	SIM_RAMP,
	SIM_BYPASS_DELAY,
	SIM_AT_SPEED,
	SIM_VOLTAGE_DECEL,
	SIM_TORQUE_DECEL,
	SIM_BRAKE_DELAY,
	SIM_BRAKE,
	SIM_SLOW, /* jogging or cleaning */
	SIM_HEAT,
	SIM_HOLD,
	SIM_DRIVE,
	SIM_DRIVE_DECEL,
};

/* The values of POINT_SIM_KEY. */
enum sim_key {
	SIM_KEY_START = 1,
	SIM_KEY_STOP,
	SIM_KEY_RESET,
	SIM_KEY_EMERGENCY_RESET,
};

/* Only the simulator's own files write these fields. */
struct sim {
	uint64_t step;       /* the motor's time, in steps */
	uint64_t clock_step; /* when the clock was set */
	uint32_t time_scale; /* the motor's seconds in one of the caller's */
	int64_t run_steps;
	int64_t thyristor_steps;
	int64_t energy_watt_steps;
	int64_t energy_var_steps;
	int64_t heat[2];                 /* of each parameter set's motor */
	const struct sim_motion *motion; /* the last one begun */
	enum sim_phase phase;
	int64_t phase_steps; /* how long the phase has lasted */
	/* These two are negative while the shaft still turns against the motion. */
	int64_t frequency_nhz; /* a drive's, while it runs */
	int32_t speed_ppm;     /* of synchronous speed */
	int32_t current_pu;
	struct starter_fault fault;
	bool reversed;
	bool lockout;
	bool in_local;
	bool is_drive;
	int32_t numbered[SIM_LAST_NUMBERED];
	int32_t values[POINT_COUNT]; /* settings, outputs and counts; the rest is derived */
};

void sim_init(struct sim *sim, uint64_t now_us);

/*
 * Makes the motor's time pass 1 to SIM_MAX_TIME_SCALE times as fast. Call it at most once, before
 * the first advance. POINT_CLOCK, and every time that goes in or out here, stay the caller's.
 */
void sim_speed_up(struct sim *sim, unsigned time_scale);

/* Brings the simulation up to `now_us`. A time in the past changes nothing. */
void sim_advance(struct sim *sim, uint64_t now_us);

/*
 * Acts at the time of the last advance. Never answers STARTER_PENDING. A command counts as the
 * serial port's, and POINT_SIM_KEY as the keypad's.
 */
enum starter_result sim_write(struct sim *sim, enum starter_point point, int32_t value);

bool sim_writable(enum starter_point point);

/* Commands read 0. */
int32_t sim_read(const struct sim *sim, enum starter_point point);

/*
 * The parameters behind POINT_NUMBERED, which sim_read() and sim_write() do not reach. Any number
 * but 1 to SIM_LAST_NUMBERED is STARTER_UNSUPPORTED. Either call clears POINT_CHANGED_PARAMETER
 * if that shows the number.
 */
enum starter_result sim_read_numbered(struct sim *sim, unsigned number, int32_t *value);
enum starter_result sim_write_numbered(struct sim *sim, unsigned number, int32_t value);

struct starter_status sim_status(const struct sim *sim);

/*
 * When it is next worth looking at. Always a multiple of the period that suits its phase, so that
 * many simulators share one wake-up.
 */
uint64_t sim_deadline_us(const struct sim *sim);

#endif
