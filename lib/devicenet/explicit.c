#include "devicenet/explicit.h"

#include "cip/codes.h"
#include "devicenet/connection.h"

#include <string.h>

#define UNFRAGMENTED_BODY (DN_FRAME_DATA - 1)

static enum cip_status route(struct dn_node *node, struct cip_request *request,
                             enum dn_body_format format, struct cip_reply *reply)
{
	const bool wide_class = format == DN_BODY_16_16 || format == DN_BODY_16_8;
	const bool wide_instance = format == DN_BODY_16_16 || format == DN_BODY_8_16;

	request->class_id = (uint16_t)cip_read_uint(&request->data, wide_class ? 2 : 1);
	request->instance = (uint16_t)cip_read_uint(&request->data, wide_instance ? 2 : 1);
	if (request->data.overrun)
		return CIP_NOT_ENOUGH_DATA;
	return cip_serve(&node->server, request, reply);
}

/* Reads the service, and begins the response that success would get. */
static struct cip_reply begin_reply(struct cip_request *request, uint8_t *buffer, size_t capacity)
{
	struct cip_reply reply = { .additional_status = CIP_NO_ADDITIONAL_STATUS };

	reply.data.data = buffer;
	reply.data.capacity = capacity;
	request->service = cip_read_u8(&request->data);
	cip_write_u8(&reply.data, request->service | CIP_RESPONSE);
	return reply;
}

static void end_reply(struct cip_reply *reply, enum cip_status status)
{
	if (status == CIP_OK)
		return;
	reply->data.size = 0;
	reply->data.overrun = false;
	cip_write_u8(&reply->data, CIP_ERROR_RESPONSE | CIP_RESPONSE);
	cip_write_u8(&reply->data, (uint8_t)status);
	cip_write_u8(&reply->data, reply->additional_status);
}

static void send_body(const struct dn_node *node, uint8_t header, const uint8_t *body, size_t size,
                      uint64_t now_us)
{
	uint8_t bytes[DN_FRAME_DATA];
	struct cip_writer message = { .data = bytes, .capacity = sizeof(bytes) };

	cip_write_u8(&message, header);
	cip_write_bytes(&message, body, size);
	dn_send(node, DN_MSG_EXPLICIT_RESPONSE, &message, now_us);
}

static bool is_request(struct cip_reader body)
{
	return !(cip_read_u8(&body) & CIP_RESPONSE) && !body.overrun;
}

/* This has buffers of its own, so that another master's probe disturbs no transfer. */
void dn_explicit_receive_unconnected(struct dn_node *node, const struct dn_frame *frame,
                                     uint64_t now_us)
{
	struct cip_request request = { .data = { frame->data, frame->size, false },
		                       .now_us = now_us };
	const uint8_t header = cip_read_u8(&request.data);
	uint8_t body[UNFRAGMENTED_BODY];
	struct cip_reply reply;

	if (header & DN_HEADER_FRAGMENTED || !is_request(request.data))
		return;
	reply = begin_reply(&request, body, sizeof(body));
	if (request.service != DN_ALLOCATE && request.service != DN_RELEASE) {
		reply.additional_status = DN_ERROR_NOT_UNCONNECTED;
		end_reply(&reply, CIP_RESOURCE_UNAVAILABLE);
	} else if (request.data.left > 0 && request.data.next[0] != CIP_CLASS_DEVICENET) {
		/* In other classes, the codes of Allocate and Release are other services. */
		end_reply(&reply, CIP_OBJECT_DOES_NOT_EXIST);
	} else {
		end_reply(&reply, route(node, &request, DN_BODY_8_8, &reply));
	}
	send_body(node, header, body, reply.data.size, now_us);
}

static void send_fragment(struct dn_node *node, uint64_t now_us)
{
	struct dn_transfer *transfer = &node->transfer;
	uint8_t bytes[UNFRAGMENTED_BODY];
	struct cip_writer fragment = { .data = bytes, .capacity = sizeof(bytes) };

	transfer->last_fragment =
		dn_write_fragment(&fragment, transfer->response, transfer->response_size,
	                          DN_EXPLICIT_CHUNK, transfer->fragment);
	transfer->ack_deadline_us = now_us + node->config.ack_timeout_ms * DN_US_PER_MS;
	send_body(node, transfer->header | DN_HEADER_FRAGMENTED, bytes, fragment.size, now_us);
}

static void serve(struct dn_node *node, bool resumed, uint64_t now_us)
{
	struct dn_transfer *transfer = &node->transfer;
	struct cip_request request = { .data = { transfer->request, transfer->request_size, false },
		                       .resumed = resumed,
		                       .now_us = now_us };
	struct cip_reply reply = begin_reply(&request, transfer->response, DN_MAX_BODY);
	const enum cip_status status = route(node, &request, node->config.body_format, &reply);

	transfer->state = status == CIP_PENDING ? DN_TRANSFER_PENDING : DN_TRANSFER_IDLE;
	if (status == CIP_PENDING)
		return;
	end_reply(&reply, status);
	if (reply.data.size <= UNFRAGMENTED_BODY) {
		send_body(node, transfer->header, transfer->response, reply.data.size, now_us);
	} else {
		transfer->state = DN_TRANSFER_SENDING;
		transfer->response_size = reply.data.size;
		transfer->fragment = 0;
		transfer->repeated = false;
		send_fragment(node, now_us);
	}
	if (reply.restart_class != 0)
		dn_restart(node, reply.restart_class, now_us);
}

static void begin_request(struct dn_node *node, uint8_t header, size_t size, uint64_t now_us)
{
	struct dn_transfer *transfer = &node->transfer;

	transfer->header = header & (DN_HEADER_XID | DN_HEADER_MAC_ID);
	transfer->request_size = size;
	if (is_request((struct cip_reader){ .next = transfer->request, .left = size }))
		serve(node, false, now_us);
}

static void receive_ack(struct dn_node *node, struct cip_reader ack, uint64_t now_us)
{
	struct dn_transfer *transfer = &node->transfer;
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
	send_fragment(node, now_us);
}

static void receive_fragment(struct dn_node *node, uint8_t header, struct cip_reader fragment,
                             uint64_t now_us)
{
	struct dn_transfer *transfer = &node->transfer;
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
	send_body(node, header, ack, sizeof(ack), now_us);
	if (result == DN_FRAGMENT_COMPLETES)
		begin_request(node, header, transfer->reassembly.size, now_us);
}

void dn_explicit_receive(struct dn_node *node, const struct dn_frame *frame, uint64_t now_us)
{
	struct dn_connection *connection = dn_connection(node, DN_INSTANCE_EXPLICIT);
	struct cip_reader body = { .next = frame->data, .left = frame->size };
	const uint8_t header = cip_read_u8(&body);

	if (connection->state == DN_NON_EXISTENT || body.left == 0 ||
	    (header & DN_HEADER_MAC_ID) != node->master_mac_id)
		return;
	connection->state = DN_ESTABLISHED; /* from deferred delete */
	dn_connection_heard(node, connection, now_us);

	if (header & DN_HEADER_FRAGMENTED) {
		if ((body.next[0] & DN_FRAGMENT_TYPE) == DN_FRAGMENT_ACK)
			receive_ack(node, body, now_us);
		else
			receive_fragment(node, header, body, now_us);
	} else if (is_request(body)) {
		dn_abandon_transfer(node);
		memcpy(node->transfer.request, body.next, body.left);
		begin_request(node, header, body.left, now_us);
	}
}

uint64_t dn_explicit_run(struct dn_node *node, uint64_t now_us)
{
	struct dn_transfer *transfer = &node->transfer;

	if (transfer->state == DN_TRANSFER_PENDING)
		serve(node, true, now_us);
	if (transfer->state == DN_TRANSFER_SENDING && now_us >= transfer->ack_deadline_us) {
		if (transfer->repeated)
			transfer->state = DN_TRANSFER_IDLE;
		else
			send_fragment(node, now_us);
		transfer->repeated = true;
	}
	return transfer->state == DN_TRANSFER_SENDING ? transfer->ack_deadline_us : DN_NEVER;
}
