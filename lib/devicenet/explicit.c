#include "devicenet/explicit.h"

#include "cip/codes.h"
#include "devicenet/connection.h"
#include "devicenet/reply.h"

#include <string.h>

/* A pending request holds up another client's write, which may be a stop, for no longer than this.
 */
#define TURN_US (100 * DN_US_PER_MS)

static void send_fragment(const struct dn_node *node, struct dn_client *client, uint64_t now_us)
{
	struct dn_transfer *transfer = &client->transfer;
	uint8_t bytes[DN_UNFRAGMENTED_BODY];
	struct cip_writer fragment = { .data = bytes, .capacity = sizeof(bytes) };

	transfer->last_fragment =
		dn_write_fragment(&fragment, transfer->response, transfer->response_size,
	                          DN_EXPLICIT_CHUNK, transfer->fragment);
	transfer->ack_deadline_us = now_us + node->config.ack_timeout_ms * DN_US_PER_MS;
	dn_send_body(node, &client->peer, transfer->header | DN_HEADER_FRAGMENTED, bytes,
	             fragment.size, now_us);
}

static void answer(struct dn_node *node, struct dn_client *client, struct cip_reply *reply,
                   enum cip_status status, uint64_t now_us)
{
	struct dn_transfer *transfer = &client->transfer;

	transfer->state = DN_TRANSFER_IDLE;
	dn_end_reply(reply, status);
	if (reply->data.size <= DN_UNFRAGMENTED_BODY) {
		dn_send_body(node, &client->peer, transfer->header, transfer->response,
		             reply->data.size, now_us);
	} else {
		transfer->state = DN_TRANSFER_SENDING;
		transfer->response_size = reply->data.size;
		transfer->fragment = 0;
		transfer->repeated = false;
		send_fragment(node, client, now_us);
	}
	if (reply->restart_class != 0)
		dn_restart(node, reply->restart_class, now_us);
}

static struct cip_request request_of(const struct dn_transfer *transfer, uint64_t now_us)
{
	return (struct cip_request){ .data = { transfer->request, transfer->request_size, false },
		                     .resumed = transfer->state == DN_TRANSFER_PENDING,
		                     .now_us = now_us };
}

static void serve(struct dn_node *node, struct dn_client *client, uint64_t now_us)
{
	struct cip_request request = request_of(&client->transfer, now_us);
	struct cip_reply reply = dn_begin_reply(&request, client->transfer.response, DN_MAX_BODY);
	const enum cip_status status = dn_route(node, &client->peer, &request, &reply);

	if (status == CIP_PENDING)
		client->transfer.state = DN_TRANSFER_PENDING;
	else
		answer(node, client, &reply, status, now_us);
}

static void queue_request(struct dn_node *node, struct dn_transfer *transfer, uint8_t header,
                          size_t size)
{
	if (!dn_is_request((struct cip_reader){ .next = transfer->request, .left = size }))
		return;
	transfer->header = header & DN_HEADER_XID;
	transfer->request_size = size;
	transfer->ticket = node->tickets++;
	transfer->has_given_way = false;
	transfer->state = DN_TRANSFER_WAITING;
}

static void receive_ack(const struct dn_node *node, struct dn_client *client, struct cip_reader ack,
                        uint64_t now_us)
{
	struct dn_transfer *transfer = &client->transfer;
	const uint8_t count = cip_read_u8(&ack) & DN_FRAGMENT_COUNT;
	const uint8_t status = cip_read_u8(&ack);

	if (transfer->state != DN_TRANSFER_SENDING || ack.overrun ||
	    count != (transfer->fragment & DN_FRAGMENT_COUNT))
		return;
	if (status != DN_ACK_OK || transfer->last_fragment) {
		transfer->state = DN_TRANSFER_IDLE;
		return;
	}
	transfer->fragment++;
	transfer->repeated = false;
	send_fragment(node, client, now_us);
}

static void receive_fragment(struct dn_node *node, struct dn_client *client, uint8_t header,
                             struct cip_reader fragment, uint64_t now_us)
{
	struct dn_transfer *transfer = &client->transfer;
	const enum dn_reassembly_result result =
		dn_reassemble(&transfer->reassembly, transfer->request, DN_MAX_BODY, fragment);
	const uint8_t ack[] = {
		DN_FRAGMENT_ACK | cip_read_u8(&fragment),
		result == DN_FRAGMENT_OVERFLOWS ? DN_ACK_TOO_MUCH_DATA : DN_ACK_OK,
	};

	if (result == DN_FRAGMENT_STRAY)
		return;
	if (result != DN_FRAGMENT_REPEATED)
		transfer->state = DN_TRANSFER_IDLE;
	dn_send_body(node, &client->peer, header, ack, sizeof(ack), now_us);
	if (result == DN_FRAGMENT_COMPLETES)
		queue_request(node, transfer, header, transfer->reassembly.size);
}

/* The header names the end of the connection that the identifier does not. */
static struct dn_client *sender_of(struct dn_node *node, const struct dn_frame *frame)
{
	DN_EACH_CONNECTION (instance, node) {
		struct dn_client *client = dn_client(node, instance);
		const uint8_t named = dn_is_ucmm(instance) ? node->mac_id : client->peer.mac_id;

		if (client->peer.instance == instance && client->peer.request_id == frame->id &&
		    (frame->data[0] & DN_HEADER_MAC_ID) == named)
			return client;
	}
	return NULL;
}

void dn_explicit_receive(struct dn_node *node, const struct dn_frame *frame, uint64_t now_us)
{
	struct cip_reader body = { .next = frame->data, .left = frame->size };
	const uint8_t header = cip_read_u8(&body);
	struct dn_client *client = body.left > 0 ? sender_of(node, frame) : NULL;
	struct dn_connection *connection;

	if (!client)
		return;
	connection = dn_connection(node, client->peer.instance);
	if (connection->state == DN_DEFERRED_DELETE)
		node->explicit_timed_out = false;
	connection->state = DN_ESTABLISHED;
	dn_connection_heard(node, connection, now_us);

	if (header & DN_HEADER_FRAGMENTED) {
		if ((body.next[0] & DN_FRAGMENT_TYPE) == DN_FRAGMENT_ACK)
			receive_ack(node, client, body, now_us);
		else
			receive_fragment(node, client, header, body, now_us);
	} else if (dn_is_request(body)) {
		dn_abandon_transfer(&client->transfer);
		memcpy(client->transfer.request, body.next, body.left);
		queue_request(node, &client->transfer, header, body.left);
	}
}

static bool is_get(const struct dn_client *client)
{
	return client->transfer.request[0] == CIP_GET_ATTRIBUTE_SINGLE;
}

/* A write that the device has not seen yet. */
static bool is_urgent(const struct dn_client *client)
{
	return !is_get(client) && !client->transfer.has_given_way;
}

/* Of the transfers in that state, the oldest that is urgent, or else the oldest. */
static struct dn_client *first_in(struct dn_node *node, enum dn_transfer_state state)
{
	struct dn_client *first = NULL;

	DN_EACH_CONNECTION (instance, node) {
		struct dn_client *client = dn_client(node, instance);

		if (!dn_is_explicit(instance) || client->transfer.state != state)
			continue;
		if (!first || (is_urgent(client) == is_urgent(first)
		                       ? client->transfer.ticket < first->transfer.ticket
		                       : is_urgent(client)))
			first = client;
	}
	return first;
}

/* A write is repeated only once, since each may wear a starter's memory. */
static void give_way(struct dn_node *node, struct dn_client *client, uint64_t now_us)
{
	struct cip_request request = request_of(&client->transfer, now_us);
	struct cip_reply reply = dn_begin_reply(&request, client->transfer.response, DN_MAX_BODY);

	if (client->transfer.has_given_way && !is_get(client)) {
		answer(node, client, &reply, CIP_RESOURCE_UNAVAILABLE, now_us);
		return;
	}
	client->transfer.has_given_way = true;
	client->transfer.state = DN_TRANSFER_WAITING;
}

/* The device takes one request at a time. */
static uint64_t take_turns(struct dn_node *node, uint64_t now_us)
{
	struct dn_client *pending = first_in(node, DN_TRANSFER_PENDING);
	struct dn_client *next;

	if (pending)
		serve(node, pending, now_us);
	while ((next = first_in(node, DN_TRANSFER_WAITING))) {
		pending = first_in(node, DN_TRANSFER_PENDING);
		if (pending && !is_urgent(next))
			break;
		if (pending && now_us < node->turn_began_us + TURN_US)
			return node->turn_began_us + TURN_US;
		if (pending)
			give_way(node, pending, now_us);
		node->turn_began_us = now_us;
		serve(node, next, now_us);
	}
	return DN_NEVER;
}

static uint64_t repeat_fragment(const struct dn_node *node, struct dn_client *client,
                                uint64_t now_us)
{
	struct dn_transfer *transfer = &client->transfer;

	if (transfer->state == DN_TRANSFER_SENDING && now_us >= transfer->ack_deadline_us) {
		if (transfer->repeated)
			transfer->state = DN_TRANSFER_IDLE;
		else
			send_fragment(node, client, now_us);
		transfer->repeated = true;
	}
	return transfer->state == DN_TRANSFER_SENDING ? transfer->ack_deadline_us : DN_NEVER;
}

uint64_t dn_explicit_run(struct dn_node *node, uint64_t now_us)
{
	uint64_t deadline_us = take_turns(node, now_us);

	DN_EACH_CONNECTION (instance, node)
		if (dn_is_explicit(instance))
			deadline_us = time_earlier(
				deadline_us,
				repeat_fragment(node, dn_client(node, instance), now_us));
	return deadline_us;
}
