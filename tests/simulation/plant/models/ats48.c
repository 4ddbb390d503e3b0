/* Schneider ATS48: the DRIVECOM chart. It insists on 7 between 6 and 15, and 6 takes it a while. */
#include "simulation/plant/models/parts.h"

enum {
	ATS48_CONTROL = 400,
	ATS48_STATUS = 458,
	ATS48_RATED_CURRENT = 4026,
	ATS48_VOLTAGE = 4055,
	ATS48_CURRENT = 4062,
	ATS48_THERMAL = 4064,
	ATS48_LAST_FAULT = 4200,
};

enum {
	WORD_SHUT_DOWN = 6,
	WORD_SWITCH_ON = 7,
	WORD_RUN = 15,
	RESET_BIT = 7,
};

enum {
	STATE_FAULT = 0x08,
	STATE_READY = 0x21,
	STATE_SWITCHED_ON = 0x23,
	STATE_RUNNING = 0x27,
	STATE_DISABLED = 0x40,
	/* The chart's masks leave these out. */
	OTHER_BITS = 0x0210,
};

static unsigned ats48_state(const struct device *device)
{
	const unsigned flags = device_flags(device);

	if (flags & (FLAG_TRIPPED | FLAG_RUNNING))
		return flags & FLAG_TRIPPED ? STATE_FAULT : STATE_RUNNING;
	if (device->unpowered || run.now_us < device->prepared_us)
		return STATE_DISABLED;
	return bit(device->control, 0) ? STATE_SWITCHED_ON : STATE_READY;
}

static bool ats48_read(const struct device *device, uint32_t address, uint16_t *value)
{
	if (address == ATS48_CONTROL)
		*value = (uint16_t)device->control;
	else if (address == ATS48_STATUS)
		*value = (uint16_t)(ats48_state(device) | OTHER_BITS);
	else if (address == ATS48_CURRENT)
		*value = (uint16_t)(10 * amperes(device));
	else if (address == ATS48_VOLTAGE || address == ATS48_THERMAL)
		*value = address == ATS48_VOLTAGE ? DEVICE_VOLTS : device->thermal;
	else if (address == ATS48_LAST_FAULT)
		*value = DEVICE_TRIP_CODE; /* it stays after a reset */
	else
		return read_setting(device, address, value);
	return true;
}

static bool ats48_interpret(const struct device *device, uint32_t address, uint16_t value,
                            struct effect *effect)
{
	const bool is_prepared = run.now_us >= device->prepared_us;

	if (address != ATS48_CONTROL)
		return false;
	*effect = (struct effect){
		.control = value,
		.starts = value == WORD_RUN ? BIT(SIGNAL_RUN) : 0,
		.is_barred = !is_prepared || device->control != WORD_SWITCH_ON,
		.stops = value != WORD_RUN,
		.quickly = value != WORD_SWITCH_ON,
		.resets = bit(value & ~device->control, RESET_BIT),
		.lowers = device->control == WORD_RUN && value != WORD_RUN,
		.prepares = value == WORD_SHUT_DOWN,
		.disables = !bit(value, 1),
		.is_hasty = value == WORD_RUN && !is_prepared && device->prepared_us != NEVER,
	};
	return true;
}

const struct model model_ats48 = {
	.map = "schneider-ats48",
	.flags = FLAG_READY | FLAG_RUNNING | FLAG_TRIPPED,
	.start_tally = TALLY_START_ATS48,
	.control = ATS48_CONTROL,
	.status = ATS48_STATUS,
	.rated_current = ATS48_RATED_CURRENT,
	.rated_current_step = 1,
	.has_one_status_word = true,
	.stops_in_passing = true,
	.is_ready_while_running = true,
	.hides_mains = true,
	.read = ats48_read,
	.interpret = ats48_interpret,
	.primed = never_primed,
};
