/* What the simulated starter measures, in the points' units. */
#include "sim/parts.h"

#define LINE_VOLTS 480
#define LINE_MILLIHERTZ (SIM_LINE_DECIHERTZ * 100)
#define PHASE_SEQUENCE_ABC 1
#define ROOT_3_PU 17321
#define WATT_STEPS_PER_ENERGY_UNIT (10 * SIM_STEPS_PER_HOUR) /* 0.01 kWh */

/* `side` is 1 for L1, 0 for L2 and the average, and -1 for L3. */
static int32_t current(const struct sim *sim, int side)
{
	const int32_t share_percent = 100 + side * sim->values[POINT_SIM_IMBALANCE];

	return starter_scale((int64_t)sim->current_pu * share_percent, sim->values[POINT_MOTOR_FLA],
	                     SIM_PU * 100);
}

static bool gives_direct_current(const struct sim *sim)
{
	return sim->phase == SIM_BRAKE || sim->phase == SIM_HOLD;
}

static int32_t rpm(const struct sim *sim)
{
	const int32_t rated_rpm = sim->values[POINT_RATED_SPEED];

	if (sim->is_drive)
		return starter_scale(sim_drive_millihertz(sim), rated_rpm, LINE_MILLIHERTZ);
	return starter_scale(sim_abs(sim->speed_ppm), rated_rpm, SIM_RATED_SPEED_PPM);
}

static int32_t output_frequency(const struct sim *sim)
{
	if (sim_drives(sim))
		return starter_shift_decimals(sim_drive_millihertz(sim), 3, 1);
	if (sim->phase == SIM_SLOW)
		return starter_scale(sim_slow_speed_ppm(sim), SIM_LINE_DECIHERTZ,
		                     SIM_RATED_SPEED_PPM);
	return sim_is_running(sim) && sim->current_pu && !gives_direct_current(sim)
	               ? SIM_LINE_DECIHERTZ
	               : 0;
}

static int32_t motor_voltage_pu(const struct sim *sim)
{
	if (sim_drives(sim))
		return starter_scale(sim_min(sim_drive_millihertz(sim), (int64_t)LINE_MILLIHERTZ),
		                     SIM_PU, LINE_MILLIHERTZ);
	if (sim_at_full_voltage(sim))
		return SIM_PU;
	return sim->current_pu ? sim_motor_voltage(sim) : 0;
}

static int32_t power_factor_pu(const struct sim *sim)
{
	/* A brake's direct current draws next to no real power. */
	return sim->current_pu && !gives_direct_current(sim) ? sim_motor_power_factor_pu(sim) : 0;
}

static int32_t apparent_power(const struct sim *sim)
{
	const int32_t at_line_va =
		starter_scale(current(sim, 0), LINE_VOLTS * ROOT_3_PU, 10 * SIM_PU);

	/* Thyristors draw the motor's current from the line. A drive draws only its power. */
	return sim_drives(sim) ? starter_scale(at_line_va, motor_voltage_pu(sim), SIM_PU)
	                       : at_line_va;
}

static int32_t power(const struct sim *sim)
{
	return starter_scale(apparent_power(sim), power_factor_pu(sim), SIM_PU);
}

static int32_t reactive_power(const struct sim *sim)
{
	const int64_t apparent = apparent_power(sim);
	const int64_t real = power(sim);

	return apparent ? sim_square_root(apparent * apparent - real * real) : 0;
}

static int32_t read_line(const struct sim *sim, enum starter_point point)
{
	const bool mains = sim->values[POINT_SIM_MAINS];

	switch (point) {
	case POINT_CURRENT:
	case POINT_CURRENT_L2:
		return current(sim, 0);
	case POINT_CURRENT_L1:
		return current(sim, 1);
	case POINT_CURRENT_L3:
		return current(sim, -1);
	case POINT_ABOVE_FLA:
		return current(sim, 0) > sim->values[POINT_MOTOR_FLA];
	case POINT_CURRENT_IMBALANCE:
		/* The largest distance of a phase from the average, over the average. */
		return sim->current_pu ? sim->values[POINT_SIM_IMBALANCE] * 10 : 0;
	case POINT_GROUND_CURRENT:
		return sim->phase != SIM_OFF ? sim->values[POINT_SIM_GROUND_CURRENT] : 0;
	case POINT_VOLTAGE:
	case POINT_VOLTAGE_L1_L2:
	case POINT_VOLTAGE_L2_L3:
	case POINT_VOLTAGE_L3_L1:
		return mains ? LINE_VOLTS : 0;
	case POINT_FREQUENCY:
		return mains ? SIM_LINE_DECIHERTZ : 0;
	case POINT_PHASE_SEQUENCE:
		return mains ? PHASE_SEQUENCE_ABC : 0;
	case POINT_POWER_FACTOR:
		return starter_scale(power_factor_pu(sim), 100, SIM_PU);
	case POINT_POWER:
		return power(sim);
	case POINT_APPARENT_POWER:
		return apparent_power(sim);
	case POINT_REACTIVE_POWER:
		return reactive_power(sim);
	default:
		return sim->values[point];
	}
}

int32_t sim_meters_read(const struct sim *sim, enum starter_point point)
{
	switch (point) {
	case POINT_ENERGY:
		return (int32_t)(sim->energy_watt_steps / WATT_STEPS_PER_ENERGY_UNIT);
	case POINT_REACTIVE_ENERGY:
		return (int32_t)(sim->energy_var_steps / WATT_STEPS_PER_ENERGY_UNIT);
	case POINT_THYRISTOR_HOURS:
		return (int32_t)sim_min(sim->thyristor_steps / SIM_STEPS_PER_HOUR, INT32_MAX);
	case POINT_RUN_HOURS:
		return (int32_t)sim_min(sim->run_steps / SIM_STEPS_PER_HOUR, INT32_MAX);
	case POINT_SPEED:
		return rpm(sim);
	case POINT_OUTPUT_FREQUENCY:
		return output_frequency(sim);
	case POINT_MOTOR_VOLTAGE:
		return starter_scale(motor_voltage_pu(sim), 100, SIM_PU);
	case POINT_ACTIVE_MOTOR:
		return sim_is_running(sim) ? sim->motion->motor : 0;
	case POINT_CLEANING:
		return sim_is_running(sim) ? sim->motion->cleaning : 0;
	case POINT_DIGITAL_INPUTS:
		return sim->values[POINT_SIM_INPUTS];
	case POINT_CHANGED_PARAMETER:
		return sim->values[POINT_SIM_CHANGED_PARAMETER];
	case POINT_THERMAL:
	case POINT_THERMAL_2:
	case POINT_TIME_TO_TRIP:
	case POINT_TIME_TO_COOL:
	case POINT_MOTOR_TEMPERATURE:
	case POINT_PTC_RESISTANCE:
	case POINT_STARTER_TEMPERATURE:
	case POINT_STARTER_THERMAL:
		return sim_thermal_read(sim, point);
	default:
		return read_line(sim, point);
	}
}

static void add_energy(int64_t *total, int64_t amount)
{
	*total = sim_min(*total + amount, INT32_MAX * WATT_STEPS_PER_ENERGY_UNIT);
}

void sim_meters_run(struct sim *sim, int64_t steps)
{
	if (sim_is_running(sim))
		sim->run_steps += steps;
	if (sim_is_running(sim) && sim->phase != SIM_AT_SPEED)
		sim->thyristor_steps += steps;
	add_energy(&sim->energy_watt_steps, power(sim) * steps);
	add_energy(&sim->energy_var_steps, reactive_power(sim) * steps);
}
