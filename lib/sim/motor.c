/*
 * A squirrel-cage motor as its series equivalent circuit, turning a fan. At full voltage and
 * standstill it draws 600 % of its rated current and gives 108 % of its rated torque.
 */
#include "sim/parts.h"

#define STATOR_RESISTANCE_PU 200
#define ROTOR_RESISTANCE_PU 300
#define REACTANCE_PU 1590
#define FRICTION_PU 500
#define SYNCHRONOUS_PPM 1000000

/* The current that brakes with the motor's rated torque. */
#define FULL_BRAKE_CURRENT 2

/* The inertia: rated torque alone would reach synchronous speed in one second. */
#define PPM_PER_STEP_AND_PU (SYNCHRONOUS_PPM / SIM_STEPS_PER_S / SIM_PU)

/* Rounds down. A negative value gives 0. */
int32_t sim_square_root(int64_t value)
{
	int64_t root = 0;

	for (int64_t bit = 1 << 30; bit; bit >>= 1) {
		if ((root + bit) * (root + bit) <= value)
			root += bit;
	}
	return (int32_t)root;
}

/* The rotor's resistance as the stator sees it. The power in it gives the torque. */
static int64_t rotor_pu(const struct sim *sim)
{
	return (int64_t)ROTOR_RESISTANCE_PU * SYNCHRONOUS_PPM / (SYNCHRONOUS_PPM - sim->speed_ppm);
}

static int64_t resistance_pu(const struct sim *sim)
{
	return STATOR_RESISTANCE_PU + rotor_pu(sim);
}

static int64_t impedance_pu(const struct sim *sim)
{
	const int64_t resistance = resistance_pu(sim);

	return sim_square_root(resistance * resistance + (int64_t)REACTANCE_PU * REACTANCE_PU);
}

static int32_t current_that_dissipates(int64_t power_pu, int64_t resistance)
{
	return sim_square_root(power_pu * SIM_PU * SIM_PU / resistance);
}

int32_t sim_motor_current_at_voltage(const struct sim *sim, int32_t voltage_pu)
{
	return (int32_t)((int64_t)voltage_pu * SIM_PU / impedance_pu(sim));
}

int32_t sim_motor_current_for_torque(const struct sim *sim, int32_t torque_pu)
{
	return current_that_dissipates(torque_pu, rotor_pu(sim));
}

int32_t sim_motor_current_for_power(const struct sim *sim, int32_t power_pu)
{
	return current_that_dissipates(power_pu, resistance_pu(sim));
}

int32_t sim_motor_current_for_speed(const struct sim *sim, int32_t speed_ppm)
{
	const int32_t spare_pu = (speed_ppm - sim->speed_ppm) / PPM_PER_STEP_AND_PU;

	return sim_motor_current_for_torque(sim,
	                                    sim_motor_load_torque(sim, sim->speed_ppm) + spare_pu);
}

int32_t sim_motor_current_for_braking(int32_t torque_pu)
{
	return FULL_BRAKE_CURRENT * sim_square_root((int64_t)torque_pu * SIM_PU);
}

int32_t sim_motor_voltage(const struct sim *sim)
{
	return (int32_t)sim_min(sim->current_pu * impedance_pu(sim) / SIM_PU, SIM_PU);
}

int32_t sim_motor_torque(const struct sim *sim)
{
	return (int32_t)(rotor_pu(sim) * sim->current_pu * sim->current_pu / SIM_PU / SIM_PU);
}

/* A tenth of the load is there from standstill; the rest grows with the square of the speed. */
int32_t sim_motor_load_torque(const struct sim *sim, int32_t speed_ppm)
{
	const int64_t load = sim_setting_pu(sim, POINT_SIM_LOAD);
	const int64_t fan = load * speed_ppm / SYNCHRONOUS_PPM * speed_ppm / SYNCHRONOUS_PPM;

	return (int32_t)(FRICTION_PU + (load + 9 * fan) / 10);
}

int32_t sim_motor_power_factor_pu(const struct sim *sim)
{
	/* The circuit has no magnetising branch, so a curve stands in: 0.85 at 85 % load. */
	if (sim->speed_ppm == SIM_RATED_SPEED_PPM || sim_drives(sim))
		return 9000 * sim->current_pu / (sim->current_pu + 500);
	return (int32_t)(resistance_pu(sim) * SIM_PU / impedance_pu(sim));
}

void sim_motor_step(struct sim *sim, int32_t torque_pu)
{
	const int64_t load_pu = sim_motor_load_torque(sim, sim->speed_ppm);
	int64_t speed_ppm = sim->speed_ppm;

	/* Drive, brake and load all slow a shaft that turns the wrong way. */
	if (speed_ppm < 0)
		speed_ppm = sim_min(
			speed_ppm + (sim_abs(torque_pu) + load_pu) * PPM_PER_STEP_AND_PU, 0);
	else
		speed_ppm = sim_max(speed_ppm + (torque_pu - load_pu) * PPM_PER_STEP_AND_PU, 0);
	sim->speed_ppm = (int32_t)sim_min(speed_ppm, SIM_RATED_SPEED_PPM);
}
