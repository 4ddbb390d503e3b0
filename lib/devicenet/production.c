#include "devicenet/production.h"

#include "devicenet/connection.h"
#include "devicenet/io.h"
#include "time/compare.h"

#include <string.h>

#define DEFAULT_ACK_TIMER_MS 16
#define DEFAULT_RETRY_LIMIT 1

void dn_production_init(struct dn_node *node)
{
	node->production.ack_timer_ms = DEFAULT_ACK_TIMER_MS;
	node->production.retry_limit = DEFAULT_RETRY_LIMIT;
}

void dn_production_begin(struct dn_node *node, uint64_t now_us)
{
	node->production.due_us = now_us;
	node->production.inhibited_until_us = now_us;
	node->production.ack_deadline_us = DN_NEVER;
}

void dn_production_receive_ack(struct dn_node *node, const struct dn_frame *frame, uint64_t now_us)
{
	struct dn_connection *connection = dn_connection(node, DN_INSTANCE_CHANGE);

	if (connection->state != DN_ESTABLISHED || node->allocation & DN_CHOICE_NO_ACKS ||
	    frame->size != 0)
		return;
	node->production.ack_deadline_us = DN_NEVER;
	dn_connection_heard(node, connection, now_us);
}

static void transmit(struct dn_node *node, const struct cip_assembly *assembly, uint64_t now_us)
{
	struct dn_production *production = &node->production;

	dn_io_send(node, DN_MSG_CHANGE_DATA, production->data, assembly->size, now_us);
	if (!(node->allocation & DN_CHOICE_NO_ACKS))
		production->ack_deadline_us = now_us + production->ack_timer_ms * DN_US_PER_MS;
}

static bool is_news(const struct dn_node *node, const struct cip_assembly *assembly,
                    const uint8_t *data)
{
	const bool configured =
		node->config.change_mask && assembly->instance == node->config.input_assembly;
	const uint8_t *mask = configured ? node->config.change_mask : assembly->change_mask;
	uint8_t present_mask[CIP_MAX_DATA];

	if (memcmp(data, node->production.data, assembly->size) == 0)
		return false;
	if (!configured && node->server.device->mask_changes) {
		node->server.device->mask_changes(node->server.context, assembly, present_mask);
		mask = present_mask;
	}
	for (size_t i = 0; i < assembly->size; i++)
		if ((data[i] ^ node->production.data[i]) & (mask ? mask[i] : UINT8_MAX))
			return true;
	return false;
}

static void produce(struct dn_node *node, const struct dn_connection *connection,
                    const uint8_t *data, uint64_t now_us)
{
	struct dn_production *production = &node->production;
	const uint64_t period_us = connection->packet_rate_ms * DN_US_PER_MS;
	/* A cycle keeps its phase, unless a whole period has been missed. */
	const bool in_phase =
		node->allocation & DN_CHOICE_CYCLIC && production->due_us + period_us > now_us;

	memcpy(production->data, data, connection->produced->size);
	production->retries_left = production->retry_limit;
	production->inhibited_until_us = now_us + connection->inhibit_ms * DN_US_PER_MS;
	if (period_us == 0)
		production->due_us = DN_NEVER;
	else
		production->due_us = (in_phase ? production->due_us : now_us) + period_us;
	transmit(node, connection->produced, now_us);
}

static void retry(struct dn_node *node, const struct cip_assembly *assembly, uint64_t now_us)
{
	struct dn_production *production = &node->production;

	if (production->retries_left == 0) {
		production->ack_deadline_us = DN_NEVER;
		dn_notify(node, DN_EVENT_UNACKNOWLEDGED, DN_INSTANCE_CHANGE);
		return;
	}
	production->retries_left--;
	transmit(node, assembly, now_us);
}

uint64_t dn_production_run(struct dn_node *node, uint64_t now_us)
{
	const struct dn_connection *connection = dn_connection(node, DN_INSTANCE_CHANGE);
	const struct cip_assembly *assembly = connection->produced;
	struct dn_production *production = &node->production;
	const bool on_change = node->allocation & DN_CHOICE_COS;
	const bool due = now_us >= production->due_us;
	uint64_t held_until_us = DN_NEVER;
	uint8_t data[CIP_MAX_DATA];

	if (connection->state != DN_ESTABLISHED)
		return DN_NEVER;
	if (due || on_change)
		node->server.device->produce(node->server.context, assembly, data, now_us);
	if (!due && on_change && is_news(node, assembly, data))
		held_until_us = production->inhibited_until_us;

	if (due || now_us >= held_until_us) {
		produce(node, connection, data, now_us);
		held_until_us = DN_NEVER;
	} else if (now_us >= production->ack_deadline_us) {
		retry(node, assembly, now_us);
	}
	return time_earlier(held_until_us,
	                    time_earlier(production->due_us, production->ack_deadline_us));
}
