/*
 * A simulated soft starter with its motor, on simulated time. devicenet-sim(1) describes how it
 * behaves. It moves in steps at whole multiples of SIM_STEP_US, so what it does never depends on
 * how often it is advanced.
 */
#ifndef STARTER_SIM_H
#define STARTER_SIM_H

#include <stdbool.h>
#include <stdint.h>

#include "starter/backend.h"

#define SIM_STEP_US 10000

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
	uint64_t step; /* the time, in steps */
	int64_t run_steps;
	int64_t energy_watt_steps;
	int64_t heat;
	const struct sim_parameter_set *set; /* chosen by the last start */
	enum sim_phase phase;
	int32_t phase_steps; /* how long the phase has lasted; not counted in a steady one */
	int32_t speed_ppm;   /* of synchronous speed */
	int32_t current_pu;
	struct starter_fault fault;
	bool lockout;
	int32_t values[POINT_COUNT]; /* settings, outputs and counts; the rest is derived */
};

void sim_init(struct sim *sim, uint64_t now_us);

/* Brings the simulation up to `now_us`. A time in the past changes nothing. */
void sim_advance(struct sim *sim, uint64_t now_us);

/* Acts at the time of the last advance. Never answers STARTER_PENDING. */
enum starter_result sim_write(struct sim *sim, enum starter_point point, int32_t value);

bool sim_writable(enum starter_point point);

/* Commands read 0. */
int32_t sim_read(const struct sim *sim, enum starter_point point);

struct starter_status sim_status(const struct sim *sim);

/*
 * When it is next worth looking at. Always a multiple of the period that suits its phase, so that
 * many simulators share one wake-up.
 */
uint64_t sim_deadline_us(const struct sim *sim);

#endif
