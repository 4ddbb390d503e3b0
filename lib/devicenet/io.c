#include "devicenet/io.h"

#include "devicenet/connection.h"

/* An older response is useless, because the scanner has asked again or given up. */
#define IO_LIFETIME_US (250 * DN_US_PER_MS)

size_t dn_io_produced_size(const struct dn_node *node, const struct dn_connection *connection)
{
	const size_t size = connection->produced->size;

	if (connection->instance == DN_INSTANCE_POLL && !(node->allocation & DN_CHOICE_POLL))
		return 0;
	if (connection->instance == DN_INSTANCE_STROBE && size > DN_FRAME_DATA)
		return DN_FRAME_DATA;
	return size;
}

size_t dn_io_consumed_size(const struct dn_connection *connection)
{
	if (connection->instance == DN_INSTANCE_STROBE)
		return DN_FRAME_DATA;
	return connection->consumed ? connection->consumed->size : 0;
}

static void send_frame(const struct dn_node *node, const struct dn_frame *frame, uint64_t now_us)
{
	node->host.send(node->host.context, frame, now_us + IO_LIFETIME_US);
}

void dn_io_send(const struct dn_node *node, enum dn_group1_message message, const uint8_t *data,
                size_t size, uint64_t now_us)
{
	struct dn_frame frame = { .id = dn_group1_id(message, node->mac_id) };
	bool last = false;

	for (size_t index = 0; !last; index++) {
		struct cip_writer writer = { .data = frame.data, .capacity = DN_FRAME_DATA };

		last = size <= DN_FRAME_DATA;
		if (last)
			cip_write_bytes(&writer, data, size);
		else
			last = dn_write_fragment(&writer, data, size, DN_IO_CHUNK, index);
		frame.size = (uint8_t)writer.size;
		send_frame(node, &frame, now_us);
	}
}

static void respond_by_copy(const struct dn_node *node, const struct dn_connection *connection,
                            enum dn_group1_message message, uint64_t now_us)
{
	uint8_t data[CIP_MAX_DATA];

	node->server.device->produce(node->server.context, connection->produced, data, now_us);
	dn_io_send(node, message, data, dn_io_produced_size(node, connection), now_us);
}

static inline void respond(const struct dn_node *node, const struct dn_connection *connection,
                           enum dn_group1_message message, uint64_t now_us)
{
	const struct cip_assembly *assembly = connection->produced;
	struct dn_frame frame = { dn_group1_id(message, node->mac_id), assembly->size, { 0 } };

	if (assembly->size > DN_FRAME_DATA) {
		respond_by_copy(node, connection, message, now_us);
		return;
	}
	node->server.device->produce(node->server.context, assembly, frame.data, now_us);
	send_frame(node, &frame, now_us);
}

/* `data` is NULL for an idle message. */
static inline void consume(struct dn_node *node, struct dn_connection *connection,
                           const uint8_t *data, uint64_t now_us)
{
	dn_connection_heard(node, connection, now_us);
	if (data && connection->consumed)
		node->server.device->consume(node->server.context, connection->consumed, data,
		                             now_us);
	else
		dn_connection_tell(node, connection, CIP_IO_IDLE, now_us);
}

/* Returns true, and the message's size, once it is whole. */
static bool reassemble(struct dn_node *node, const struct dn_frame *frame, size_t *size)
{
	struct dn_reassembly *reassembly = &node->output_reassembly;
	const struct cip_reader fragment = { .next = frame->data, .left = frame->size };
	const enum dn_reassembly_result result =
		dn_reassemble(reassembly, node->output, sizeof(node->output), fragment);

	/* I/O fragments are not acknowledged, so a repeated one is an error. */
	if (result != DN_FRAGMENT_STORED)
		reassembly->state = DN_REASSEMBLY_EMPTY;
	*size = frame->size == 0 ? 0 : reassembly->size;
	return frame->size == 0 || result == DN_FRAGMENT_COMPLETES;
}

void dn_io_receive_poll(struct dn_node *node, const struct dn_frame *frame, uint64_t now_us)
{
	struct dn_connection *connection = dn_connection(node, DN_INSTANCE_POLL);
	const size_t expected = connection->consumed ? connection->consumed->size : 0;
	const uint8_t *data = frame->data;
	size_t size = frame->size;

	if (connection->state != DN_ESTABLISHED)
		return;
	if (expected > DN_FRAME_DATA) {
		if (!reassemble(node, frame, &size))
			return;
		data = node->output;
	}
	if (size != expected && size != 0)
		return;
	consume(node, connection, size > 0 ? data : NULL, now_us);

	if (node->allocation & DN_CHOICE_POLL)
		respond(node, connection, DN_MSG_POLL_RESPONSE, now_us);
	else if (!(node->allocation & DN_CHOICE_NO_ACKS))
		dn_io_send(node, DN_MSG_POLL_RESPONSE, NULL, 0, now_us);
}

void dn_io_receive_strobe(struct dn_node *node, const struct dn_frame *frame, uint64_t now_us)
{
	struct dn_connection *connection = dn_connection(node, DN_INSTANCE_STROBE);
	const uint8_t bit = frame->data[node->mac_id / 8] >> node->mac_id % 8 & 1;

	if (connection->state != DN_ESTABLISHED ||
	    (frame->size != DN_FRAME_DATA && frame->size != 0))
		return;
	consume(node, connection, frame->size > 0 ? &bit : NULL, now_us);
	respond(node, connection, DN_MSG_STROBE_RESPONSE, now_us);
}
