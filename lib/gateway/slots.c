/* A node's life in the gateway: it is opened, run, dismissed and closed. */
#include "gateway/parts.h"

/* How long a node that leaves waits for its starter, on a line without a long gap. */
#define LEAVE_LIMIT_US 3000000

void slots_run_soon(struct gateway *gateway, const struct node *node)
{
	wake_by(gateway, &gateway->node_deadlines_us[node->slot], gateway->now_us);
}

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
		slots_run_soon(gateway, node);
}

static void slave_notifies(void *context, enum dn_event event, unsigned instance)
{
	struct node *node = context;
	struct gateway *gateway = node->gateway;

	routing_follow(gateway, node);
	tell(gateway, (struct gateway_news){ .kind = NEWS_SLAVE_EVENT,
	                                     .node = node,
	                                     .event = event,
	                                     .instance = instance });
	slots_run_soon(gateway, node);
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
	gateway->slots_in_use |= bit(node->slot);
	gateway->nodes[node->slot] = node;
	gateway->node_deadlines_us[node->slot] = DN_NEVER;
	tell(gateway, (struct gateway_news){ .kind = NEWS_NODE_OPENED, .node = node });
	if (node_spec_is_real(spec))
		ports_place(gateway, node);
	slots_run_soon(gateway, node);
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

/* All that the LEDs and a status line show of the starter. */
static unsigned health_of(const struct starter *starter)
{
	return (unsigned)starter_trouble(starter) << 2 | (unsigned)starter_is_silent(starter) << 1 |
	       starter->shown.tripped;
}

static void run(struct gateway *gateway, struct node *node)
{
	struct starter *starter = &node->starter;

	if (node->save_has_failed) {
		node->save_has_failed = false;
		dn_node_saved(node->slave, false, gateway->now_us);
	}
	wake_by(gateway, &gateway->node_deadlines_us[node->slot], node_run(node, gateway->now_us));
	if (node->line && starter_urgency(starter, gateway->now_us) != STARTER_NO_WORK)
		line_wake(gateway, node->line);
	tell(gateway, (struct gateway_news){ .kind = NEWS_NODE_RAN, .node = node });
	starter->notices = 0;
	if (node->health != health_of(starter)) {
		node->health = health_of(starter);
		gateway_note_status(gateway);
	}
	if (node_spec_is_real(&node->spec))
		ledger_follow(gateway, node);
}

void slots_run(struct gateway *gateway, uint64_t nodes)
{
	FOR_EACH_NODE (node, gateway, nodes)
		run(gateway, node);
}

void gateway_run_node(struct gateway *gateway, struct node *node, uint64_t now_us)
{
	set_time(gateway, now_us);
	run(gateway, node);
}

void gateway_saved(struct gateway *gateway, struct node *node, bool success, uint64_t now_us)
{
	set_time(gateway, now_us);
	node->is_saving = false;
	dn_node_saved(node->slave, success, gateway->now_us);
	run(gateway, node);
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
	slots_run(gateway, nodes);
	gateway_note_status(gateway);
}

bool slots_is_out_of_time(const struct gateway *gateway, const struct node *node, uint64_t since_us)
{
	return gateway->now_us - since_us >= LEAVE_LIMIT_US + node->starter.slack_us;
}
