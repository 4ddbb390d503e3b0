/* Benshaw MX2: run is an edge in the word that also has the reset. It hides that it is in local. */
#include "simulation/plant/models/parts.h"

static bool mx_read(const struct device *device, uint32_t address, uint16_t *value)
{
	if (address == 19) {
		*value = (uint16_t)device->control;
	} else if (address == 20) {
		const unsigned flags = device_flags(device);

		*value = (uint16_t)(if_set(flags, FLAG_READY, 0) | if_set(flags, FLAG_RUNNING, 1) |
		                    if_set(flags, FLAG_AT_SPEED, 2) |
		                    if_set(flags, FLAG_TRIPPED, 4));
	} else if (address == 26) {
		*value = trip_code(device, 0);
	} else if (address >= 27 && address <= 30) {
		*value = amperes(device);
	} else if (address >= 34 && address <= 38) {
		*value = address == 38 ? device->thermal : DEVICE_VOLTS;
	} else {
		return read_setting(device, address, value);
	}
	return true;
}

static bool mx_interpret(const struct device *device, uint32_t address, uint16_t value,
                         struct effect *effect)
{
	const uint32_t rising = value & ~device->control;

	if (address != 19)
		return false;
	*effect = (struct effect){ .control = value,
		                   .starts = primed_by_bit_0(rising),
		                   .stops = !bit(value, 0),
		                   .resets = bit(rising, 1),
		                   .lowers = bit(device->control & ~(uint32_t)value, 0) };
	return true;
}

const struct model model_mx = {
	.map = "benshaw-mx",
	.flags = FLAG_READY | FLAG_RUNNING | FLAG_AT_SPEED | FLAG_TRIPPED,
	.start_tally = TALLY_START_MX,
	.control = 19,
	.status = 20,
	.stops_in_passing = true,
	.rated_current = 100,
	.rated_current_step = 10,
	.read = mx_read,
	.interpret = mx_interpret,
	.primed = primed_by_bit_0,
};
