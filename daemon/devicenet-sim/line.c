#include "devicenet-sim/line.h"

#include "devicenet-sim/answer.h"
#include "time/compare.h"

#include <string.h>
#include <sys/param.h>

/* Between frames: 3.5 characters, but a fixed time above 19200 baud. */
#define SHORTEST_GAP_US 1750

/* A USB adapter may hold part of a frame back for 16 ms, so a mere gap does not end a request. */
#define PATIENCE_US 20000

#define MOST_STRAY_BYTES 4

static uint64_t wire_us(const struct sim_line *line, size_t size)
{
	return line->paced ? (uint64_t)line->character_us * size : 0;
}

static uint64_t gap_us(const struct sim_line *line)
{
	return time_later((uint64_t)line->character_us * 35 / 10, SHORTEST_GAP_US);
}

static struct sim_client *client_of(struct sim_line *line, unsigned channel)
{
	return &line->clients[line->networked ? channel : 0];
}

/* Our own generator, so that a seed gives the same noise on every system. */
static size_t random_below(struct sim_line *line, size_t limit)
{
	line->random = line->random * UINT64_C(6364136223846793005) + 1;
	return (size_t)(line->random >> 33) % limit;
}

/*
 * Flips a bit, cuts the frame short, or puts stray bytes before it. Modbus TCP has no CRC, and no
 * client could notice a flipped bit in its data, so that bit is in the header.
 */
static void damage(struct sim_line *line, struct sim_frame *frame)
{
	const size_t kind = random_below(line, 3);
	const size_t place = random_below(line, frame->size - 1) + 1;
	const size_t stray = random_below(line, MOST_STRAY_BYTES) + 1;

	if (kind == 0) {
		frame->size = place;
	} else if (kind == 1 || frame->size + stray > sizeof(frame->bytes)) {
		frame->bytes[line->server.is_tcp ? place % sim_server_unit_offset(&line->server)
		                                 : place] ^= (uint8_t)(1U << random_below(line, 8));
	} else {
		memmove(frame->bytes + stray, frame->bytes, frame->size);
		frame->size += stray;
		for (size_t i = 0; i < stray; i++)
			frame->bytes[i] = (uint8_t)random_below(line, 256);
	}
}

static void queue(struct sim_line *line, unsigned channel, const struct sim_frame *frame,
                  uint64_t start_us)
{
	struct sim_burst *bursts = client_of(line, channel)->bursts;

	for (size_t i = 0; i < SIM_LINE_MAX_BURSTS; i++) {
		if (bursts[i].sent == bursts[i].frame.size) {
			bursts[i] = (struct sim_burst){ *frame, 0, start_us, channel };
			return;
		}
	}
}

struct sim_unit *sim_line_unit(struct sim_line *line, unsigned address)
{
	for (size_t i = 0; i < line->unit_count; i++) {
		if (line->units[i].address == address)
			return &line->units[i];
	}
	return NULL;
}

/* In Modbus TCP, units 0 and 255 mean the device itself. */
static struct sim_unit *addressee(struct sim_line *line, const struct sim_frame *request)
{
	const uint8_t address = request->bytes[sim_server_unit_offset(&line->server)];

	if (line->server.is_tcp && (address == 0 || address == MODBUS_TCP_SLAVE))
		return line->units;
	return sim_line_unit(line, address);
}

static void answer_as_converter(struct sim_line *line, unsigned channel,
                                const struct sim_frame *frame, uint64_t start_us)
{
	struct sim_request request = { .frame = *frame };
	struct sim_frame reply;

	sim_server_reply(&line->server, &request, MODBUS_EXCEPTION_GATEWAY_TARGET, &reply);
	queue(line, channel, &reply, start_us);
}

static void serve(struct sim_line *line, unsigned channel, const struct sim_frame *request,
                  uint64_t now_us)
{
	struct sim_client *client = client_of(line, channel);
	struct sim_unit *unit = addressee(line, request);
	uint64_t start_us = time_later(client->input_end_us, now_us);
	struct sim_answer answer;

	if (!unit && line->server.is_tcp)
		answer_as_converter(line, channel, request, start_us);
	if (!unit)
		return;
	sim_unit_advance(unit, now_us);
	answer =
		sim_answer(&line->server, unit, request,
	                   start_us - time_earlier(start_us, wire_us(line, request->size)), now_us);
	/* Log before replying, so that a client that has the reply also finds the log line. */
	sim_unit_advance(unit, now_us);
	if (answer.reply.size < 2)
		return;
	if (answer.noise_percent && random_below(line, 100) < (size_t)answer.noise_percent)
		damage(line, &answer.reply);

	/* A prompt reply waits for the previous one. A delayed reply does not, and may collide. */
	if (!answer.delay_ms)
		start_us = time_later(start_us, client->reply_end_us);
	if (line->paced)
		start_us += gap_us(line);
	start_us += (uint64_t)answer.delay_ms * 1000;
	unit->replied_us = start_us + wire_us(line, answer.reply.size);
	if (!answer.delay_ms)
		client->reply_end_us = unit->replied_us;
	queue(line, line->networked ? channel : unit->address, &answer.reply, start_us);
}

/*
 * A pty keeps no gaps, so a request may follow noise or another unit's reply with nothing between.
 * It is found by dropping a byte at a time, but only by its CRC: so Modbus TCP returns false there.
 * With `ended`, no more bytes belong to these.
 */
static bool find_requests(struct sim_line *line, unsigned channel, bool ended, uint64_t now_us)
{
	struct sim_frame *input = &client_of(line, channel)->input;

	while (input->size) {
		struct sim_frame request;
		const enum sim_parsed parsed = sim_server_parse(&line->server, input, &request);
		size_t used = 1;

		if (parsed == SIM_PARSED_INCOMPLETE && !ended && input->size < sizeof(input->bytes))
			break;
		if (parsed == SIM_PARSED_REQUEST) {
			serve(line, channel, &request, now_us);
			used = request.size;
		} else if (line->server.is_tcp) {
			return false;
		}
		input->size -= used;
		memmove(input->bytes, input->bytes + used, input->size);
	}
	return true;
}

bool sim_line_receive(struct sim_line *line, unsigned channel, const struct sim_frame *bytes,
                      uint64_t now_us)
{
	struct sim_client *client = client_of(line, channel);
	const uint64_t start_us = time_later(client->input_end_us, now_us);
	struct sim_frame *input = &client->input;

	client->input_end_us = start_us + wire_us(line, bytes->size);
	if (line->echo)
		queue(line, channel, bytes, start_us);
	if (line->framed) {
		struct sim_frame request;

		if (sim_server_parse(&line->server, bytes, &request) == SIM_PARSED_REQUEST &&
		    request.size == bytes->size && request.bytes[0] == channel)
			serve(line, channel, &request, now_us);
		return true;
	}
	for (size_t taken = 0; taken < bytes->size;) {
		const size_t size = MIN(bytes->size - taken, sizeof(input->bytes) - input->size);

		memcpy(input->bytes + input->size, bytes->bytes + taken, size);
		input->size += size;
		taken += size;
		if (!find_requests(line, channel, false, now_us))
			return false;
	}
	return true;
}

/* A byte is delivered when its last bit has passed. */
static uint64_t due_us(const struct sim_line *line, const struct sim_burst *burst)
{
	if (burst->sent == burst->frame.size)
		return STARTER_NEVER;
	return burst->start_us + wire_us(line, burst->sent + 1);
}

static uint64_t send_what_is_due(struct sim_line *line, struct sim_burst *bursts, uint64_t now_us)
{
	for (;;) {
		struct sim_burst *first = bursts;
		size_t from;

		for (size_t i = 1; i < SIM_LINE_MAX_BURSTS; i++) {
			if (due_us(line, &bursts[i]) < due_us(line, first))
				first = &bursts[i];
		}
		if (due_us(line, first) > now_us)
			return due_us(line, first);
		for (from = first->sent; due_us(line, first) <= now_us;)
			first->sent++;
		line->send(line->context, first->channel, first->frame.bytes + from,
		           first->sent - from);
	}
}

/* A Modbus TCP request gives its own length, and may take any time. */
static uint64_t input_expires_us(const struct sim_line *line, const struct sim_client *client)
{
	if (!client->input.size || line->server.is_tcp)
		return STARTER_NEVER;
	return client->input_end_us + gap_us(line) + PATIENCE_US;
}

uint64_t sim_line_advance(struct sim_line *line, uint64_t now_us)
{
	uint64_t deadline_us = STARTER_NEVER;

	/* Send first, so that simulating the starters does not make a byte late. */
	for (unsigned i = 0; i < (line->networked ? SIM_LINE_MAX_CLIENTS : 1); i++) {
		struct sim_client *client = &line->clients[i];

		if (now_us >= input_expires_us(line, client))
			find_requests(line, i, true, now_us);
		deadline_us =
			time_earlier(deadline_us, send_what_is_due(line, client->bursts, now_us));
		deadline_us = time_earlier(deadline_us, input_expires_us(line, client));
	}
	for (struct sim_unit *unit = line->units; unit < line->units + line->unit_count; unit++) {
		if (unit->due_us <= now_us)
			sim_unit_advance(unit, now_us);
		deadline_us = time_earlier(deadline_us, unit->due_us);
	}
	return deadline_us;
}

void sim_line_forget(struct sim_line *line, unsigned channel)
{
	*client_of(line, channel) = (struct sim_client){ 0 };
}
