/* The real Modbus line, and at its far end a device with the registers of `sim` or of an MX. */
#include "scenario/prop_plant.h"

#include "modbus/line.h"

#include <string.h>

#define CHARACTER_US 573
#define TIMEOUT_US (60 * PROP_MS)
/* Far more than three timeouts. */
#define SURELY_SILENT_US (1000 * PROP_MS)

struct registers {
	uint16_t control, status, command;
	uint16_t motions; /* their bits in the control word */
};

static const struct registers mx = { 19, 20, 0xFFFF, 0x0001 };
static const struct registers sim = { 0, 1, 10, 0x3FFF };

static struct far_end {
	struct modbus_line line;
	struct modbus_unit unit;
	const struct registers *registers;

	uint8_t reply[MODBUS_REPLY_LIMIT];
	size_t reply_size;
	uint64_t reply_us;
	bool garbled, answers_start, answers_status;
	struct prop_status status;
} far;

static void attach(struct starter *starter, const struct modbus_map *map, bool is_mx)
{
	far = (struct far_end){ .registers = is_mx ? &mx : &sim, .reply_us = PROP_NEVER };
	prop_plant.control_word &= far.registers->motions;
	modbus_line_init(&far.line, &(struct modbus_wire){ .character_us = CHARACTER_US });
	modbus_line_add(&far.line, &far.unit,
	                &(struct modbus_unit_settings){ 1, map, TIMEOUT_US, 2 }, starter);
}

static uint16_t read_register(unsigned address)
{
	const struct prop_status status = far.status;

	if (address == far.registers->control)
		return prop_plant.control_word;
	if (address != far.registers->status)
		return 0;
	far.answers_status = true;
	return (uint16_t)(status.ready | status.energised << 1 | status.tripped << 4 |
	                  (status.stopping && far.registers == &sim) << 3);
}

static void write_control(uint16_t word, bool arrives, bool obeyed)
{
	static const enum prop_signal motions[] = {
		SIGNAL_RUN,           SIGNAL_RUN,           SIGNAL_RUN,     SIGNAL_REVERSE,
		SIGNAL_MOTOR_1,       SIGNAL_MOTOR_2,       SIGNAL_MOTOR_3, SIGNAL_JOG_FORWARD,
		SIGNAL_JOG_REVERSE,   SIGNAL_HEAT,          SIGNAL_HOLD,    SIGNAL_CLEAN_AUTO,
		SIGNAL_CLEAN_FORWARD, SIGNAL_CLEAN_REVERSE,
	};
	const unsigned rising = word & ~(unsigned)prop_plant.control_word;
	const bool stops = !(word & far.registers->motions);

	if (stops) {
		prop_rules_stop_sent();
		prop_rules_stop_ended();
	} else {
		prop_rules_other_sent();
	}
	if (!arrives)
		return;
	prop_plant.control_word = word;
	if (stops && obeyed)
		prop_plant_stop(false);
	if (far.registers == &mx && rising & 2)
		prop_plant.tripped = false;
	for (size_t bit = 0; bit < PROP_COUNT(motions); bit++) {
		if (!((rising & far.registers->motions) >> bit & 1))
			continue;
		prop_rules_start_sent(motions[bit]);
		far.answers_start = true;
		if (obeyed)
			prop_plant_start();
	}
}

static void write_register(unsigned address, uint16_t value, enum prop_fate fate)
{
	const bool obeyed = fate == FATE_GOOD || fate == FATE_REPLY_LOST;

	if (address == far.registers->control) {
		write_control(value, obeyed || fate == FATE_IGNORED, obeyed);
	} else if (address == far.registers->command && value == 2) {
		prop_rules_stop_sent();
		prop_rules_stop_ended();
		if (obeyed)
			prop_plant_stop(true);
	} else {
		prop_rules_other_sent();
		if (obeyed && address == far.registers->command && value == 1)
			prop_plant.tripped = false;
	}
}

/* Returns the size of the reply without its CRC. */
static size_t serve(const uint8_t *frame, enum prop_fate fate)
{
	const unsigned address = (unsigned)(frame[2] << 8 | frame[3]);
	const uint8_t *value = frame + (frame[1] == 16 ? 7 : 4);
	const size_t count = frame[5];

	memcpy(far.reply, frame, 6);
	if (frame[1] > 4)
		write_register(address, (uint16_t)(value[0] << 8 | value[1]), fate);
	if (fate == FATE_REFUSED) {
		far.reply[1] |= 0x80;
		far.reply[2] = prop_chance(50) ? 4 : 6; /* failure, busy */
		return 3;
	}
	if (frame[1] > 4)
		return 6;
	far.reply[2] = (uint8_t)(2 * count);
	for (size_t i = 0; i < count; i++) {
		const uint16_t word = read_register(address + (unsigned)i);

		far.reply[3 + 2 * i] = (uint8_t)(word >> 8);
		far.reply[4 + 2 * i] = (uint8_t)word;
	}
	return 3 + 2 * count;
}

static void transmit(const uint8_t *frame, size_t frame_size)
{
	const enum prop_fate fate = prop_plant_fate();
	size_t size;
	uint16_t crc;

	prop_trace("modbus: fate", fate, frame, frame_size - 2);
	far.answers_start = far.answers_status = false;
	far.status = prop_plant_status();
	/* An MX shows a deceleration as running. */
	far.status.stopping &= far.registers == &sim;
	size = serve(frame, fate);
	if (fate == FATE_REQUEST_LOST || (fate == FATE_REPLY_LOST && prop_chance(50)))
		return;
	crc = modbus_rtu_crc(far.reply, size);
	far.reply[size++] = (uint8_t)crc;
	far.reply[size++] = (uint8_t)(crc >> 8);
	far.garbled = fate == FATE_REPLY_LOST;
	if (far.garbled) {
		far.reply[size - 1] ^= 0x55;
		far.answers_start = far.answers_status = false;
	}
	far.reply_size = size;
	far.reply_us = prop.now_us + (frame_size + size) * CHARACTER_US +
	               prop_below((size_t)prop_earlier(prop_plant.slowest_us, TIMEOUT_US / 2));
}

static bool was_told(void)
{
	const bool told = far.unit.told;

	far.unit.told = false;
	return told;
}

static bool receive(void)
{
	if (prop.now_us < far.reply_us)
		return false;
	far.reply_us = PROP_NEVER;
	prop_trace("modbus: reply", 0, far.reply, far.reply_size - 2);
	if (far.answers_start)
		prop_rules_start_ended(false);
	if (far.answers_status)
		prop_rules_status(far.status);
	if (!far.garbled)
		prop_rules_alive();
	modbus_line_receive(&far.line, far.reply, far.reply_size, prop.now_us);
	return was_told();
}

static bool send(uint64_t *deadline_us)
{
	const uint8_t *frame = NULL;
	const size_t size = modbus_line_advance(&far.line, &frame, prop.now_us);

	if (size > 0)
		transmit(frame, size);
	*deadline_us = prop_earlier(far.line.deadline_us, far.reply_us);
	return was_told();
}

const struct prop_backend prop_modbus_backend = { SURELY_SILENT_US, false, attach, receive, send };
