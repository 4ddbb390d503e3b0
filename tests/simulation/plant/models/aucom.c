/* AuCom's legacy map: a command is a value, which acts whenever it is written. */
#include "simulation/plant/models/parts.h"

static uint16_t aucom_state(unsigned flags)
{
	if (flags & FLAG_TRIPPED)
		return 6;
	if (flags & FLAG_RUNNING)
		return flags & FLAG_STOPPING ? 4 : flags & FLAG_AT_SPEED ? 3 : 2;
	return flags & FLAG_READY ? 1 : 5;
}

static bool aucom_read(const struct device *device, uint32_t address, uint16_t *value)
{
	if (address == 2)
		*value = aucom_state(device_flags(device)) | 0x50;
	else if (address == 3)
		*value = trip_code(device, 255);
	else if (address == 4)
		*value = amperes(device);
	else if (address == 5)
		*value = device->thermal;
	else
		return address > 1 && read_setting(device, address, value);
	return true;
}

static bool aucom_interpret(const struct device *device, uint32_t address, uint16_t value,
                            struct effect *effect)
{
	(void)device;
	if (address != 1)
		return false;
	*effect =
		(struct effect){ .starts = value == 1 || value == 6 || value == 7 ? BIT(SIGNAL_RUN)
		                                                                  : 0,
		                 .stops = value == 2 || value == 4,
		                 .quickly = value == 4,
		                 .resets = value == 3,
		                 .trips = value == 5 };
	return true;
}

const struct model model_aucom = {
	.map = "aucom-legacy",
	.flags = FLAG_READY | FLAG_RUNNING | FLAG_AT_SPEED | FLAG_STOPPING | FLAG_TRIPPED,
	.start_tally = TALLY_START_AUCOM,
	.control = 1,
	.status = 2,
	.has_one_status_word = true,
	.can_be_tripped = true,
	.read = aucom_read,
	.interpret = aucom_interpret,
	.primed = never_primed,
};
