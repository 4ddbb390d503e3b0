/*
 * The debts that must outlive a node or the process. A debt is always in one place: with a node's
 * starter model, which works it off, or among the unclaimed, until a node comes that can pay it.
 */
#include "gateway/parts.h"

#include <string.h>

/* A debt that is paid sooner than this is never written to the disk, which may be flash. */
#define PRESSING_OVERDUE_US 500000
#define OVERDUE_US 1000000
/* A reference that cannot be delivered is saved at most this often. */
#define LEVELS_PERIOD_US 60000000

static bool can_write(const struct node_spec *spec, enum starter_point point)
{
	return node_spec_is_real(spec) && spec->unit.map->entries[point].access & STARTER_WRITABLE;
}

static bool can_pay(const struct node_spec *spec, const struct debt *debt)
{
	return node_spec_is_real(spec) && (!debt->owed.stop || can_write(spec, POINT_STOP));
}

static bool are_same_port(const struct gateway *gateway, const char *a, const char *b)
{
	uint64_t device;

	if (strcmp(a, b) == 0)
		return true;
	device = gateway->ops->locate(gateway->host, a);
	return device && device == gateway->ops->locate(gateway->host, b);
}

bool ledger_is_heir(const struct gateway *gateway, const struct node_spec *spec,
                    const struct debt *debt)
{
	return can_pay(spec, debt) && spec->unit.address == debt->unit &&
	       are_same_port(gateway, spec->port.name, debt->port);
}

/* As in "host:502". No serial port may have such a name. */
static bool is_address(const char *port)
{
	size_t end = strlen(port);

	while (end > 0 && port[end - 1] >= '0' && port[end - 1] <= '9')
		end--;
	return end > 0 && port[end - 1] == ':' && !strchr(port, '/');
}

/*
 * A mere precaution follows the node's name, whose port or unit may have been put right since. A
 * pressing debt does so only if all that has changed is the name of an adapter.
 */
static bool is_namesake(const struct gateway *gateway, const struct node_spec *spec,
                        const struct debt *debt)
{
	const bool is_renamed =
		spec->unit.address == debt->unit && spec->port.wire.medium == MODBUS_SERIAL &&
		!is_address(debt->port) && !gateway->ops->locate(gateway->host, debt->port);

	return can_pay(spec, debt) && debt_is_due(&debt->owed) && !debt->is_retired &&
	       strcmp(spec->name, debt->node) == 0 && (is_renamed || !debt->owed.pressing);
}

static void tell_debt(struct gateway *gateway, enum gateway_news_kind kind, struct node *node,
                      const struct debt *debt)
{
	if (debt_is_due(&debt->owed))
		tell(gateway, (struct gateway_news){ .kind = kind, .node = node, .debt = debt });
}

static void inherit(struct gateway *gateway, struct node *node, struct debt debt)
{
	struct debt dropped = debt;

	for (unsigned i = 0; i < STARTER_OUTPUT_COUNT; i++)
		if (!can_write(&node->spec, (enum starter_point)(POINT_RELAY_1 + i)))
			debt.owed.outputs &= ~(1U << i);
	dropped.owed = (struct starter_owed){ .outputs = dropped.owed.outputs ^ debt.owed.outputs };
	tell_debt(gateway, NEWS_DEBT_DROPPED, node, &dropped);
	tell_debt(gateway, NEWS_DEBT_INHERITED, node, &debt);
	starter_inherit(&node->starter, &debt.owed, gateway->now_us);
	/* A stalled peer may still hold a start of the node that has left the debt. */
	if (debt.owed.stop && debt.owed.may_run && node->spec.port.wire.medium != MODBUS_SERIAL)
		starter_report_stray_write(&node->starter);
	/* It may be on the disk, and must stay there until it is paid. */
	node->account.is_overdue |= debt_is_due(&debt.owed);
	gateway->ledger.debts_have_changed |= debt_is_due(&debt.owed) || dropped.owed.outputs;
	schedule_node(gateway, node);
}

static void strike_off(struct gateway_ledger *ledger, size_t index)
{
	struct debt *debt = &ledger->unclaimed.debts[index];

	ledger->told_count -= index < ledger->told_count;
	memmove(debt, debt + 1, (--ledger->unclaimed.count - index) * sizeof(*debt));
}

typedef bool matcher(const struct gateway *gateway, const struct node_spec *spec,
                     const struct debt *debt);

static struct node *find_payer(const struct gateway *gateway, const struct debt *debt,
                               matcher *matches)
{
	FOR_EACH_NODE (node, gateway, gateway->slots_in_use)
		if (matches(gateway, &node->spec, debt))
			return node;
	return NULL;
}

static void assign(struct gateway *gateway, matcher *matches)
{
	const struct debt_list *unclaimed = &gateway->ledger.unclaimed;

	for (size_t i = unclaimed->count; i-- > 0;) {
		struct node *payer = find_payer(gateway, &unclaimed->debts[i], matches);

		if (!payer)
			continue;
		inherit(gateway, payer, unclaimed->debts[i]);
		strike_off(&gateway->ledger, i);
	}
}

void ledger_assign(struct gateway *gateway)
{
	assign(gateway, ledger_is_heir);
}

void ledger_assign_finally(struct gateway *gateway)
{
	struct gateway_ledger *ledger = &gateway->ledger;

	assign(gateway, ledger_is_heir);
	assign(gateway, is_namesake);
	for (size_t i = ledger->unclaimed.count; i-- > 0;)
		if (!debt_is_due(&ledger->unclaimed.debts[i].owed))
			strike_off(ledger, i);
	for (; ledger->told_count < ledger->unclaimed.count; ledger->told_count++) {
		tell_debt(gateway, NEWS_DEBT_UNCLAIMED, NULL,
		          &ledger->unclaimed.debts[ledger->told_count]);
		ledger->debts_have_changed = true;
	}
}

static void owe_every_stop(struct gateway *gateway)
{
	FOR_EACH_NODE (node, gateway, gateway->slots_in_use) {
		struct debt debt = debt_of_node(node);

		debt.owed = (struct starter_owed){ .stop = true };
		if (can_pay(&node->spec, &debt))
			debt_list_add(&gateway->ledger.unclaimed, &debt);
	}
}

static void take_over(struct gateway_ledger *ledger, const struct debt_list *list)
{
	if (!list || list->count == 0)
		return;
	for (size_t i = 0; i < list->count; i++)
		debt_list_add(&ledger->unclaimed, &list->debts[i]);
	ledger->unclaimed.is_final = list->is_final;
}

void ledger_open(struct gateway *gateway, const struct gateway_setup *setup)
{
	struct gateway_ledger *ledger = &gateway->ledger;

	take_over(ledger, setup->debts);
	/* The hints come last: if writing to the disk has failed, they are newer. */
	take_over(ledger, setup->hints);
	ledger->hints_have_changed = ledger->unclaimed.count > 0;
	if (setup->debts && setup->debts->is_lost) {
		owe_every_stop(gateway);
		ledger->debts_have_changed = true;
	}
	ledger_assign_finally(gateway);
	schedule_chores(gateway);
}

static struct starter_owed entry_of(const struct gateway *gateway, const struct node *node,
                                    enum gateway_book book)
{
	const struct starter_owed owed = starter_owed(&node->starter);
	const struct starter_owed nothing = { 0 };

	if (gateway->shutdown.has_ended)
		return debt_is_due(&owed) ? owed : nothing;
	if (book == GATEWAY_DEBTS)
		return debt_is_due(&owed) && node->account.is_overdue ? owed : nothing;
	return (struct starter_owed){ .stop = owed.stop,
		                      .quick = owed.quick,
		                      .may_run = owed.may_run,
		                      .pressing = owed.stop && owed.may_run };
}

void gateway_debts(const struct gateway *gateway, enum gateway_book book, struct debt_list *list)
{
	const struct debt_list *unclaimed = &gateway->ledger.unclaimed;

	list->is_final = gateway->shutdown.has_ended || unclaimed->is_final;
	list->is_lost = false;
	list->count = 0;
	FOR_EACH_NODE (node, gateway, gateway->slots_in_use) {
		struct debt debt = debt_of_node(node);

		debt.owed = entry_of(gateway, node, book);
		if (node_spec_is_real(&node->spec) &&
		    (debt_is_due(&debt.owed) || debt.owed.may_run))
			debt_list_add(list, &debt);
	}
	for (size_t i = 0; i < unclaimed->count; i++)
		debt_list_add(list, &unclaimed->debts[i]);
}

enum difference {
	SAME,
	OTHER_LEVEL, /* of an output that is on in both */
	OTHER_DEBT,
};

static enum difference compare(const struct starter_owed *a, const struct starter_owed *b)
{
	enum difference difference = SAME;

	if (a->stop != b->stop || a->quick != b->quick || a->may_run != b->may_run ||
	    a->pressing != b->pressing || a->outputs != b->outputs)
		return OTHER_DEBT;
	for (unsigned i = 0; a->outputs >> i; i++) {
		if (!(a->outputs >> i & 1) || a->levels[i] == b->levels[i])
			continue;
		if (a->levels[i] == 0 || b->levels[i] == 0)
			return OTHER_DEBT;
		difference = OTHER_LEVEL;
	}
	return difference;
}

/* A reference that keeps changing is always owed, but it is not overdue while it gets through. */
static void age(struct gateway *gateway, struct node *node)
{
	const struct starter *starter = &node->starter;
	const struct starter_owed owed = starter_owed(starter);
	struct node_account *account = &node->account;
	uint64_t due_us;

	if (!debt_is_due(&owed)) {
		account->in_debt_since_us = DN_NEVER;
		account->is_overdue = false;
		return;
	}
	if (account->in_debt_since_us == DN_NEVER)
		account->in_debt_since_us = gateway->now_us;
	due_us = account->in_debt_since_us + (owed.pressing ? PRESSING_OVERDUE_US : OVERDUE_US);
	if (gateway->now_us < due_us)
		wake_by(gateway, &gateway->node_deadlines_us[node->slot], due_us);
	else if (owed.stop || starter_is_silent(starter) ||
	         starter_trouble(starter) != STARTER_TROUBLE_NONE)
		account->is_overdue = true;
}

/* Tells the host if the node's entry among the debts or the hints has changed. */
static void enter(struct gateway *gateway, struct node_account *account, struct starter_owed kept,
                  struct starter_owed hinted)
{
	struct gateway_ledger *ledger = &gateway->ledger;
	const enum difference difference = compare(&account->kept, &kept);

	if (difference == OTHER_DEBT ||
	    (difference == OTHER_LEVEL && gateway->now_us - ledger->kept_us >= LEVELS_PERIOD_US)) {
		account->kept = kept;
		ledger->debts_have_changed = true;
	}
	ledger->hints_have_changed |= compare(&account->hinted, &hinted) != SAME;
	account->hinted = hinted;
	if (ledger->debts_have_changed || ledger->hints_have_changed)
		schedule_chores(gateway);
}

void ledger_follow(struct gateway *gateway, struct node *node)
{
	age(gateway, node);
	enter(gateway, &node->account, entry_of(gateway, node, GATEWAY_DEBTS),
	      entry_of(gateway, node, GATEWAY_HINTS));
	if (node->stage == NODE_LINGERING && !starter_is_in_debt(&node->starter))
		schedule_chores(gateway);
}

void ledger_forget(struct gateway *gateway, struct node *node)
{
	const struct starter_owed nothing = { 0 };

	enter(gateway, &node->account, nothing, nothing);
}

void ledger_do_chores(struct gateway *gateway)
{
	struct gateway_ledger *ledger = &gateway->ledger;

	if (ledger->hints_have_changed)
		tell(gateway, (struct gateway_news){ .kind = NEWS_HINTS_CHANGED });
	if (ledger->debts_have_changed) {
		tell(gateway, (struct gateway_news){ .kind = NEWS_DEBTS_CHANGED });
		ledger->kept_us = gateway->now_us;
	}
	ledger->hints_have_changed = ledger->debts_have_changed = false;
}
