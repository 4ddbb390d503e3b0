/* Rule 2 at the terminals: a network trip reaches a starter that can be tripped, and no other does.
 */
#include "simulation/observer/watch.h"

/* From devicenetd(8): a trip that has had no effect is sent again. */
#define TRIP_REPEAT_US (2 * SECOND)

void trip_excuse(struct watch *watch)
{
	watch->ledger.may_be_tripped = true;
}

void trips_exchange(struct watch *watch, const struct exchange *exchange)
{
	if (!watch->ledger.may_be_tripped || !watch->panel.own_trip)
		run_fail(watch->place, "rule 8: a trip that nothing has asked for");
	count(watch, TALLY_TRIP_SENT, !exchange->ailment);
	watch->ledger.trip_waits = line_clock(watch->line);
}

/* A reset at the starter's own key ends the gateway's trip too. */
void trips_status_shown(struct watch *watch, unsigned before)
{
	if (!(before & ~watch->panel.flags & FLAG_TRIPPED) || !watch->device->model->can_be_tripped)
		return;
	count(watch, TALLY_TRIP_ENDED_BY_KEY, watch->ledger.own_trip && !watch->panel.own_trip);
	watch->ledger.own_trip &= watch->panel.own_trip;
}

void trips_check(struct watch *watch)
{
	struct ledger *ledger = &watch->ledger;
	const struct panel *panel = &watch->panel;
	const struct line_watch *line = watch->line;

	if (!panel->silent && !panel->own_trip && !(panel->flags & FLAG_TRIPPED) &&
	    ledger->may_trip_us == NEVER)
		ledger->may_be_tripped = false;
	if (!ledger->own_trip || !watch->device->model->can_be_tripped || watch->device->tripped ||
	    panel->silent || watch->hearing.misses || watch->stop.owed)
		ledger->trip_waits = line_clock(line);
	if (waited_us(watch, later(ledger->trip_waits, watch->hearing.ailed)) >
	    TRIP_REPEAT_US + line->slack_us + 3 * line->round_us)
		run_fail(watch->place, "rule 2: the network's trip has not reached the starter");
}
