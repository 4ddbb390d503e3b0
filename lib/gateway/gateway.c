/* Starting, and the turn of each part. */
#include "gateway/parts.h"
#include "time/compare.h"

#include <string.h>

void gateway_init(struct gateway *gateway, const struct gateway_ops *ops, void *host)
{
	memset(gateway, 0, sizeof(*gateway));
	gateway->ops = ops;
	gateway->host = host;
	gateway->deadline_us = gateway->chores_us = gateway->review_us = DN_NEVER;
	/* A slow start-up is no pause, so detection begins with the first run. */
	gateway->pause.stale_from_us = gateway->pause.overdue_us = DN_NEVER;
}

bool gateway_start(struct gateway *gateway, const struct gateway_setup *setup, uint64_t now_us)
{
	set_time(gateway, now_us);
	for (size_t i = 0; i < setup->count; i++)
		if (!slots_open(gateway, &setup->specs[i]))
			return false;
	ledger_open(gateway, setup);
	/* From here on motors may start, and a crash would leave them running. */
	gateway->ledger.debts_have_changed |= gateway->ledger.unclaimed.is_final;
	gateway->ledger.unclaimed.is_final = false;
	return routing_open(gateway);
}

void gateway_close(struct gateway *gateway)
{
	FOR_EACH_NODE (node, gateway, gateway->slots_in_use)
		slots_close(gateway, node);
	ports_close(gateway);
}

static void do_chores(struct gateway *gateway)
{
	if (gateway->status_has_changed) {
		gateway->status_has_changed = false;
		tell(gateway, (struct gateway_news){ .kind = NEWS_STATUS_CHANGED });
	}
	routing_do_chores(gateway);
	reload_do_chores(gateway);
	ledger_do_chores(gateway);
	shutdown_do_chores(gateway);
}

/* True if the deadline has come. It is then cleared. */
static bool take_turn(const struct gateway *gateway, uint64_t *deadline_us)
{
	if (gateway->now_us < *deadline_us)
		return false;
	*deadline_us = DN_NEVER;
	return true;
}

static uint64_t next_deadline_us(const struct gateway *gateway)
{
	uint64_t next_us = time_earlier(gateway->chores_us,
	                                time_earlier(gateway->review_us, gateway->pause.tick_us));

	for (uint64_t rest = gateway->slots_in_use; rest; rest &= rest - 1)
		next_us = time_earlier(next_us, gateway->node_deadlines_us[lowest(rest)]);
	for (uint64_t rest = gateway->lines_in_use; rest; rest &= rest - 1)
		next_us = time_earlier(next_us, gateway->lines[lowest(rest)].deadline_us);
	return next_us;
}

void gateway_run(struct gateway *gateway, uint64_t now_us)
{
	set_time(gateway, now_us);
	/* So that no part wakes the host meanwhile. */
	gateway->deadline_us = 0;
	if (gateway->shutdown.has_ended)
		return;
	pause_tick(gateway);
	if (take_turn(gateway, &gateway->review_us))
		ports_review(gateway);
	for (uint64_t rest = gateway->lines_in_use; rest; rest &= rest - 1)
		if (take_turn(gateway, &gateway->lines[lowest(rest)].deadline_us))
			line_serve(gateway, &gateway->lines[lowest(rest)]);
	for (uint64_t rest = gateway->slots_in_use; rest; rest &= rest - 1)
		if (take_turn(gateway, &gateway->node_deadlines_us[lowest(rest)]))
			run_nodes(gateway, bit(lowest(rest)));
	if (take_turn(gateway, &gateway->chores_us))
		do_chores(gateway);
	gateway->deadline_us = gateway->shutdown.has_ended ? DN_NEVER : next_deadline_us(gateway);
	gateway->ops->wake_at(gateway->host, gateway->deadline_us);
}
