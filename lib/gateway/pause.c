/*
 * Notices that the host has been held up: stopped, frozen, swapped out or starved. What has waited
 * for it meanwhile is then too old to act on. A slow tick finds this out, so a frame costs one
 * comparison; the kernel's timestamps would cost more, and follow the wall clock.
 */
#include "gateway/parts.h"

/* With these, a delay under 1 s never counts as a pause, and one of 1.5 s always does. */
#define TICK_US 500000
#define LIMIT_US 1500000

void pause_check(struct gateway *gateway)
{
	struct gateway_pause *pause = &gateway->pause;

	if (gateway->now_us < pause->overdue_us)
		return;
	tell(gateway, (struct gateway_news){ .kind = NEWS_PAUSED,
	                                     .duration_us = gateway->now_us - pause->overdue_us +
	                                                    LIMIT_US });
	pause->stale_from_us = 0;
	pause->overdue_us = gateway->now_us + LIMIT_US;
	pause->tick_us = DN_NEVER;
	/* Nobody has watched the starters, and a stop may be among the frames that are dropped. */
	FOR_EACH_NODE (node, gateway, gateway->slots_in_use)
		starter_report_silence(&node->starter, gateway->now_us);
	run_nodes(gateway, gateway->slots_in_use);
}

static void restart(struct gateway *gateway)
{
	struct gateway_pause *pause = &gateway->pause;

	pause->stale_from_us = pause->overdue_us = gateway->now_us + LIMIT_US;
	pause->tick_us = DN_NEVER;
	wake_by(gateway, &pause->tick_us, gateway->now_us + TICK_US);
}

void pause_tick(struct gateway *gateway)
{
	pause_check(gateway);
	if (gateway->now_us >= gateway->pause.tick_us)
		restart(gateway);
}

bool gateway_caught_up(struct gateway *gateway, uint64_t now_us)
{
	set_time(gateway, now_us);
	if (gateway->now_us >= gateway->pause.overdue_us) {
		pause_check(gateway);
		return false;
	}
	restart(gateway);
	return true;
}
