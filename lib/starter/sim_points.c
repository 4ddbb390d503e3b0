/* Reading and writing the simulated starter's points. */
#include "starter/sim_parts.h"

void sim_init(struct sim *sim, uint64_t now_us)
{
	*sim = (struct sim){ .step = now_us / SIM_STEP_US };
	for (int point = 0; point < POINT_COUNT; point++) {
		if (starter_points[point].kind != STARTER_KIND_COMMAND)
			sim->values[point] = starter_points[point].initial;
	}
}

int32_t sim_read(const struct sim *sim, enum starter_point point)
{
	switch (point) {
	case POINT_READY:
		return sim_status(sim).ready;
	case POINT_RUNNING:
		return sim_status(sim).running;
	case POINT_AT_SPEED:
		return sim_status(sim).at_speed;
	case POINT_STOPPING:
		return sim_status(sim).stopping;
	case POINT_TRIPPED:
		return sim_status(sim).tripped;
	case POINT_WARNING:
		return sim_status(sim).warning;
	case POINT_OVERLOAD_LOCKOUT:
		return sim->lockout;
	case POINT_FAULT_CAUSE:
		return (int32_t)sim->fault.cause;
	case POINT_FAULT_CODE:
		return sim->fault.code;
	case POINT_THERMAL:
	case POINT_SIM_THERMAL:
		return sim_thermal_percent(sim);
	default:
		if (starter_points[point].kind == STARTER_KIND_MEASUREMENT)
			return sim_meters_read(sim, point);
		return sim->values[point];
	}
}

/* The motor's heat, a trip and the surroundings are no settings, so they stay. */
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
	sim->energy_watt_steps = 0;
	return STARTER_DONE;
}

static enum starter_result press(struct sim *sim, int32_t key)
{
	switch (key) {
	case SIM_KEY_START:
		return sim_sequence_start(sim);
	case SIM_KEY_STOP:
		sim_sequence_stop(sim);
		break;
	case SIM_KEY_RESET:
		if (!sim->lockout)
			sim->fault = (struct starter_fault){ STARTER_CAUSE_NONE, 0 };
		break;
	case SIM_KEY_EMERGENCY_RESET:
		sim_thermal_set(sim, 0);
		sim_count(sim, POINT_EMERGENCY_RESETS);
		break;
	default:
		break;
	}
	return STARTER_DONE;
}

static enum starter_result apply(struct sim *sim, enum starter_point point, int32_t value)
{
	switch (point) {
	case POINT_START:
		return press(sim, SIM_KEY_START);
	case POINT_STOP:
		return press(sim, SIM_KEY_STOP);
	case POINT_FAULT_RESET:
		return press(sim, SIM_KEY_RESET);
	case POINT_SIM_KEY:
		return press(sim, value);
	case POINT_FACTORY_RESET:
		return factory_reset(sim);
	case POINT_SIM_TRIP:
		if (value)
			sim_sequence_trip(sim, (enum starter_cause)value, 0);
		break;
	case POINT_SIM_TRIP_CODE:
		if (value)
			sim_sequence_trip(sim, STARTER_CAUSE_UNKNOWN, (uint16_t)value);
		break;
	case POINT_SIM_THERMAL:
		sim_thermal_set(sim, value);
		break;
	default:
		sim->values[point] = value;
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
