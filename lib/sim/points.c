/* Reading and writing the simulated starter's points. */
#include "sim/parts.h"

#include <string.h>

void sim_init(struct sim *sim, uint64_t now_us)
{
	*sim = (struct sim){ .step = now_us / SIM_STEP_US, .clock_step = now_us / SIM_STEP_US };
	sim->time_scale = 1;
	sim_motion_init(sim);
	for (int point = 0; point < POINT_COUNT; point++) {
		if (starter_points[point].kind != STARTER_KIND_COMMAND)
			sim->values[point] = starter_points[point].initial;
	}
}

static int32_t read_status(const struct sim *sim, enum starter_point point)
{
	const struct starter_status status = sim_status(sim);

	switch (point) {
	case POINT_READY:
		return status.ready;
	case POINT_RUNNING:
		return status.running;
	case POINT_AT_SPEED:
		return status.at_speed;
	case POINT_STOPPING:
		return status.stopping;
	case POINT_TRIPPED:
		return status.tripped;
	case POINT_WARNING:
		return status.warning;
	case POINT_OVERLOAD_LOCKOUT:
		return status.overload_lockout;
	case POINT_IN_LOCAL:
		return status.in_local;
	case POINT_REVERSING:
		return status.reversing;
	case POINT_JOGGING:
		return status.jogging;
	case POINT_HEATING:
		return status.heating;
	case POINT_HOLDING:
		return status.holding;
	case POINT_DECELERATING:
		return status.decelerating;
	case POINT_FAULT_CAUSE:
		return (int32_t)status.fault.cause;
	default:
		return status.fault.code;
	}
}

static int32_t read_clock(const struct sim *sim)
{
	const int64_t since_set_s =
		(int64_t)(sim->step - sim->clock_step) / SIM_STEPS_PER_S / sim->time_scale;

	return (int32_t)sim_min(sim->values[POINT_CLOCK] + since_set_s, INT32_MAX);
}

int32_t sim_read(const struct sim *sim, enum starter_point point)
{
	switch (starter_points[point].kind) {
	case STARTER_KIND_STATUS:
		return read_status(sim, point);
	case STARTER_KIND_MEASUREMENT:
		return sim_meters_read(sim, point);
	case STARTER_KIND_CLOCK:
		return read_clock(sim);
	default:
		return point == POINT_SIM_THERMAL ? sim_thermal_read(sim, point)
		                                  : sim->values[point];
	}
}

/* The motor's heat, a trip and the simulation points are not settings, so they stay. */
static enum starter_result factory_reset(struct sim *sim)
{
	if (sim->phase != SIM_OFF)
		return STARTER_REFUSED;
	for (int point = 0; point < POINT_COUNT; point++) {
		const enum starter_point_kind kind = starter_points[point].kind;

		if (kind == STARTER_KIND_PARAMETER || kind == STARTER_KIND_MEASUREMENT ||
		    kind == STARTER_KIND_COUNTER)
			sim->values[point] = starter_points[point].initial;
	}
	sim->run_steps = 0;
	sim->thyristor_steps = 0;
	sim->energy_watt_steps = 0;
	sim->energy_var_steps = 0;
	memset(sim->numbered, 0, sizeof(sim->numbered));
	return STARTER_DONE;
}

static enum starter_result press(struct sim *sim, int32_t key)
{
	switch (key) {
	case SIM_KEY_START:
		return sim_motion_begin(sim, POINT_START);
	case SIM_KEY_STOP:
		sim_motion_stop(sim);
		break;
	case SIM_KEY_RESET:
		if (!sim->lockout)
			sim->fault = (struct starter_fault){ STARTER_CAUSE_NONE, 0 };
		break;
	case SIM_KEY_EMERGENCY_RESET:
		sim_thermal_empty(sim);
		sim_count(sim, POINT_EMERGENCY_RESETS);
		break;
	default:
		break;
	}
	return STARTER_DONE;
}

static void store(struct sim *sim, enum starter_point point, int32_t value)
{
	sim->values[point] = value;
	if (point == POINT_CLOCK)
		sim->clock_step = sim->step;
	if (point == POINT_SPEED_REFERENCE)
		sim->is_drive = true;
}

static enum starter_result apply(struct sim *sim, enum starter_point point, int32_t value)
{
	if (starter_point_moves(point))
		return sim->in_local ? STARTER_REFUSED : sim_motion_begin(sim, point);
	switch (point) {
	case POINT_STOP:
		return press(sim, SIM_KEY_STOP);
	case POINT_FAULT_RESET:
		return press(sim, SIM_KEY_RESET);
	case POINT_SIM_KEY:
		return press(sim, value);
	case POINT_FACTORY_RESET:
		return factory_reset(sim);
	case POINT_QUICK_STOP:
		sim_enter(sim, SIM_OFF);
		break;
	case POINT_LOCAL:
	case POINT_REMOTE:
		sim->in_local = point == POINT_LOCAL;
		break;
	case POINT_TRIP:
		/* Unlike a protection, this lets the motor stop in the usual way. */
		sim_motion_stop(sim);
		if (sim->fault.cause == STARTER_CAUSE_NONE)
			sim->fault.cause = STARTER_CAUSE_NETWORK;
		break;
	case POINT_APPLY_PARAMETERS:
	case POINT_KEEP_ALIVE:
		break;
	case POINT_NUMBERED:
	case POINT_REGISTER:
		return STARTER_UNSUPPORTED;
	case POINT_SIM_TRIP:
		if (value)
			sim_trip(sim, (enum starter_cause)value, 0);
		break;
	case POINT_SIM_TRIP_CODE:
		if (value)
			sim_trip(sim, STARTER_CAUSE_UNKNOWN, (uint16_t)value);
		break;
	case POINT_SIM_THERMAL:
		sim_thermal_set(sim, value);
		break;
	default:
		store(sim, point, value);
	}
	return STARTER_DONE;
}

bool sim_writable(enum starter_point point)
{
	const enum starter_point_kind kind = starter_points[point].kind;

	return kind != STARTER_KIND_STATUS && kind != STARTER_KIND_MEASUREMENT;
}

enum starter_result sim_write(struct sim *sim, enum starter_point point, int32_t value)
{
	const struct starter_point_info *info = &starter_points[point];
	enum starter_result result;

	if (!sim_writable(point))
		return STARTER_READ_ONLY;
	if (value < info->min || value > info->max || (info->kind == STARTER_KIND_COUNTER && value))
		return STARTER_BAD_VALUE;
	result = apply(sim, point, value);
	sim_settle(sim);
	return result;
}

enum starter_result sim_read_numbered(struct sim *sim, unsigned number, int32_t *value)
{
	if (number < 1 || number > SIM_LAST_NUMBERED)
		return STARTER_UNSUPPORTED;
	if (sim->values[POINT_SIM_CHANGED_PARAMETER] == (int32_t)number)
		sim->values[POINT_SIM_CHANGED_PARAMETER] = 0;
	*value = sim->numbered[number - 1];
	return STARTER_DONE;
}

enum starter_result sim_write_numbered(struct sim *sim, unsigned number, int32_t value)
{
	int32_t before;
	const enum starter_result result = sim_read_numbered(sim, number, &before);

	if (result == STARTER_DONE)
		sim->numbered[number - 1] = value;
	return result;
}
