/* One turn of a node, and what follows from it for its line, its debts and the status. */
#include "gateway/parts.h"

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
		transmit_if_free(gateway, node->line);
	tell(gateway, (struct gateway_news){ .kind = NEWS_NODE_RAN, .node = node });
	starter->notices = 0;
	starter->reasons.has_stop = false;
	if (node->health != health_of(starter)) {
		node->health = health_of(starter);
		gateway_note_status(gateway);
	}
	if (node_spec_is_real(&node->spec))
		ledger_follow(gateway, node);
}

void run_nodes(struct gateway *gateway, uint64_t nodes)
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
