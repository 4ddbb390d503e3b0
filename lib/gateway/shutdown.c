/* Shutting down: after a signal, or on behalf of a gateway that has crashed. */
#include "gateway/parts.h"

/* A stop that has only just had its first try gets this long to be confirmed. */
#define CONFIRM_US 1000000
#define HARD_LIMIT_US 12000000

/* After a crash, assume that the lost connection controlled the motor and every relay. */
#define LOST_OUTPUTS (STARTER_RUN | (2U * STARTER_EMERGENCY - STARTER_RELAY_1))

void gateway_shut_down(struct gateway *gateway, uint64_t now_us)
{
	struct gateway_shutdown *shutdown = &gateway->shutdown;

	set_time(gateway, now_us);
	if (shutdown->has_begun)
		return;
	shutdown->has_begun = true;
	shutdown->began_us = shutdown->untried_us = gateway->now_us;
	slots_dismiss(gateway, gateway->slots_in_use);
	wake_by(gateway, &gateway->chores_us, gateway->now_us);
}

/* The whole node is needed for this, since it is the profile that knows what overrides on_timeout.
 */
static void apply_on_timeout(struct starter *starter, uint64_t now_us)
{
	/* Nobody will be there to trip it later. */
	if (starter->policy.trip_after_us > 0)
		starter->policy.on_timeout = STARTER_ACTION_STOP;
	starter_io_opened(starter, LOST_OUTPUTS);
	starter_io_lost(starter, now_us);
}

bool gateway_stop_starters(struct gateway *gateway, const struct gateway_setup *setup,
                           enum gateway_past past, uint64_t now_us)
{
	struct debt_list *unclaimed = &gateway->ledger.unclaimed;
	bool has_all = true;

	set_time(gateway, now_us);
	for (size_t i = 0; i < setup->count; i++)
		if (node_spec_is_real(&setup->specs[i]) && !slots_open(gateway, &setup->specs[i]))
			has_all = false;
	ledger_open(gateway, setup);
	if (past != GATEWAY_PAST_UNKNOWN)
		unclaimed->is_final = past == GATEWAY_PAST_ORDERLY;
	FOR_EACH_NODE (node, gateway, gateway->slots_in_use) {
		if (!unclaimed->is_final)
			apply_on_timeout(&node->starter, gateway->now_us);
		/* A stalled peer may still hold a start of the daemon that has crashed. */
		if (!unclaimed->is_final && node->spec.port.wire.medium != MODBUS_SERIAL)
			starter_report_stray_write(&node->starter);
		if (starter_is_in_debt(&node->starter))
			continue;
		/* To poll it would only take the line, and feed the starter's serial watchdog. */
		tell(gateway, (struct gateway_news){ .kind = NEWS_NODE_SPARED, .node = node });
		slots_close(gateway, node);
	}
	gateway_shut_down(gateway, gateway->now_us);
	return has_all;
}

static bool is_worth_waiting_for(struct gateway *gateway, const struct node *node)
{
	struct gateway_shutdown *shutdown = &gateway->shutdown;
	const bool is_in_debt = starter_is_in_debt(&node->starter);

	if (node->line && node->line->is_open && starter_stop_is_undecided(&node->starter))
		shutdown->untried_us = gateway->now_us;
	if (is_in_debt && gateway->now_us - shutdown->untried_us < CONFIRM_US)
		return true;
	return (is_in_debt || starter_trip_is_unsent(&node->starter) || node->is_saving ||
	        !gateway->ops->is_settled(gateway->host, node)) &&
	       !slots_is_out_of_time(gateway, node, shutdown->began_us);
}

static bool is_over(struct gateway *gateway)
{
	bool waits = !routing_is_drained(gateway, gateway->shutdown.began_us);

	FOR_EACH_NODE (node, gateway, gateway->slots_in_use)
		waits |= is_worth_waiting_for(gateway, node);
	return !waits || gateway->now_us - gateway->shutdown.began_us >= HARD_LIMIT_US;
}

void shutdown_do_chores(struct gateway *gateway)
{
	if (!gateway->shutdown.has_begun)
		return;
	if (!is_over(gateway)) {
		schedule_chores(gateway);
		return;
	}
	gateway->shutdown.has_ended = true;
	/* Off the lines first, so that the debts cannot change after they are logged and saved. */
	FOR_EACH_NODE (node, gateway, gateway->slots_in_use)
		ports_remove(gateway, node);
	ports_close(gateway);
	FOR_EACH_NODE (node, gateway, gateway->slots_in_use) {
		const struct debt debt = debt_of_node(node);

		if (node_spec_is_real(&node->spec) && debt_is_due(&debt.owed))
			tell(gateway, (struct gateway_news){ .kind = NEWS_DEBT_LEFT_AT_END,
			                                     .node = node,
			                                     .debt = &debt });
	}
	tell(gateway, (struct gateway_news){ .kind = NEWS_ENDED });
}
