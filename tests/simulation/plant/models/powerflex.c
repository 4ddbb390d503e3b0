/*
 * Allen-Bradley PowerFlex 525: a command word that cannot be read, whose start and clear act on an
 * edge, and a reference in 0.01 Hz.
 */
#include "simulation/plant/models/parts.h"

enum {
	POWERFLEX_MAX_FREQUENCY = 44,
	POWERFLEX_COMMAND = 0x2000,
	POWERFLEX_REFERENCE = 0x2001,
	POWERFLEX_STATUS = 0x2100,
	POWERFLEX_FAULT = 0x2101,
	POWERFLEX_CURRENT = 0x2104,
	POWERFLEX_LAST = 0x2106,
};

enum {
	STOP_BIT,
	START_BIT,
	JOG_BIT,
	CLEAR_BIT,
	FORWARD_BIT,
	REVERSE_BIT,
};

static uint16_t powerflex_status(const struct device *device)
{
	const unsigned flags = device_flags(device);
	const bool is_forward =
		device->motion != SIGNAL_REVERSE && device->motion != SIGNAL_JOG_REVERSE;

	return (uint16_t)(if_set(flags, FLAG_READY, 0) | if_set(flags, FLAG_RUNNING, 1) |
	                  (is_forward ? 3U << 2 : 0) |
	                  (device->phase == MOTOR_RAMPING ? 1U << 4 : 0) |
	                  (device->phase == MOTOR_DECELERATING ? 1U << 5 : 0) |
	                  if_set(flags, FLAG_TRIPPED, 7) | if_set(flags, FLAG_AT_SPEED, 8) |
	                  1U << 9 | if_set(~flags, FLAG_LOCAL, 10));
}

static bool powerflex_read(const struct device *device, uint32_t address, uint16_t *value)
{
	if (address == POWERFLEX_MAX_FREQUENCY)
		*value = (uint16_t)max_centihertz(device);
	else if (address == POWERFLEX_STATUS)
		*value = powerflex_status(device);
	else if (address == POWERFLEX_FAULT)
		*value = trip_code(device, 0);
	else if (address > POWERFLEX_FAULT && address <= POWERFLEX_LAST)
		*value = address == POWERFLEX_CURRENT ? (uint16_t)(100 * amperes(device))
		         : address == POWERFLEX_LAST  ? 10 * DEVICE_VOLTS
		                                      : 0;
	else
		return address != POWERFLEX_COMMAND && read_setting(device, address, value);
	return true;
}

static bool powerflex_interpret(const struct device *device, uint32_t address, uint16_t value,
                                struct effect *effect)
{
	const bool is_reverse = bit(value, REVERSE_BIT);
	const uint32_t rising = value & ~device->control;
	const uint32_t falling = device->control & ~(uint32_t)value;
	const bool ends_jog = bit(falling, JOG_BIT) && (device->motion == SIGNAL_JOG_FORWARD ||
	                                                device->motion == SIGNAL_JOG_REVERSE);

	if (address != POWERFLEX_COMMAND)
		return false;
	*effect = (struct effect){ .control = value,
		                   .is_barred = bit(value, STOP_BIT) ||
		                                !(bit(rising, START_BIT) || bit(rising, JOG_BIT)),
		                   .stops = bit(value, STOP_BIT) || ends_jog,
		                   .resets = bit(rising, CLEAR_BIT),
		                   .lowers = bit(falling, START_BIT) || bit(falling, JOG_BIT) };
	if (bit(value, START_BIT))
		effect->starts |= BIT(is_reverse ? SIGNAL_REVERSE : SIGNAL_RUN);
	if (bit(value, JOG_BIT))
		effect->starts |= BIT(is_reverse ? SIGNAL_JOG_REVERSE : SIGNAL_JOG_FORWARD);
	return true;
}

static unsigned powerflex_output(const struct device *device, enum output output)
{
	const unsigned most = max_centihertz(device);

	return (device_setting(device, device->model->outputs[output]) * 10000U + most / 2) / most;
}

const struct model model_powerflex = {
	.map = "powerflex-525",
	.flags = FLAG_READY | FLAG_RUNNING | FLAG_AT_SPEED | FLAG_TRIPPED | FLAG_LOCAL,
	.start_tally = TALLY_START_POWERFLEX,
	.control = POWERFLEX_COMMAND,
	.status = POWERFLEX_STATUS,
	.outputs = { [OUTPUT_REFERENCE] = POWERFLEX_REFERENCE },
	.has_one_status_word = true,
	.stops_in_passing = true,
	.reverses = true,
	.is_ready_while_running = true,
	.read = powerflex_read,
	.interpret = powerflex_interpret,
	.primed = never_primed,
	.output = powerflex_output,
	.max_centihertz = max_centihertz,
};
