/* What devicenet-sim serves: a bit for each motion, relays, an emergency mode and a reference. */
#include "simulation/plant/models/parts.h"

#define SIM_RELAYS 20
#define SIM_REFERENCE 23
#define SIM_MAX_FREQUENCY 265
#define SIM_GROUND_FAULT 8

static uint16_t sim_status(const struct device *device)
{
	const unsigned flags = device_flags(device);

	return (uint16_t)(if_set(flags, FLAG_READY, 0) | if_set(flags, FLAG_RUNNING, 1) |
	                  if_set(flags, FLAG_AT_SPEED, 2) | if_set(flags, FLAG_STOPPING, 3) |
	                  if_set(flags, FLAG_TRIPPED, 4) | if_set(flags, FLAG_LOCAL, 7) |
	                  if_set(device->motion == SIGNAL_REVERSE ? flags : 0, FLAG_RUNNING, 8) |
	                  if_set(flags, FLAG_JOGGING, 9) | if_set(flags, FLAG_HEATING, 10) |
	                  if_set(flags, FLAG_HOLDING, 11));
}

static bool sim_registers(const struct device *device, uint32_t address, uint16_t *value)
{
	if (address <= 1)
		*value = address == 0 ? (uint16_t)device->control : sim_status(device);
	else if (address <= 3)
		*value = address == 3 ? trip_code(device, 0) : device->tripped * SIM_GROUND_FAULT;
	else if (address >= 100 && address <= 107)
		*value = address % 2 ? (uint16_t)(10 * amperes(device)) : 0;
	else if (address >= 110 && address <= 114)
		*value = address == 110 ? device->thermal : DEVICE_VOLTS;
	else if (address == SIM_MAX_FREQUENCY)
		*value = (uint16_t)(max_centihertz(device) / 10);
	else
		return read_setting(device, address, value);
	return true;
}

static unsigned sim_primed(uint32_t control)
{
	static const enum signal motions[] = {
		SIGNAL_RUN,           SIGNAL_RUN,           SIGNAL_RUN,     SIGNAL_REVERSE,
		SIGNAL_MOTOR_1,       SIGNAL_MOTOR_2,       SIGNAL_MOTOR_3, SIGNAL_JOG_FORWARD,
		SIGNAL_JOG_REVERSE,   SIGNAL_HEAT,          SIGNAL_HOLD,    SIGNAL_CLEAN_AUTO,
		SIGNAL_CLEAN_FORWARD, SIGNAL_CLEAN_REVERSE,
	};

	return motions_in(control, motions, COUNT(motions));
}

static bool sim_interpret(const struct device *device, uint32_t address, uint16_t value,
                          struct effect *effect)
{
	if (address == 0)
		*effect =
			(struct effect){ .control = value,
			                 .starts = sim_primed(value & ~device->control),
			                 .stops = !sim_primed(value),
			                 .lowers = sim_primed(device->control & ~(uint32_t)value) };
	else if (address == 10)
		*effect = (struct effect){ .control = device->control,
			                   .stops = value == 2,
			                   .quickly = true,
			                   .resets = value == 1,
			                   .goes_remote = value == 3,
			                   .trips = value == 5 };
	return address == 0 || address == 10;
}

static unsigned sim_output(const struct device *device, enum output output)
{
	if (output == OUTPUT_REFERENCE)
		return device->settings[SIM_REFERENCE];
	return bit(device->settings[SIM_RELAYS], output == OUTPUT_EMERGENCY ? 15 : output);
}

const struct model model_sim = {
	.map = "sim",
	.flags = (1U << FLAG_COUNT) - 1,
	.start_tally = TALLY_START_SIM,
	.control = 0,
	.status = 1,
	.can_be_tripped = true,
	.reverses = true,
	.outputs = { SIM_RELAYS, SIM_RELAYS, SIM_RELAYS, SIM_REFERENCE },
	.rated_current = 200,
	.rated_current_step = 1,
	.read = sim_registers,
	.interpret = sim_interpret,
	.primed = sim_primed,
	.output = sim_output,
	.max_centihertz = max_centihertz,
};
