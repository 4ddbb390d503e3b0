#include "modbus/client.h"

#include <string.h>

/* What the protocol fixes for rates above 19200 baud. */
#define SHORTEST_GAP_US 1750
/* Modbus TCP needs none. This only keeps a peer that answers at once from making us spin. */
#define TCP_GAP_US 100

void modbus_client_init(struct modbus_client *client, const struct modbus_wire *wire)
{
	const uint32_t gap_us = (wire->character_us * 7 + 1) / 2;
	const uint32_t shortest_us = wire->medium == MODBUS_TCP ? TCP_GAP_US : SHORTEST_GAP_US;

	*client = (struct modbus_client){ .wire = *wire,
		                          .configured_gap_us = wire->gap_us,
		                          .free_latest_us = STARTER_NEVER };
	if (client->wire.gap_us < gap_us)
		client->wire.gap_us = gap_us;
	if (client->wire.gap_us < shortest_us)
		client->wire.gap_us = shortest_us;
}

void modbus_client_reconnect(struct modbus_client *client)
{
	client->tcp.taken = 0;
	client->is_out_of_step = false;
}

/* Both frames, with a gap after each. */
static uint64_t wire_us(const struct modbus_client *client, size_t characters)
{
	return (uint64_t)characters * client->wire.character_us + 2 * (uint64_t)client->wire.gap_us;
}

uint64_t modbus_client_longest_us(const struct modbus_client *client)
{
	return wire_us(client, MODBUS_RTU_REQUEST_LIMIT + MODBUS_REPLY_LIMIT);
}

uint64_t modbus_client_wire_us(const struct modbus_client *client,
                               const struct modbus_request *request)
{
	uint8_t frame[MODBUS_REQUEST_LIMIT];

	return wire_us(client,
	               modbus_rtu_encode(0, request, frame) + modbus_rtu_reply_size(request));
}

void modbus_client_begin(struct modbus_client *client, uint8_t unit,
                         const struct modbus_request *request, uint32_t timeout_us, uint64_t now_us)
{
	client->busy = true;
	client->free_latest_us = STARTER_NEVER;
	client->unit = unit;
	client->request = *request;
	client->frame_size = modbus_rtu_encode(unit, request, client->frame);
	if (client->wire.medium == MODBUS_TCP)
		client->frame_size =
			modbus_tcp_wrap(&client->tcp, client->frame, client->frame_size);
	client->received_size = client->heard.size = 0;
	client->trouble = client->wire.echo ? MODBUS_TROUBLE_NO_ECHO : MODBUS_TROUBLE_NO_REPLY;
	client->deadline_us = now_us + timeout_us +
	                      wire_us(client, client->frame_size + modbus_rtu_reply_size(request));
}

static enum modbus_match match_echo(const struct modbus_client *client)
{
	const bool whole = client->received_size >= client->frame_size;

	if (memcmp(client->received, client->frame,
	           whole ? client->frame_size : client->received_size) != 0)
		return MODBUS_MISMATCH;
	return whole ? MODBUS_MATCH : MODBUS_MATCH_SO_FAR;
}

static void drop(struct modbus_client *client, size_t count)
{
	client->received_size -= count;
	memmove(client->received, client->received + count, client->received_size);
}

/*
 * The reply to a single write is a copy of it, so there an echo that nobody expects would pass
 * for success. Other requests give it away, and then no write is believed until a read comes back
 * without one.
 */
static void take_echo(struct modbus_client *client)
{
	client->echoes_unasked = !client->wire.echo;
	client->trouble = client->wire.echo ? MODBUS_TROUBLE_NO_REPLY : MODBUS_TROUBLE_ECHO;
	client->heard.size = 0;
	drop(client, client->frame_size);
}

/* Drops bytes until what is left can be the start of the echo or of the reply. */
static bool find_reply(struct modbus_client *client, struct modbus_reply *reply)
{
	while (client->received_size > 0) {
		const enum modbus_match echo = match_echo(client);
		const bool echo_first = client->trouble == MODBUS_TROUBLE_NO_ECHO ||
		                        client->trouble == MODBUS_TROUBLE_ECHO ||
		                        (client->echoes_unasked && client->request.write);
		const bool echo_possible = echo_first || !client->wire.echo;
		const enum modbus_match answer =
			echo_first
				? MODBUS_MISMATCH
				: modbus_rtu_decode(client->unit, &client->request,
		                                    client->received, client->received_size, reply);

		if (answer == MODBUS_MATCH)
			return true;
		if (echo_possible && echo == MODBUS_MATCH) {
			take_echo(client);
			continue;
		}
		if (answer == MODBUS_MATCH_SO_FAR || (echo_possible && echo == MODBUS_MATCH_SO_FAR))
			return false;
		if (client->trouble == MODBUS_TROUBLE_NO_REPLY)
			client->trouble = MODBUS_TROUBLE_STRAY_BYTES;
		drop(client, 1);
	}
	return false;
}

static bool take_rtu_byte(struct modbus_client *client, uint8_t byte, struct modbus_reply *reply)
{
	if (!client->busy)
		return false;
	client->received[client->received_size++] = byte;
	return find_reply(client, reply);
}

/* Frames are followed between transactions too, since a late one may arrive in pieces. */
static bool take_tcp_byte(struct modbus_client *client, uint8_t byte, struct modbus_reply *reply)
{
	const struct modbus_tcp *tcp = &client->tcp;
	const enum modbus_tcp_event event = client->is_out_of_step
	                                            ? MODBUS_TCP_OUT_OF_STEP
	                                            : modbus_tcp_take(&client->tcp, byte);

	client->is_out_of_step = event == MODBUS_TCP_OUT_OF_STEP;
	if (event == MODBUS_TCP_INCOMPLETE || !client->busy)
		return false;
	if (event == MODBUS_TCP_OLD_REPLY) {
		client->trouble = MODBUS_TROUBLE_LATE_REPLY;
		client->heard.size = 0;
		return false;
	}
	if (event == MODBUS_TCP_REPLY && modbus_rtu_decode(client->unit, &client->request, tcp->rtu,
	                                                   tcp->rtu_size, reply) == MODBUS_MATCH)
		return true;
	client->trouble = MODBUS_TROUBLE_STRAY_BYTES;
	return false;
}

bool modbus_client_receive(struct modbus_client *client, const uint8_t *bytes, size_t size,
                           struct modbus_reply *reply, uint64_t now_us)
{
	bool ended = false;

	if (!client->busy && client->free_latest_us == STARTER_NEVER)
		client->free_latest_us = now_us + modbus_client_longest_us(client);
	for (size_t i = 0; i < size; i++) {
		if (client->busy && client->heard.size < sizeof(client->heard.bytes))
			client->heard.bytes[client->heard.size++] = bytes[i];
		if (client->wire.medium == MODBUS_TCP ? take_tcp_byte(client, bytes[i], reply)
		                                      : take_rtu_byte(client, bytes[i], reply)) {
			ended = true;
			client->echoes_unasked = false;
			client->busy = false;
		}
	}
	client->free_us = now_us + client->wire.gap_us;
	if (client->free_us > client->free_latest_us)
		client->free_us = client->free_latest_us;
	return ended;
}

bool modbus_client_expire(struct modbus_client *client, struct modbus_reply *reply, uint64_t now_us)
{
	if (!client->busy || now_us < client->deadline_us)
		return false;
	*reply = (struct modbus_reply){ .outcome = MODBUS_TIMED_OUT };
	if (client->trouble == MODBUS_TROUBLE_NO_REPLY && client->heard.size > 0)
		client->trouble = MODBUS_TROUBLE_STRAY_BYTES; /* a reply that broke off */
	client->busy = false;
	return true;
}
