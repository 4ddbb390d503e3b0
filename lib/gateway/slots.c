/* A node's life in the gateway: it is opened, dismissed and closed. */
#include "gateway/parts.h"

/* How long a node that leaves waits for its starter, on a line without a long gap. */
#define LEAVE_LIMIT_US 3000000

static void slave_sends(void *context, const struct dn_frame *frame, uint64_t expires_us)
{
	struct node *node = context;

	node->gateway->ops->send(node->gateway->host, node, frame, expires_us);
}

static void slave_saves(void *context, const uint8_t *bytes, size_t size)
{
	struct node *node = context;
	struct gateway *gateway = node->gateway;

	node->is_saving = gateway->ops->save(gateway->host, node, bytes, size);
	node->save_has_failed = !node->is_saving;
	if (node->save_has_failed)
		schedule_node(gateway, node);
}

static void slave_notifies(void *context, enum dn_event event, unsigned instance)
{
	struct node *node = context;
	struct gateway *gateway = node->gateway;

	if (event == DN_EVENT_IDENTIFIED)
		gateway_note_status(gateway);
	else
		routing_follow(gateway, node);
	tell(gateway, (struct gateway_news){ .kind = NEWS_SLAVE_EVENT,
	                                     .node = node,
	                                     .event = event,
	                                     .instance = instance });
	schedule_node(gateway, node);
}

struct node *slots_open(struct gateway *gateway, const struct node_spec *spec)
{
	struct node_saved saved = { 0 };
	struct node *node = gateway->ops->open_node(gateway->host, spec, &saved);
	const struct dn_host host = { slave_sends, slave_saves, slave_notifies, node };

	if (!node)
		return NULL;
	node->gateway = gateway;
	node->slot = lowest(~gateway->slots_in_use);
	node->account.in_debt_since_us = DN_NEVER;
	if (!node_init(node, spec, &host, &saved, gateway->now_us)) {
		gateway->ops->close_node(gateway->host, node);
		return NULL;
	}
	baud_tell(gateway, node);
	gateway->slots_in_use |= bit(node->slot);
	gateway->nodes[node->slot] = node;
	gateway->node_deadlines_us[node->slot] = DN_NEVER;
	tell(gateway, (struct gateway_news){ .kind = NEWS_NODE_OPENED, .node = node });
	if (node_spec_is_real(spec))
		ports_place(gateway, node);
	schedule_node(gateway, node);
	return node;
}

void slots_close(struct gateway *gateway, struct node *node)
{
	routing_forget(gateway, node);
	ports_remove(gateway, node);
	ledger_forget(gateway, node);
	gateway->slots_in_use &= ~bit(node->slot);
	gateway->nodes[node->slot] = NULL;
	gateway->ops->close_node(gateway->host, node);
}

/* All the stops are queued before any is sent, so that a line can choose the most urgent. */
void slots_dismiss(struct gateway *gateway, uint64_t nodes)
{
	FOR_EACH_NODE (node, gateway, nodes) {
		if (node->stage != NODE_SERVING)
			continue;
		node->stage = NODE_LEAVING;
		dn_node_shut_down(node->slave, gateway->now_us);
		starter_leave(&node->starter, gateway->now_us);
	}
	run_nodes(gateway, nodes);
	gateway_note_status(gateway);
}

bool slots_is_out_of_time(const struct gateway *gateway, const struct node *node, uint64_t since_us)
{
	return gateway->now_us - since_us >= LEAVE_LIMIT_US + node->starter.slack_us;
}
