/*
 * Replacing the nodes that have changed. They all leave the bus at once, and have time to pay what
 * their starters are owed. Then they go, one in each turn, and each debt that is left goes to an
 * heir, keeps its node lingering, or is dropped if it was only a precaution.
 */
#include "gateway/parts.h"

#include <string.h>

#define NO_SPEC GATEWAY_MAX_SPECS

/* The specs of a configuration, or some of them. */
struct specs {
	const struct node_spec *all;
	uint64_t set;
};

static unsigned find_twin(const struct gateway *gateway, const struct node *node,
                          struct specs specs)
{
	for (uint64_t rest = specs.set; rest && node->stage == NODE_SERVING; rest &= rest - 1)
		if (gateway->ops->is_twin(gateway->host, &node->spec, &specs.all[lowest(rest)]))
			return lowest(rest);
	return NO_SPEC;
}

static unsigned find_heir(const struct gateway *gateway, const struct node *node,
                          struct specs specs)
{
	const struct debt debt = debt_of_node(node);

	for (uint64_t rest = specs.set; rest && node_spec_is_real(&node->spec); rest &= rest - 1)
		if (ledger_is_heir(gateway, &specs.all[lowest(rest)], &debt))
			return lowest(rest);
	return NO_SPEC;
}

static bool has_name(struct specs specs, const char *name)
{
	for (uint64_t rest = specs.set; rest; rest &= rest - 1)
		if (strcmp(specs.all[lowest(rest)].name, name) == 0)
			return true;
	return false;
}

/* A running motor blocks a reload, unless it is owed a stop that a new node can send. */
static bool is_in_the_way(struct gateway *gateway, struct node *node, bool has_heir)
{
	struct starter *starter = &node->starter;

	return (!starter_is_stopped(starter, gateway->now_us) || starter_may_run(starter)) &&
	       !(starter_owes_stop(starter) && has_heir);
}

/* Finds who leaves and who arrives. Returns how many slots that may take. */
static unsigned plan(struct gateway *gateway, struct specs specs)
{
	struct gateway_reload *reload = &gateway->reload;
	unsigned slots = count_of(specs.set);

	reload->leaving = reload->in_the_way = reload->changed = reload->removed = 0;
	reload->arriving = specs.set;
	FOR_EACH_NODE (node, gateway, gateway->slots_in_use) {
		const unsigned twin = find_twin(gateway, node, specs);
		bool has_heir;

		if (twin != NO_SPEC) {
			reload->arriving &= ~bit(twin);
			continue;
		}
		has_heir = find_heir(gateway, node, specs) != NO_SPEC;
		reload->leaving |= bit(node->slot);
		slots += !has_heir && starter_owed(&node->starter).pressing;
		if (node->stage != NODE_SERVING)
			continue;
		*(has_name(specs, node->spec.name) ? &reload->changed : &reload->removed) += 1;
		if (is_in_the_way(gateway, node, has_heir))
			reload->in_the_way |= bit(node->slot);
	}
	reload->added = count_of(reload->arriving) - reload->changed;
	return slots;
}

enum gateway_verdict gateway_reload(struct gateway *gateway, const struct node_spec *specs,
                                    size_t count, uint64_t now_us)
{
	struct gateway_reload *reload = &gateway->reload;
	unsigned slots;

	set_time(gateway, now_us);
	if (gateway->shutdown.has_begun)
		return GATEWAY_IS_STOPPING;
	if (count > 1 && !specs[0].slave.baud_is_auto && gateway->bus.baud != specs[0].slave.baud)
		return GATEWAY_HAS_OTHER_BAUD;
	slots = plan(gateway, (struct specs){ specs, bit((unsigned)count) - 1 });
	if (reload->in_the_way)
		return GATEWAY_MOTOR_IN_THE_WAY;
	if (slots > GATEWAY_SLOTS)
		return GATEWAY_HAS_NO_ROOM;

	/* The nodes leave in the call that checked their motors, so none starts meanwhile. */
	memcpy(reload->specs, specs, count * sizeof(*specs));
	reload->phase = RELOAD_SETTLING;
	reload->began_us = gateway->now_us;
	reload->lacks_a_node = false;
	slots_dismiss(gateway, reload->leaving);
	FOR_EACH_NODE (node, gateway, gateway->slots_in_use & ~reload->leaving)
		dn_node_fix_baud(node->slave, specs[0].slave.baud_is_fixed);
	wake_by(gateway, &gateway->chores_us, gateway->now_us);
	return GATEWAY_RELOADING;
}

static unsigned find_arriving_heir(const struct gateway *gateway, const struct node *node)
{
	return find_heir(gateway, node,
	                 (struct specs){ gateway->reload.specs, gateway->reload.arriving });
}

/* Two names may turn out to be one port long after the reload. */
static bool has_serving_heir(const struct gateway *gateway, const struct node *node)
{
	FOR_EACH_NODE (other, gateway, gateway->slots_in_use)
		if (other->stage == NODE_SERVING &&
		    find_heir(gateway, node, (struct specs){ &other->spec, 1 }) != NO_SPEC)
			return true;
	return false;
}

/* While the starter answers, the old node goes on: it is known to reach that starter. */
static bool has_done_its_best(const struct gateway *gateway, const struct node *node)
{
	return node->stage == NODE_LINGERING ||
	       !(starter_is_in_debt(&node->starter) || starter_trip_is_unsent(&node->starter)) ||
	       (starter_is_silent(&node->starter) && find_arriving_heir(gateway, node) != NO_SPEC);
}

/* Their last frames have been sent, and their state files are ready for the new nodes. */
static bool have_all_settled(const struct gateway *gateway)
{
	const uint64_t began_us = gateway->reload.began_us;

	FOR_EACH_NODE (node, gateway, gateway->reload.leaving) {
		const bool is_done = has_done_its_best(gateway, node) &&
		                     gateway->ops->is_settled(gateway->host, node);

		if (node->is_saving || !(is_done || slots_is_out_of_time(gateway, node, began_us)))
			return false;
	}
	return !gateway->reload.leaving || routing_is_drained(gateway, began_us);
}

static bool may_replace(const struct gateway *gateway)
{
	const struct gateway_ops *ops = gateway->ops;

	return have_all_settled(gateway) &&
	       (!ops->record_reload || ops->record_reload(gateway->host, gateway->now_us));
}

static void admit(struct gateway *gateway, unsigned spec)
{
	struct gateway_reload *reload = &gateway->reload;
	struct node *node = NULL;

	reload->arriving &= ~bit(spec);
	/* More nodes may have come to linger than the plan foresaw. */
	if (gateway->slots_in_use != UINT64_MAX)
		node = slots_open(gateway, &reload->specs[spec]);
	reload->lacks_a_node |= !node;
	if (!node)
		return;
	ledger_assign(gateway);
	routing_join(gateway, node);
}

static void linger_or_close(struct gateway *gateway, struct node *node)
{
	const struct debt debt = debt_of_node(node);
	struct gateway_news news = { .kind = NEWS_DEBT_DROPPED, .node = node, .debt = &debt };

	if (!node_spec_is_real(&node->spec) || !debt_is_due(&debt.owed)) {
		slots_close(gateway, node);
	} else if (!debt.owed.pressing) {
		tell(gateway, news);
		slots_close(gateway, node);
	} else {
		node->stage = NODE_LINGERING;
		news.kind = NEWS_NODE_LINGERS;
		tell(gateway, news);
		gateway->ledger.debts_have_changed = true;
		gateway_note_status(gateway);
	}
}

/* Closes the node, and keeps its debt for an heir: a later node with the same starter. */
static void bequeath(struct gateway *gateway, struct node *node)
{
	struct debt debt;

	/* First, since a request that is in hand comes back to the model. */
	ports_remove(gateway, node);
	debt = debt_of_node(node);
	debt.is_retired = true;
	debt_list_add(&gateway->ledger.unclaimed, &debt);
	slots_close(gateway, node);
}

/* An heir is opened in the same turn, so that a debt is never without a node that works on it. */
static void retire(struct gateway *gateway, struct node *node)
{
	const unsigned heir = find_arriving_heir(gateway, node);

	gateway->reload.leaving &= ~bit(node->slot);
	if (heir != NO_SPEC) {
		bequeath(gateway, node);
		admit(gateway, heir);
	} else if (has_serving_heir(gateway, node)) {
		bequeath(gateway, node);
		ledger_assign(gateway);
	} else if (node->stage != NODE_LINGERING) {
		linger_or_close(gateway, node);
	}
}

static void end(struct gateway *gateway, enum gateway_news_kind outcome)
{
	gateway->reload.phase = RELOAD_IDLE;
	gateway->reload.leaving = gateway->reload.arriving = 0;
	ledger_assign_finally(gateway);
	ports_review(gateway);
	tell(gateway, (struct gateway_news){ .kind = outcome });
}

static void replace_next(struct gateway *gateway)
{
	const struct gateway_reload *reload = &gateway->reload;

	if (reload->leaving)
		retire(gateway, gateway->nodes[lowest(reload->leaving)]);
	else if (reload->arriving)
		admit(gateway, lowest(reload->arriving));
	else
		end(gateway, NEWS_RELOADED);
	wake_by(gateway, &gateway->chores_us, gateway->now_us);
}

static void release_lingering(struct gateway *gateway)
{
	FOR_EACH_NODE (node, gateway, gateway->slots_in_use) {
		if (node->stage != NODE_LINGERING)
			continue;
		if (starter_is_in_debt(&node->starter)) {
			retire(gateway, node);
			continue;
		}
		tell(gateway, (struct gateway_news){ .kind = NEWS_NODE_HAS_PAID, .node = node });
		slots_close(gateway, node);
	}
}

void reload_do_chores(struct gateway *gateway)
{
	struct gateway_reload *reload = &gateway->reload;

	if (reload->phase == RELOAD_IDLE) {
		reload->arriving = 0;
		release_lingering(gateway);
	} else if (gateway->shutdown.has_begun) {
		end(gateway, NEWS_RELOAD_ABANDONED);
	} else if (reload->phase == RELOAD_REPLACING || may_replace(gateway)) {
		reload->phase = RELOAD_REPLACING;
		replace_next(gateway);
	} else {
		schedule_chores(gateway);
	}
}
