#include "rigs/modbus_rig.h"

#include <stdio.h>
#include <string.h>

#include "common/map/map_file.h"
#include "common/message/problem.h"
#include "common/settings/settings.h"
#include "time/compare.h"

#define COUNT(array) (sizeof(array) / sizeof((array)[0]))

struct modbus_rig modbus_rig;
static struct modbus_rig *const rig = &modbus_rig;

static bool load_map(const char *map, struct problem *problem)
{
	char text[PATH_MAX];
	struct settings *settings;
	bool good;

	if (!strchr(map, '='))
		return map_file_find(map, NULL, text, problem) &&
		       map_file_load(text, &rig->map, problem);
	snprintf(text, sizeof(text), "%s", map);
	for (char *quote; (quote = strchr(text, '\''));)
		*quote = '"';
	settings = settings_parse("map", text, strlen(text), problem);
	good = settings && map_file_read(settings, &rig->map, problem);
	settings_free(settings);
	return good;
}

struct rig_device *modbus_rig_begin(const char *map, size_t device_count)
{
	struct problem problem;

	memset(rig, 0, sizeof(*rig));
	rig->now_us = 1000000;
	rig->device_count = device_count;
	if (!load_map(map, &problem))
		fail_msg("%s", problem.text);
	modbus_line_init(&rig->line, &(struct modbus_wire){ .character_us = RIG_CHARACTER_US });
	for (size_t i = 0; i < device_count; i++) {
		struct rig_device *device = &rig->devices[i];
		const struct modbus_unit_settings settings = { (uint8_t)(i + 1), &rig->map,
			                                       RIG_TIMEOUT_US, 2 };

		HOLDING(device, MX_STATUS) = MX_READY;
		starter_init(&device->starter, &(struct starter_policy){ 0 });
		modbus_line_add(&rig->line, &device->unit, &settings, &device->starter);
	}
	return rig->devices;
}

struct rig_device *modbus_rig_connect(const char *map, size_t device_count)
{
	modbus_rig_begin(map, device_count);
	for (size_t i = 0; i < device_count; i++) {
		starter_io_opened(&rig->devices[i].starter, STARTER_RUN | STARTER_RESET);
		modbus_rig_output(&rig->devices[i], 0);
	}
	modbus_rig_run(2000 + 500 * (unsigned)device_count);
	rig->log_size = 0;
	return rig->devices;
}

static void act_as_mx(struct rig_device *device, uint16_t before)
{
	const uint16_t control = HOLDING(device, MX_CONTROL);
	uint16_t *status = &HOLDING(device, MX_STATUS);

	if (control & ~before & MX_RESET) {
		device->resets++;
		*status = *status & MX_FAULT ? MX_READY : *status;
	}
	device->starts += control & ~before & MX_RUN;
	if (control & ~before & MX_RUN && !(*status & MX_FAULT))
		*status |= MX_RUNNING;
	if (~control & before & MX_RUN)
		*status &= (uint16_t)~MX_RUNNING;
}

static uint16_t word_at(const uint8_t *bytes)
{
	return (uint16_t)(bytes[0] << 8 | bytes[1]);
}

static struct rig_message parse(const uint8_t *frame)
{
	struct rig_message message = { rig->now_us,        frame[0],           frame[1],
		                       word_at(frame + 2), word_at(frame + 4), 0,
		                       frame[1] > 4 };

	if (message.function == 5 || message.function == 6) {
		message.value = message.function == 5 ? message.count == 0xFF00 : message.count;
		message.count = 1;
	} else if (message.write) {
		message.value = message.function == 15 ? frame[7] : word_at(frame + 7);
	}
	return message;
}

/* Carries out a message, and returns the size of its reply without the CRC. */
static size_t serve(struct rig_device *device, const struct rig_message *message,
                    const uint8_t *frame, uint8_t *reply)
{
	const uint16_t before = HOLDING(device, MX_CONTROL);
	const bool of_bits = message->function <= 2 || message->function % 10 == 5;
	uint16_t *words = (of_bits ? device->coils : device->registers) + message->address;

	assert_true(message->address + message->count <= RIG_REGISTERS);
	memcpy(reply, frame, message->write ? 6 : 2);
	if (device->bad_register - 40001 - message->address < message->count) {
		reply[1] |= 0x80;
		reply[2] = device->exception;
		return device->exception ? 3 : 0;
	}
	if (message->write) {
		words[0] = message->value;
		for (size_t i = 1; i < message->count; i++)
			words[i] = word_at(frame + 7 + 2 * i);
		act_as_mx(device, before);
		return 6;
	}
	reply[2] = (uint8_t)(of_bits ? (message->count + 7) / 8 : 2 * message->count);
	for (size_t i = 0; i < message->count; i++) {
		if (of_bits) {
			reply[3 + i / 8] |= (uint8_t)(words[i] << i % 8);
		} else {
			reply[3 + 2 * i] = (uint8_t)(words[i] >> 8);
			reply[4 + 2 * i] = (uint8_t)words[i];
		}
	}
	return 3U + reply[2];
}

static void queue(const uint8_t *bytes, size_t size, uint64_t at_us)
{
	struct rig_delivery *delivery = &rig->deliveries[rig->delivery_count++];

	assert_true(rig->delivery_count < COUNT(rig->deliveries));
	*delivery = (struct rig_delivery){ .at_us = at_us, .size = size };
	memcpy(delivery->bytes, bytes, size);
}

static void transmit(const uint8_t *frame, size_t frame_size)
{
	const struct rig_message message = parse(frame);
	const uint64_t heard_us = rig->now_us + frame_size * RIG_CHARACTER_US;
	struct rig_device *device = &rig->devices[message.unit - 1];
	uint8_t reply[MODBUS_REPLY_LIMIT] = { 0 };
	size_t size;
	uint16_t crc;

	assert_true(rig->log_size < COUNT(rig->log));
	rig->log[rig->log_size++] = message;
	if (rig->adapter_echoes)
		queue(frame, frame_size, heard_us);
	if (device->script)
		device->script(device, &message);
	size = device->dead ? 0 : serve(device, &message, frame, reply);
	if (!size || device->mute)
		return;
	crc = modbus_rtu_crc(reply, size);
	reply[size++] = (uint8_t)crc;
	reply[size++] = (uint8_t)(crc >> 8);
	/* However late, a device answers in order. */
	if (device->busy_until_us < heard_us + device->delay_us)
		device->busy_until_us = heard_us + device->delay_us;
	device->busy_until_us += RIG_GAP_US + size * RIG_CHARACTER_US;
	queue(reply, size, device->busy_until_us);
}

/* Does all that is due, and returns when something next is. */
static uint64_t settle(void)
{
	uint64_t next_us = STARTER_NEVER;
	const uint8_t *frame = NULL;
	size_t kept = 0;
	size_t size;

	for (size_t i = 0; i < rig->delivery_count; i++) {
		const struct rig_delivery delivery = rig->deliveries[i];

		if (delivery.at_us <= rig->now_us)
			modbus_line_receive(&rig->line, delivery.bytes, delivery.size, rig->now_us);
		else
			rig->deliveries[kept++] = delivery;
	}
	rig->delivery_count = kept;
	size = modbus_line_advance(&rig->line, &frame, rig->now_us);
	if (size)
		transmit(frame, size);
	for (size_t i = 0; i < rig->device_count; i++)
		next_us = time_earlier(next_us,
		                       starter_advance(&rig->devices[i].starter, rig->now_us));
	for (size_t i = 0; i < rig->delivery_count; i++)
		next_us = time_earlier(next_us, rig->deliveries[i].at_us);
	/* The line neither spins nor falls asleep. */
	assert_in_range(rig->line.deadline_us, rig->now_us + 1, rig->now_us + 1000000);
	return time_earlier(next_us, rig->line.deadline_us);
}

void modbus_rig_run(unsigned milliseconds)
{
	const uint64_t end_us = rig->now_us + milliseconds * UINT64_C(1000);

	while (rig->now_us < end_us)
		rig->now_us = time_earlier(settle(), end_us);
}

const struct rig_message *modbus_rig_step(void)
{
	const size_t before = rig->log_size;

	for (uint64_t next_us = settle(); rig->log_size == before; next_us = settle())
		rig->now_us = next_us;
	return &rig->log[before];
}

void modbus_rig_output(struct rig_device *device, unsigned levels)
{
	starter_io_data(&device->starter, levels, rig->now_us);
}

const struct starter_status *modbus_rig_status(struct rig_device *device)
{
	return starter_status(&device->starter, rig->now_us);
}

int32_t modbus_rig_peek(const struct rig_device *device, enum starter_point point)
{
	int32_t value = 0;

	if (!starter_peek(&device->starter, point, &value))
		fail_msg("%s has not been read", starter_points[point].name);
	return value;
}

bool modbus_rig_is_silent(struct rig_device *device)
{
	return modbus_rig_status(device)->fault.cause == STARTER_CAUSE_STARTER_LINK;
}

static struct starter_ask ask(bool resumed)
{
	return (struct starter_ask){ .resumed = resumed,
		                     .number = rig->number,
		                     .now_us = rig->now_us };
}

enum starter_result modbus_rig_read(struct rig_device *device, enum starter_point point,
                                    int32_t *value)
{
	enum starter_result result;

	for (bool resumed = false; (result = starter_read(&device->starter, point, value,
	                                                  ask(resumed))) == STARTER_PENDING;
	     resumed = true)
		modbus_rig_run(1);
	return result;
}

enum starter_result modbus_rig_write(struct rig_device *device, enum starter_point point,
                                     int32_t value)
{
	enum starter_result result;

	for (bool resumed = false; (result = starter_write(&device->starter, point, value,
	                                                   ask(resumed))) == STARTER_PENDING;
	     resumed = true)
		modbus_rig_run(1);
	return result;
}

const char *modbus_rig_writes(void)
{
	static char text[1024];
	int size = 0;

	text[0] = '\0';
	for (size_t i = 0; i < rig->log_size && size < 1000; i++) {
		const struct rig_message *message = &rig->log[i];

		if (message->write)
			size += sprintf(text + size, "%s%d:%d=%X", size ? " " : "",
			                message->function, message->address, message->value);
	}
	rig->log_size = 0;
	return text;
}
