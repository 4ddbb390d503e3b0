#include "devicenet/duplicate_mac.h"

#include "devicenet/connection.h"
#include "devicenet/settings.h"

#define REQUESTS 2

/* Longer than a frame may wait to be sent, so that a node alone on the bus queues only one. */
#define UNCONFIRMED_RETRY_US (2 * DN_US_PER_S)

static void send_check(const struct dn_node *node, uint8_t kind, uint64_t now_us)
{
	uint8_t bytes[DN_DUPLICATE_MAC_SIZE];
	struct cip_writer message = { .data = bytes, .capacity = sizeof(bytes) };

	dn_write_signature(node, kind, &message);
	dn_send(node, dn_group2_id(DN_MSG_DUPLICATE_MAC, node->mac_id), &message, now_us);
}

static void send_request(struct dn_node *node, uint64_t now_us)
{
	node->check.in_flight = true;
	node->check.deadline_us = now_us + UNCONFIRMED_RETRY_US;
	send_check(node, 0, now_us);
}

static bool is_on_bus(const struct dn_node *node)
{
	return node->state == DN_CHECKING || node->state == DN_ON_LINE;
}

static bool is_response(const struct dn_frame *frame)
{
	return frame->data[0] & DN_DUPLICATE_MAC_RESPONSE;
}

static void begin_check(struct dn_node *node, uint64_t now_us)
{
	node->check.confirmed = 0;
	send_request(node, now_us);
}

void dn_enter_state(struct dn_node *node, enum dn_state state, uint64_t now_us)
{
	dn_connections_delete(node, now_us);
	node->io_timed_out = node->explicit_timed_out = false;
	node->offline.answer_us = node->offline.flash_ends_us = DN_NEVER;
	node->heartbeat.sent_us = DN_NEVER;
	node->state = state;
	dn_notify(node, DN_EVENT_STATE, 0);
	if (state == DN_CHECKING)
		begin_check(node, now_us);
}

void dn_check_sent(struct dn_node *node, const struct dn_frame *frame, uint64_t now_us)
{
	if (!is_on_bus(node) || !node->check.in_flight || is_response(frame))
		return;
	node->check.in_flight = false;
	node->check.confirmed++;
	node->check.deadline_us = now_us + DN_DUPLICATE_MAC_WAIT_US;
	if (node->state == DN_CHECKING && dn_setting(node, DN_SETTING_QUICK_CONNECT))
		dn_enter_state(node, DN_ON_LINE, now_us);
}

void dn_check_receive(struct dn_node *node, const struct dn_frame *frame, uint64_t now_us)
{
	if (!is_on_bus(node) || frame->size != DN_DUPLICATE_MAC_SIZE)
		return;
	if (node->state == DN_ON_LINE && !is_response(frame))
		send_check(node, DN_DUPLICATE_MAC_RESPONSE, now_us);
	else
		dn_enter_state(node, DN_DUPLICATE_MAC, now_us);
}

uint64_t dn_check_run(struct dn_node *node, uint64_t now_us)
{
	struct dn_check *check = &node->check;

	if (!is_on_bus(node))
		return DN_NEVER;
	if (now_us < check->deadline_us)
		return check->deadline_us;
	if (check->confirmed < REQUESTS) {
		send_request(node, now_us);
	} else {
		check->deadline_us = DN_NEVER;
		if (node->state == DN_CHECKING)
			dn_enter_state(node, DN_ON_LINE, now_us);
	}
	return check->deadline_us;
}
