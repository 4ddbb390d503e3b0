/* Replies, noise and time into a line of two starters, while their models give it work. */
#include "fuzz/fuzz.h"

#include "modbus/line.h"
#include "time/compare.h"

#include <string.h>

#define UNITS 2
#define MOST_WAKE_UPS 50 /* in one wait, which then ends early */

struct bench {
	struct cip_reader events;
	uint64_t now_us;
	struct modbus_line line;
	struct modbus_unit units[UNITS];
	struct starter starters[UNITS];
	uint8_t request[MODBUS_REQUEST_LIMIT];
	size_t request_size;
	bool unanswered;
	uint8_t fill[2]; /* the word that every register holds */
};

static unsigned word_at(const uint8_t *bytes)
{
	return (unsigned)bytes[0] << 8 | bytes[1];
}

static size_t data_size(const uint8_t *request)
{
	const unsigned count = word_at(request + 4);

	return request[1] <= 2 || request[1] == 15 ? (count + 7) / 8 : 2 * count;
}

/* "MODBUS Application Protocol", 6.1 to 6.12. */
static void check_request(const uint8_t *frame, size_t size)
{
	assert(size >= 8 && size <= MODBUS_REQUEST_LIMIT && fuzz_is_sealed(frame, size));
	assert(frame[0] >= 1 && frame[0] <= UNITS);
	if (frame[1] == 15 || frame[1] == 16)
		assert(frame[6] == data_size(frame) && size == 9U + frame[6]);
	else
		assert(frame[1] >= 1 && frame[1] <= 6 && size == 8);
	if (frame[1] == 5)
		assert(word_at(frame + 4) == 0 || word_at(frame + 4) == 0xFF00);
	else if (frame[1] != 6)
		assert(data_size(frame) >= 1 && 5 + data_size(frame) <= MODBUS_REPLY_LIMIT &&
		       word_at(frame + 2) + word_at(frame + 4) <= 0x10000);
}

static void settle(struct bench *bench)
{
	const uint8_t *frame = NULL;
	size_t size;

	for (size_t i = 0; i < UNITS; i++)
		starter_advance(&bench->starters[i], bench->now_us);
	size = modbus_line_advance(&bench->line, &frame, bench->now_us);
	assert(bench->line.deadline_us > bench->now_us); /* or the daemon would spin */
	if (size == 0)
		return;
	check_request(frame, size);
	memcpy(bench->request, frame, size);
	bench->request_size = size;
	bench->unanswered = true;
}

static void wait_us(struct bench *bench, uint64_t duration_us, bool until_request)
{
	const uint64_t until_us = bench->now_us + duration_us;

	for (int i = 0; i < MOST_WAKE_UPS && bench->now_us < until_us; i++) {
		if (until_request && bench->unanswered)
			return;
		bench->now_us = time_earlier(bench->line.deadline_us, until_us);
		settle(bench);
	}
}

static void receive(struct bench *bench, const uint8_t *bytes, size_t size)
{
	modbus_line_receive(&bench->line, bytes, size, bench->now_us);
	settle(bench);
}

static uint8_t take(struct bench *bench)
{
	return cip_read_u8(&bench->events);
}

enum answer {
	ANSWER_FILL,
	ANSWER_DATA,
	ANSWER_EXCEPTION,
	ANSWER_WRONG_BYTE,
	ANSWER_IN_PARTS,
};

/* A reply of the right form to the next request. */
static void take_reply(struct bench *bench, enum answer answer)
{
	uint8_t reply[MODBUS_REPLY_LIMIT];
	size_t size = 6, first;

	wait_us(bench, 1000000, true);
	bench->unanswered = false;
	if (bench->line.client.wire.echo)
		modbus_line_receive(&bench->line, bench->request, bench->request_size,
		                    bench->now_us);
	memcpy(reply, bench->request, size);
	if (answer == ANSWER_EXCEPTION) {
		reply[1] |= 0x80;
		reply[2] = take(bench);
		size = 3;
	} else if (reply[1] <= 4) {
		reply[2] = (uint8_t)data_size(bench->request);
		for (size = 3; size < 3U + reply[2]; size++)
			reply[size] = answer == ANSWER_DATA ? take(bench) : bench->fill[size & 1];
	}
	if (answer == ANSWER_WRONG_BYTE) {
		const size_t place = take(bench) % size;

		reply[place] = take(bench);
	}
	size = fuzz_seal(reply, size);
	first = answer == ANSWER_IN_PARTS ? take(bench) % size : 0;
	bench->now_us += 5000;
	if (first > 0)
		receive(bench, reply, first);
	receive(bench, reply + first, size - first);
}

static void take_access(struct bench *bench, struct starter *starter, bool is_write)
{
	const enum starter_point point = take(bench) % POINT_COUNT;
	const struct starter_ask ask = { .number = take(bench), .now_us = bench->now_us };
	int32_t value = (int16_t)cip_read_u16(&bench->events);

	if (is_write)
		starter_write(starter, point, value, ask);
	else
		starter_read(starter, point, &value, ask);
}

static void take_noise(struct bench *bench, size_t size)
{
	const uint8_t *bytes = cip_read_bytes(&bench->events, size);

	if (bytes)
		receive(bench, bytes, size);
}

static void take_event(struct bench *bench)
{
	const uint8_t event = take(bench);
	const uint8_t detail = event >> 4;
	struct starter *starter = &bench->starters[detail % UNITS];

	switch (event & 0xF) {
	case 0:
		take_noise(bench, detail < 15 ? detail + 1U : 100);
		break;
	case 1:
		wait_us(bench, UINT64_C(500) << detail, false);
		break;
	case 2:
		modbus_line_lose(&bench->line, bench->now_us);
		break;
	case 3:
		starter_io_data(starter, cip_read_uint(&bench->events, 4), bench->now_us);
		break;
	case 4:
		starter_io_data(starter, detail >> 1, bench->now_us);
		break;
	case 5:
	case 6:
		take_access(bench, starter, detail & 2);
		break;
	case 7:
		bench->fill[0] = take(bench);
		bench->fill[1] = take(bench);
		break;
	case 8:
	case 9:
	case 10:
		take_reply(bench, detail % (ANSWER_IN_PARTS + 1));
		break;
	default:
		for (int i = 0; i <= detail; i++)
			take_reply(bench, ANSWER_FILL);
	}
	settle(bench);
}

void fuzz_drive_line(const struct modbus_map *map, struct cip_reader events)
{
	struct bench bench = { .events = events, .now_us = 1000000 };
	const uint8_t switches = take(&bench);
	const struct modbus_wire wire = { .character_us = switches & 1 ? 0 : 573,
		                          .echo = switches & 2 };
	const unsigned outputs = switches & 4 ? STARTER_MONITOR - 1 : STARTER_HALT - 1;

	modbus_line_init(&bench.line, &wire);
	for (size_t i = 0; i < UNITS; i++) {
		const struct modbus_unit_settings settings = { .address = (uint8_t)(i + 1),
			                                       .map = map,
			                                       .timeout_us = 100000,
			                                       .retries = switches >> 6 };

		starter_init(&bench.starters[i], &(struct starter_policy){ 0 });
		modbus_line_add(&bench.line, &bench.units[i], &settings, &bench.starters[i]);
		starter_io_opened(&bench.starters[i], outputs);
	}
	settle(&bench);
	while (bench.events.left > 0 && !bench.events.overrun)
		take_event(&bench);
}

void fuzz_modbus(struct cip_reader input)
{
	const struct modbus_map *map = fuzz_shipped_map(cip_read_u8(&input));

	fuzz_drive_line(map, input);
}
