/* How one part asks for the turn of another, without calling it. */
#include "gateway/parts.h"

#define CHORE_PERIOD_US 5000
#define REVIEW_PERIOD_US 500000

void schedule_chores(struct gateway *gateway)
{
	wake_by(gateway, &gateway->chores_us, gateway->now_us + CHORE_PERIOD_US);
}

void gateway_note_status(struct gateway *gateway)
{
	gateway->status_has_changed = true;
	schedule_chores(gateway);
}

void schedule_node(struct gateway *gateway, const struct node *node)
{
	wake_by(gateway, &gateway->node_deadlines_us[node->slot], gateway->now_us);
}

void schedule_port_review(struct gateway *gateway)
{
	wake_by(gateway, &gateway->review_us, gateway->now_us + REVIEW_PERIOD_US);
}
