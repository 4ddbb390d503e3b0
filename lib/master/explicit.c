/* Explicit requests: one at a time for each node, in fragments if need be, and keep-alives. */
#include "cip/codes.h"
#include "master/attributes.h"
#include "master/master.h"

#include <string.h>

#define DELETE 0x09 /* a service */

static const struct master_request keep_alive = {
	.service = CIP_GET_ATTRIBUTE_SINGLE,
	.class_id = CIP_CLASS_IDENTITY,
	.instance = 1,
	.data = { 1, { ATTRIBUTE_VENDOR_ID } },
};

bool master_is_allocation(const struct master_request *request)
{
	return request->class_id == CIP_CLASS_DEVICENET && request->data.size > 0 &&
	       (request->service == DN_ALLOCATE || request->service == DN_RELEASE);
}

struct master_request master_allocation(const struct master *master, enum dn_service service,
                                        uint8_t choice)
{
	return (struct master_request){
		.service = (uint8_t)service,
		.class_id = CIP_CLASS_DEVICENET,
		.instance = 1,
		.data = { service == DN_ALLOCATE ? 2 : 1, { choice, master->settings.mac_id } },
	};
}

static bool goes_unconnected(const struct master_node *node, const struct master_request *request)
{
	if (!master_is_allocation(request) || request->data.size > 2 || master_uses_ucmm(node))
		return false;
	return !(node->held & DN_CHOICE_EXPLICIT) || node->allocates_unconnected ||
	       node->format > BODY_PATH ||
	       (request->service == DN_ALLOCATE && request->data.bytes[0] & DN_CHOICE_EXPLICIT);
}

/* Sends the request, or its present fragment. */
static void transmit(struct master *master, uint8_t mac_id, uint64_t now_us)
{
	struct master_node *node = &master->nodes[mac_id];
	struct master_transfer *transfer = &node->transfer;
	struct dn_frame frame = { .id = transfer->request_id };
	struct cip_writer writer = { .data = frame.data, .capacity = sizeof(frame.data) };

	transfer->awaits_ack = transfer->size >= DN_FRAME_DATA;
	if (transfer->awaits_ack) {
		cip_write_u8(&writer, transfer->header | DN_HEADER_FRAGMENTED);
		transfer->sent_last = dn_write_fragment(&writer, transfer->body, transfer->size,
		                                        DN_EXPLICIT_CHUNK, transfer->fragment);
	} else {
		cip_write_u8(&writer, transfer->header);
		cip_write_bytes(&writer, transfer->body, transfer->size);
		transfer->sent_last = true;
	}
	frame.size = (uint8_t)writer.size;
	master_send(master, &frame);
	transfer->deadline_us = now_us + master->settings.timeout_us;
	if (transfer->request_id != dn_group2_id(DN_MSG_UNCONNECTED_REQUEST, mac_id))
		node->last_request_us = now_us;
}

void master_explicit_abandon(struct master_node *node)
{
	node->overdue |= node->transfer.kind != TRANSFER_NONE;
	node->transfer.kind = TRANSFER_NONE;
}

static void begin(struct master *master, uint8_t mac_id, const struct master_request *request,
                  uint64_t now_us)
{
	struct master_node *node = &master->nodes[mac_id];
	struct master_transfer *transfer = &node->transfer;
	const bool unconnected = goes_unconnected(node, request);
	/* XID alternates, so that a late response is not taken for the next one. */
	const uint8_t xid =
		transfer->size && !node->ignores_xid ? ~transfer->header & DN_HEADER_XID : 0;
	uint8_t body[MASTER_MAX_BODY];
	struct cip_writer writer = { .data = body, .capacity = sizeof(body) };

	master_explicit_abandon(node);
	if (!master_write_body(&writer, request, unconnected ? DN_BODY_8_8 : node->format)) {
		node->reply.outcome = MASTER_UNADDRESSABLE;
		return;
	}
	*transfer = (struct master_transfer){
		.kind = request == &keep_alive ? TRANSFER_KEEP_ALIVE : TRANSFER_REQUEST,
		.request_id = dn_group2_id(
			unconnected ? DN_MSG_UNCONNECTED_REQUEST : DN_MSG_EXPLICIT_REQUEST, mac_id),
		.response_id = dn_group2_id(DN_MSG_EXPLICIT_RESPONSE, mac_id),
		.size = writer.size,
	};
	memcpy(transfer->body, body, writer.size);
	if (master_uses_ucmm(node)) {
		transfer->request_id = node->ucmm.request_id;
		transfer->response_id = node->ucmm.response_id;
	}
	/* The header names whichever end the identifier does not. */
	transfer->header =
		(uint8_t)(xid |
	                  (dn_is_group2(transfer->request_id) ? master->settings.mac_id : mac_id));
	transmit(master, mac_id, now_us);
}

void master_ask(struct master *master, uint8_t mac_id, const struct master_request *request,
                uint64_t now_us)
{
	struct master_node *node = &master->nodes[mac_id];

	node->request = *request;
	node->reply = (struct master_reply){ .outcome = MASTER_PENDING };
	if (node->transfer.kind != TRANSFER_KEEP_ALIVE)
		begin(master, mac_id, &node->request, now_us);
}

static void finish(struct master *master, uint8_t mac_id, enum master_outcome outcome,
                   uint64_t now_us)
{
	struct master_node *node = &master->nodes[mac_id];

	node->overdue = outcome == MASTER_NO_ANSWER;
	node->doubtful |= node->overdue;
	if (node->transfer.kind == TRANSFER_REQUEST)
		node->reply.outcome = outcome;
	node->transfer.kind = TRANSFER_NONE;
	if (node->reply.outcome == MASTER_PENDING)
		begin(master, mac_id, &node->request, now_us);
}

void master_explicit_established(struct master_node *node, uint8_t format, uint64_t now_us)
{
	node->held |= DN_CHOICE_EXPLICIT;
	node->format = format & BODY_FORMAT_MASK;
	node->explicit_epr_us = node->format > BODY_PATH ? 0 : MASTER_EXPLICIT_EPR_US;
	node->last_request_us = now_us;
	node->doubtful = node->overdue = false;
}

static void note_allocation(struct master_node *node, uint64_t now_us)
{
	uint8_t choice = node->request.data.bytes[0];

	if (master_uses_ucmm(node) && choice & DN_CHOICE_EXPLICIT) {
		node->ucmm.beside_predefined = node->request.service == DN_ALLOCATE;
		choice &= (uint8_t)~DN_CHOICE_EXPLICIT;
	}
	if (node->request.service == DN_RELEASE) {
		node->held &= (uint8_t)~choice;
		master_close_io(node, choice);
		return;
	}
	if (choice & MASTER_CHANGE)
		node->held &= (uint8_t) ~(MASTER_CHANGE | DN_CHOICE_NO_ACKS);
	node->held |= choice;
	node->configuring |= choice;
	if (choice & DN_CHOICE_EXPLICIT) {
		node->ucmm.chosen = false;
		master_explicit_established(node, node->reply.data.bytes[0], now_us);
	}
}

/* Updates the record of the node's connections after a request has succeeded. */
static void note_success(struct master_node *node, uint8_t mac_id, uint64_t now_us)
{
	const struct master_request *request = &node->request;
	struct cip_reader data = { .next = request->data.bytes, .left = request->data.size };
	const uint8_t attribute = cip_read_u8(&data);
	const bool of_connection = request->class_id == CIP_CLASS_CONNECTION;
	const uint16_t own_instance =
		master_uses_ucmm(node) ? node->ucmm.instance : DN_INSTANCE_EXPLICIT;

	if (master_is_allocation(request)) {
		note_allocation(node, now_us);
	} else if (request->service == CIP_RESET) {
		if (request->class_id == CIP_CLASS_IDENTITY)
			node->held = 0;
		/* This should restart the watchdogs, but some nodes delete their connections. */
		node->doubtful |= of_connection && !request->instance;
	} else if (request->service == DELETE && of_connection) {
		if (!request->instance)
			node->held = 0;
		else if (request->instance == own_instance)
			node->held &= (uint8_t)~DN_CHOICE_EXPLICIT;
	} else if (request->service == CIP_SET_ATTRIBUTE_SINGLE) {
		if (request->class_id == CIP_CLASS_DEVICENET && attribute == ATTRIBUTE_MAC_ID &&
		    cip_read_u8(&data) != mac_id)
			node->held = 0;
		if (of_connection && request->instance == own_instance &&
		    attribute == ATTRIBUTE_EPR)
			node->explicit_epr_us = cip_read_u16(&data) * UINT64_C(1000);
	}
}

static bool is_response(const struct master_transfer *transfer, uint8_t service)
{
	return service == (CIP_ERROR_RESPONSE | CIP_RESPONSE) ||
	       service == (transfer->body[0] | CIP_RESPONSE);
}

static void take_response(struct master *master, uint8_t mac_id, struct cip_reader body,
                          uint64_t now_us)
{
	struct master_node *node = &master->nodes[mac_id];
	const uint8_t service = cip_read_u8(&body);
	const bool failed = service == (CIP_ERROR_RESPONSE | CIP_RESPONSE);

	if (!is_response(&node->transfer, service))
		return;
	if (node->transfer.kind == TRANSFER_REQUEST && failed) {
		node->reply.general = cip_read_u8(&body);
		node->reply.additional = body.left ? cip_read_u8(&body) : CIP_NO_ADDITIONAL_STATUS;
	} else if (node->transfer.kind == TRANSFER_REQUEST) {
		node->reply.data = value_of_bytes(body.next, body.left);
		note_success(node, mac_id, now_us);
	}
	finish(master, mac_id, failed ? MASTER_ERROR : MASTER_OK, now_us);
}

static void take_ack(struct master *master, uint8_t mac_id, struct cip_reader ack, uint64_t now_us)
{
	struct master_transfer *transfer = &master->nodes[mac_id].transfer;
	const uint8_t count = cip_read_u8(&ack) & DN_FRAGMENT_COUNT;

	if (!transfer->awaits_ack || count != (transfer->fragment & DN_FRAGMENT_COUNT))
		return;
	transfer->repeated = false;
	if (cip_read_u8(&ack) != DN_ACK_OK) {
		finish(master, mac_id, MASTER_TOO_LONG, now_us);
	} else if (transfer->sent_last) {
		transfer->awaits_ack = false;
		transfer->deadline_us = now_us + master->settings.timeout_us;
	} else {
		transfer->fragment++;
		transmit(master, mac_id, now_us);
	}
}

static void take_fragment(struct master *master, uint8_t mac_id, struct cip_reader fragment,
                          uint64_t now_us)
{
	struct master_transfer *transfer = &master->nodes[mac_id].transfer;
	const enum dn_reassembly_result result = dn_reassemble(
		&transfer->reassembly, transfer->response, sizeof(transfer->response), fragment);
	const struct dn_frame ack = {
		.id = transfer->request_id,
		.size = 3,
		.data = { transfer->header | DN_HEADER_FRAGMENTED,
		          DN_FRAGMENT_ACK | fragment.next[0],
		          result == DN_FRAGMENT_OVERFLOWS ? DN_ACK_TOO_MUCH_DATA : DN_ACK_OK },
	};

	if (result == DN_FRAGMENT_STRAY)
		return;
	master_send(master, &ack);
	transfer->awaits_ack = false;
	if (result == DN_FRAGMENT_STORED)
		transfer->deadline_us = now_us + master->settings.timeout_us;
	else if (result == DN_FRAGMENT_OVERFLOWS)
		finish(master, mac_id, MASTER_TOO_LONG, now_us);
	else if (result == DN_FRAGMENT_COMPLETES)
		take_response(master, mac_id,
		              (struct cip_reader){ .next = transfer->response,
		                                   .left = transfer->reassembly.size },
		              now_us);
}

/*
 * A response with the other XID answers an earlier request. But if none is unanswered, and the node
 * has never sent this XID, then it is a node that does not echo the bit.
 */
static bool accept_xid(struct master_node *node, uint8_t header)
{
	const bool wanted = node->transfer.header & DN_HEADER_XID;

	if (wanted == (bool)(header & DN_HEADER_XID)) {
		node->echoed[wanted] = true;
		return true;
	}
	node->ignores_xid |= !node->overdue && !node->echoed[wanted];
	return node->ignores_xid;
}

bool master_explicit_receive(struct master *master, uint8_t mac_id, struct cip_reader data,
                             uint64_t now_us)
{
	struct master_node *node = &master->nodes[mac_id];
	const struct master_transfer *transfer = &node->transfer;
	const bool keeping_alive = transfer->kind == TRANSFER_KEEP_ALIVE;
	const uint8_t header = cip_read_u8(&data);
	const bool fragmented = header & DN_HEADER_FRAGMENTED;

	if (data.left == 0 || (header & DN_HEADER_MAC_ID) != master->settings.mac_id)
		return false;
	if (fragmented && (data.next[0] & DN_FRAGMENT_TYPE) == DN_FRAGMENT_ACK)
		take_ack(master, mac_id, data, now_us);
	else if (!transfer->sent_last || (!fragmented && !is_response(transfer, data.next[0])) ||
	         !accept_xid(node, header))
		return false;
	else if (fragmented)
		take_fragment(master, mac_id, data, now_us);
	else
		take_response(master, mac_id, data, now_us);
	return keeping_alive;
}

uint64_t master_explicit_run(struct master *master, uint8_t mac_id, uint64_t now_us)
{
	struct master_node *node = &master->nodes[mac_id];
	struct master_transfer *transfer = &node->transfer;
	const uint64_t idle_us = now_us - node->last_request_us;

	if (transfer->kind != TRANSFER_NONE) {
		if (now_us < transfer->deadline_us)
			return transfer->deadline_us;
		if (transfer->awaits_ack && !transfer->repeated) {
			transfer->repeated = true;
			transmit(master, mac_id, now_us);
		} else {
			finish(master, mac_id, MASTER_NO_ANSWER, now_us);
		}
		return now_us;
	}
	if (!(node->held & DN_CHOICE_EXPLICIT) || node->explicit_epr_us == 0)
		return MASTER_NEVER;
	if (idle_us >= MASTER_WATCHDOG_FACTOR * node->explicit_epr_us) {
		node->doubtful = true;
		/* Its instance may be another client's by now, so it must not be closed. */
		if (master_uses_ucmm(node)) {
			node->held &= (uint8_t)~DN_CHOICE_EXPLICIT;
			return MASTER_NEVER;
		}
	}
	if (node->silent)
		return node->doubtful ? MASTER_NEVER
		                      : node->last_request_us +
		                                MASTER_WATCHDOG_FACTOR * node->explicit_epr_us;
	if (idle_us < node->explicit_epr_us)
		return node->last_request_us + node->explicit_epr_us;
	begin(master, mac_id, &keep_alive, now_us);
	return transfer->deadline_us;
}
