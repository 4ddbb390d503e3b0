/* What the models of starters share. Their addresses are those on the wire: 40001 is 0. */
#ifndef TESTS_SIMULATION_MODELS_PARTS_H
#define TESTS_SIMULATION_MODELS_PARTS_H

#include "simulation/plant/device.h"

static inline bool bit(uint32_t word, unsigned number)
{
	return word >> number & 1;
}

static inline unsigned if_set(unsigned flags, enum flag flag, unsigned number)
{
	return flags & flag ? 1U << number : 0;
}

static inline uint16_t amperes(const struct device *device)
{
	return device->phase > MOTOR_ABOUT_TO_START ? device->amperes : 0;
}

static inline unsigned max_centihertz(const struct device *device)
{
	return device->unit % 2 ? 6000 : 8750;
}

static inline uint16_t trip_code(const struct device *device, uint16_t none)
{
	return device->tripped ? DEVICE_TRIP_CODE : none;
}

static inline bool read_setting(const struct device *device, uint32_t address, uint16_t *value)
{
	*value = device_setting(device, address);
	return address < COIL(0);
}

/* `motions` has a signal for each bit of the word, from the lowest. */
static inline unsigned motions_in(uint32_t word, const enum signal *motions, size_t count)
{
	unsigned high = 0;

	for (unsigned i = 0; word >> i && i < count; i++)
		if (bit(word, i) && motions[i])
			high |= BIT(motions[i]);
	return high;
}

static inline unsigned never_primed(uint32_t control)
{
	(void)control;
	return 0;
}

static inline unsigned primed_by_bit_0(uint32_t control)
{
	return bit(control, 0) ? BIT(SIGNAL_RUN) : 0;
}

#endif
