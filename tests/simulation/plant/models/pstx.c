/* ABB PSTX: each bit of its telegrams is a coil. Every fieldbus task is done at once, and gives 0.
 */
#include "simulation/plant/models/parts.h"

#define PSTX_TELEGRAM COIL(0x100)

enum {
	PSTX_NOT_STOP = 1,
	PSTX_RESET = 2,
	PSTX_AUTO = 3,
	PSTX_EMERGENCY = 14,
	PSTX_TOGGLE = 15,
	PSTX_USER_TRIP = 16,
	PSTX_REMOTE = 17,
	PSTX_K4 = 21,
};

static unsigned pstx_motions(uint32_t telegram)
{
	static const enum signal motions[] = {
		[0] = SIGNAL_RUN,         [4] = SIGNAL_JOG_REVERSE,    [5] = SIGNAL_JOG_FORWARD,
		[7] = SIGNAL_MOTOR_1,     [8] = SIGNAL_MOTOR_2,        [9] = SIGNAL_MOTOR_3,
		[10] = SIGNAL_HEAT,       [11] = SIGNAL_HOLD,          [12] = SIGNAL_REVERSE,
		[18] = SIGNAL_CLEAN_AUTO, [19] = SIGNAL_CLEAN_FORWARD, [20] = SIGNAL_CLEAN_REVERSE,
	};

	return motions_in(telegram, motions, COUNT(motions));
}

static unsigned pstx_primed(uint32_t control)
{
	return bit(control, PSTX_NOT_STOP) && bit(control, PSTX_AUTO) ? pstx_motions(control) : 0;
}

static unsigned pstx_status(const struct device *device)
{
	const unsigned flags = device_flags(device);

	return if_set(flags, FLAG_READY, 2) | 1U << 3 |
	       (unsigned)bit(device->control, PSTX_TOGGLE) << 5 | if_set(flags, FLAG_RUNNING, 6) |
	       if_set(flags, FLAG_AT_SPEED, 7) | if_set(flags, FLAG_TRIPPED, 8) |
	       if_set(flags, FLAG_LOCAL, 11) |
	       if_set(device->motion == SIGNAL_REVERSE ? flags : 0, FLAG_RUNNING, 12) |
	       if_set(flags, FLAG_HEATING, 13) | if_set(flags, FLAG_HOLDING, 14);
}

static bool pstx_read(const struct device *device, uint32_t address, uint16_t *value)
{
	if (address - COIL(0) < 16)
		*value = bit(pstx_status(device), address - COIL(0));
	else if (address - PSTX_TELEGRAM < 32)
		*value = bit(device->control, address - PSTX_TELEGRAM);
	else if (address - INPUT(0x201) < 4)
		*value = (uint16_t)(10 * amperes(device));
	else if (address == INPUT(0x205) || address == INPUT(0x206))
		*value = address == INPUT(0x205) ? 10 * DEVICE_VOLTS : device->thermal;
	else if (address - INPUT(0x200) < 11)
		*value = address == INPUT(0x20A) ? trip_code(device, 0) : 0;
	else
		return false;
	return true;
}

static bool pstx_interpret(const struct device *device, uint32_t address, uint16_t value,
                           struct effect *effect)
{
	const uint32_t number = address - PSTX_TELEGRAM;
	const uint32_t before = device->control;
	uint32_t after;
	unsigned fallen;

	if (number >= 32)
		return false;
	after = (before & ~(1U << number)) | (uint32_t)value << number;
	fallen = pstx_motions(before & ~after);
	*effect = (struct effect){ .control = after,
		                   .starts = pstx_motions(after & ~before) |
		                             (pstx_primed(after) & ~pstx_primed(before)),
		                   .is_barred = !pstx_primed(after),
		                   .stops = (number == PSTX_NOT_STOP && !value) ||
		                            fallen & ~LATCHING & BIT(device->motion),
		                   .resets = bit(after & ~before, PSTX_RESET),
		                   .trips = bit(after & ~before, PSTX_USER_TRIP),
		                   .goes_remote = bit(after & ~before, PSTX_REMOTE),
		                   .lowers = fallen };
	return true;
}

static unsigned pstx_output(const struct device *device, enum output output)
{
	return bit(device->control, device->model->outputs[output] - PSTX_TELEGRAM);
}

const struct model model_pstx = {
	.map = "abb-pstx",
	.flags = FLAG_READY | FLAGS_ENERGISED | FLAG_AT_SPEED | FLAG_TRIPPED | FLAG_LOCAL,
	.start_tally = TALLY_START_PSTX,
	.control = PSTX_TELEGRAM,
	.status = COIL(6),
	.outputs = { PSTX_TELEGRAM + PSTX_K4, PSTX_TELEGRAM + PSTX_K4 + 1,
	             PSTX_TELEGRAM + PSTX_EMERGENCY },
	.can_be_tripped = true,
	.reverses = true,
	.read = pstx_read,
	.interpret = pstx_interpret,
	.primed = pstx_primed,
	.output = pstx_output,
};
