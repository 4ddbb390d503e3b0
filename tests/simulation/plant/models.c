/* The registers of four starters. Addresses are those on the wire: 40001 is 0. */
#include "simulation/plant/device.h"

static bool bit(uint32_t word, unsigned number)
{
	return word >> number & 1;
}

static unsigned if_set(unsigned flags, enum flag flag, unsigned number)
{
	return flags & flag ? 1U << number : 0;
}

static uint16_t amperes(const struct device *device)
{
	return device->phase > MOTOR_ABOUT_TO_START ? device->amperes : 0;
}

static uint16_t trip_code(const struct device *device, uint16_t none)
{
	return device->tripped ? DEVICE_TRIP_CODE : none;
}

static bool read_setting(const struct device *device, uint32_t address, uint16_t *value)
{
	*value = address < DEVICE_SETTINGS ? device->settings[address] : 0;
	return address < COIL(0);
}

/* `motions` has a signal for each bit of the word, from the lowest. */
static unsigned motions_in(uint32_t word, const enum signal *motions, size_t count)
{
	unsigned high = 0;

	for (unsigned i = 0; word >> i && i < count; i++)
		if (bit(word, i) && motions[i])
			high |= BIT(motions[i]);
	return high;
}

/* Benshaw MX2: run is an edge in the word that also has the reset. It hides that it is in local. */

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

static unsigned mx_primed(uint32_t control)
{
	return bit(control, 0) ? BIT(SIGNAL_RUN) : 0;
}

static bool mx_interpret(const struct device *device, uint32_t address, uint16_t value,
                         struct effect *effect)
{
	const uint32_t rising = value & ~device->control;

	if (address != 19)
		return false;
	*effect = (struct effect){ .control = value,
		                   .starts = mx_primed(rising),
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
	.rated_current = 100,
	.rated_current_step = 10,
	.read = mx_read,
	.interpret = mx_interpret,
	.primed = mx_primed,
};

/* AuCom's legacy map: a command is a value, which acts whenever it is written. */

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

static unsigned aucom_primed(uint32_t control)
{
	(void)control;
	return 0;
}

const struct model model_aucom = {
	.map = "aucom-legacy",
	.flags = FLAG_READY | FLAG_RUNNING | FLAG_AT_SPEED | FLAG_STOPPING | FLAG_TRIPPED,
	.start_tally = TALLY_START_AUCOM,
	.control = 1,
	.status = 2,
	.read = aucom_read,
	.interpret = aucom_interpret,
	.primed = aucom_primed,
};

/* What devicenet-sim serves: a bit for each motion, relays, an emergency mode and a reference. */

#define SIM_RELAYS 20
#define SIM_REFERENCE 23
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
	.outputs = { SIM_RELAYS, SIM_RELAYS, SIM_RELAYS, SIM_REFERENCE },
	.rated_current = 200,
	.rated_current_step = 1,
	.read = sim_registers,
	.interpret = sim_interpret,
	.primed = sim_primed,
	.output = sim_output,
};

/* ABB PSTX: each bit of its telegrams is a coil. Every fieldbus task is done at once, and gives 0.
 */

#define PSTX_TELEGRAM COIL(0x100)

enum {
	PSTX_NOT_STOP = 1,
	PSTX_RESET = 2,
	PSTX_AUTO = 3,
	PSTX_EMERGENCY = 14,
	PSTX_TOGGLE = 15,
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
	.read = pstx_read,
	.interpret = pstx_interpret,
	.primed = pstx_primed,
	.output = pstx_output,
};
