/* Siemens 3RW5: single bits, a reset that must be held, and no address that it does not define. */
#include "simulation/plant/models/parts.h"

#define SIRIUS_STATUS COIL(0x8000)
#define SIRIUS_COMMANDS COIL(0x8200)
#define SIRIUS_CURRENTS 0x880F
#define RESET_BIT 3
#define LEAST_RESET_US (20 * MS)

static uint32_t sirius_status(const struct device *device)
{
	const unsigned flags = device_flags(device);
	const unsigned is_starting = device->phase == MOTOR_RAMPING;

	return if_set(flags, FLAG_READY, 0x00) | if_set(flags, FLAG_RUNNING, 0x01) |
	       if_set(flags, FLAG_TRIPPED, 0x02) | if_set(flags, FLAG_LOCAL, 0x0E) |
	       is_starting << 0x0F | if_set(flags, FLAG_STOPPING, 0x0F) |
	       if_set(flags, FLAG_RUNNING, 0x10) | is_starting << 0x14 |
	       if_set(flags, FLAG_AT_SPEED, 0x15) | if_set(flags, FLAG_STOPPING, 0x16) |
	       if_set(flags, FLAG_TRIPPED, 0x1C);
}

static bool sirius_read(const struct device *device, uint32_t address, uint16_t *value)
{
	/* Functions 3 and 4 read the same registers. */
	const uint32_t word =
		(address >= INPUT(0) ? address - INPUT(0) : address) - SIRIUS_CURRENTS;

	if (address - SIRIUS_STATUS < 32)
		*value = bit(sirius_status(device), address - SIRIUS_STATUS);
	else if (address - SIRIUS_COMMANDS < 16)
		*value = bit(device->control, address - SIRIUS_COMMANDS);
	else if (word < 6)
		*value = word % 2 ? (uint16_t)(100 * amperes(device)) : 0;
	else
		return false;
	return true;
}

static bool sirius_interpret(const struct device *device, uint32_t address, uint16_t value,
                             struct effect *effect)
{
	const uint32_t number = address - SIRIUS_COMMANDS;
	const uint32_t before = device->control;
	const bool was_held = run.now_us >= device->reset_us + LEAST_RESET_US;
	uint32_t after;

	if (number >= 16)
		return false;
	after = (before & ~(1U << number)) | (uint32_t)value << number;
	*effect = (struct effect){ .control = after,
		                   .starts = primed_by_bit_0(after & ~before),
		                   .stops = number == 0 && !value,
		                   .lowers = bit(before & ~after, 0),
		                   .holds_reset = bit(after & ~before, RESET_BIT),
		                   .resets = bit(before & ~after, RESET_BIT) && was_held,
		                   .is_hasty = bit(before & ~after, RESET_BIT) && !was_held };
	return true;
}

const struct model model_3rw5 = {
	.map = "siemens-3rw5",
	.flags = FLAG_READY | FLAG_RUNNING | FLAG_AT_SPEED | FLAG_STOPPING | FLAG_TRIPPED |
	         FLAG_LOCAL,
	.later_flags = FLAG_AT_SPEED | FLAG_STOPPING,
	.start_tally = TALLY_START_3RW5,
	.control = SIRIUS_COMMANDS,
	.status = SIRIUS_STATUS + 1,
	.is_ready_while_running = true,
	.lacks_mean_current = true,
	.read = sirius_read,
	.interpret = sirius_interpret,
	.primed = primed_by_bit_0,
};
