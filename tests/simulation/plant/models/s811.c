/* Eaton S811+: run is a level in a word that must be written every 2 s. */
#include "simulation/plant/models/parts.h"

/* Each is one less than the number that the manual prints. */
enum {
	S811_STATUS = 299,
	S811_VOLTAGES = 307,
	S811_AMPERES = 335,
	S811_DECIAMPERES = 339,
	S811_FAULT = 379,
	S811_CONTROL = 500,
	S811_RATED_CURRENT = 601,
};

#define RESET_BIT 3

static bool s811_read(const struct device *device, uint32_t address, uint16_t *value)
{
	const unsigned flags = device_flags(device);

	if (address == S811_CONTROL)
		*value = (uint16_t)device->control;
	else if (address == S811_STATUS)
		*value = (uint16_t)(if_set(flags, FLAG_RUNNING, 0) | if_set(flags, FLAG_READY, 2) |
		                    if_set(flags, FLAG_LOCAL, 4) | if_set(flags, FLAG_TRIPPED, 5) |
		                    if_set(flags, FLAG_AT_SPEED, 7));
	else if (address - S811_VOLTAGES < 3)
		*value = DEVICE_VOLTS;
	else if (address - S811_AMPERES < 8)
		*value = (uint16_t)(amperes(device) * (address < S811_DECIAMPERES ? 1 : 10));
	else if (address == S811_FAULT)
		*value = trip_code(device, 0);
	else
		return read_setting(device, address, value);
	return true;
}

static bool s811_interpret(const struct device *device, uint32_t address, uint16_t value,
                           struct effect *effect)
{
	const uint32_t rising = value & ~device->control;
	const bool resets = bit(rising, RESET_BIT);

	if (address != S811_CONTROL)
		return false;
	*effect = (struct effect){ .control = value,
		                   .starts = primed_by_bit_0(resets && device->tripped ? value
		                                                                       : rising),
		                   .stops = !bit(value, 0),
		                   .resets = resets,
		                   .lowers = bit(device->control & ~(uint32_t)value, 0) };
	return true;
}

const struct model model_s811 = {
	.map = "eaton-s811",
	.flags = FLAG_READY | FLAG_RUNNING | FLAG_AT_SPEED | FLAG_TRIPPED | FLAG_LOCAL,
	.start_tally = TALLY_START_S811,
	.control = S811_CONTROL,
	.status = S811_STATUS,
	.rated_current = S811_RATED_CURRENT,
	.rated_current_step = 1,
	.has_one_status_word = true,
	.stops_in_passing = true,
	.is_ready_while_running = true,
	.runs_by_level = true,
	.watchdog_ms = 2000,
	.read = s811_read,
	.interpret = s811_interpret,
	.primed = primed_by_bit_0,
};
