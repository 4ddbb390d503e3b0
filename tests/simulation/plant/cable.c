#include "simulation/plant/cable.h"
#include "time/compare.h"

#include <string.h>

static uint16_t checksum(const uint8_t *bytes, size_t size)
{
	static uint16_t table[256];
	uint16_t sum = 0xFFFF;

	for (unsigned i = 1; i < 256 && !table[255]; i++) {
		table[i] = (uint16_t)i;
		for (unsigned shifts = 0; shifts < 8; shifts++)
			table[i] = (uint16_t)(table[i] >> 1 ^ (table[i] & 1 ? 0xA001 : 0));
	}
	for (size_t i = 0; i < size; i++)
		sum = sum >> 8 ^ table[(sum ^ bytes[i]) & 0xFF];
	return sum;
}

/* Of the reply that the request asks for. */
static size_t expected_size(const uint8_t *frame)
{
	if (frame[1] > 4)
		return 8;
	return 5 + (frame[1] <= 2 ? (frame[5] + 7U) / 8 : 2U * frame[5]);
}

struct device *cable_addressee(const struct cable *cable, const uint8_t *frame, size_t size)
{
	if (size < 8 || checksum(frame, size) != 0 || !cable->devices[frame[0]])
		run_fail(cable->place, "the gateway has sent a bad frame:%s", run_hex(frame, size));
	return cable->devices[frame[0]];
}

size_t cable_seal(uint8_t *frame, size_t size, bool garbled)
{
	const uint16_t sum = checksum(frame, size);

	frame[size++] = (uint8_t)sum;
	frame[size++] = (uint8_t)(sum >> 8);
	if (garbled) {
		const size_t at = 1 + below(size - 1);

		frame[at] ^= (uint8_t)(1 + below(255));
	}
	return size;
}

uint64_t cable_backlog_us(const struct cable *cable, const struct device *device)
{
	for (size_t i = 0; i < cable->reply_count; i++)
		if (cable->replies[i].device == device)
			return cable->replies[i].arrives_us;
	return 0;
}

void cable_post(struct cable *cable, const struct device *device, const uint8_t *bytes, size_t size,
                uint64_t arrives_us)
{
	struct cable_reply *reply = &cable->replies[cable->reply_count++];

	for (; reply > cable->replies && reply[-1].arrives_us <= arrives_us; reply--)
		*reply = reply[-1];
	reply->device = device;
	reply->arrives_us = arrives_us;
	reply->size = size;
	memcpy(reply->bytes, bytes, size);
}

void cable_trace(const struct device *device, const uint8_t *request, size_t size,
                 const struct exchange *exchange)
{
	static const char *const fates[] = { "", ", late reply", ", no reply" };
	const struct effect *effect = &exchange->effect;

	TRACE(((struct place){ device->place.line, -1 }), "%sunit %u %s%s%s%s",
	      device->place.bay == run.failed_at.bay ? "modbus:   " : "                    ",
	      device->unit,
	      effect->starts           ? "START"
	      : effect->stops          ? "STOP"
	      : exchange->writes       ? "write"
	      : exchange->reads_status ? "status"
	                               : "read",
	      run_hex(request, size), exchange->exception ? ", exception" : "",
	      fates[exchange->reply]);
}

struct device *cable_send(struct cable *cable, const uint8_t *frame, size_t size,
                          struct exchange *exchange)
{
	const uint64_t character_us = cable_character_us(cable);
	struct device *device = cable_addressee(cable, frame, size);
	const uint64_t behind_us = cable_backlog_us(cable, device);
	uint8_t reply[CABLE_FRAME];
	size_t reply_size;
	uint64_t arrives_us;

	reply[0] = device->unit;
	reply_size = 1 + device_serve(device, frame + 1, reply + 1, exchange);
	arrives_us = run.now_us + (size + reply_size + 2) * character_us + device->think_us;
	exchange->ends_us = run.now_us + (size + expected_size(frame)) * character_us +
	                    2 * cable_gap_us(cable) + cable->timeout_ms * MS;

	if (exchange->ailment == AILMENT_LATE)
		arrives_us = exchange->ends_us + 1 + below(2 * MS * cable->timeout_ms);
	/* A starter answers in order. */
	if (behind_us)
		arrives_us = time_later(arrives_us, behind_us + (reply_size + 6) * character_us);
	if (behind_us || exchange->ailment == AILMENT_LATE)
		exchange->reply = REPLY_LATE;

	if (exchange->ailment == AILMENT_DEAD || exchange->ailment == AILMENT_MUTE ||
	    (exchange->reply == REPLY_LATE && cable->reply_count >= CABLE_REPLIES / 2))
		arrives_us = NEVER;
	else
		cable_post(cable, device, reply,
		           cable_seal(reply, reply_size, exchange->ailment == AILMENT_GARBLED),
		           arrives_us);
	if (!behind_us && (arrives_us == NEVER || exchange->ailment == AILMENT_GARBLED))
		exchange->reply = REPLY_NONE;
	if (exchange->reply == REPLY_IN_TIME)
		exchange->ends_us = arrives_us;
	cable_trace(device, frame + 1, size - 3, exchange);
	return device;
}

size_t cable_receive(struct cable *cable, uint8_t *bytes, size_t capacity)
{
	size_t size = 0;

	while (cable_next_us(cable) <= run.now_us &&
	       size + cable->replies[cable->reply_count - 1].size <= capacity) {
		const struct cable_reply *reply = &cable->replies[--cable->reply_count];

		TRACE(reply->device->place, "  reply:%s", run_hex(reply->bytes, reply->size));
		memcpy(bytes + size, reply->bytes, reply->size);
		size += reply->size;
	}
	return size;
}
