/* What the network's words earn: permits, debts and excuses. */
#include "scenario/prop_ledger.h"

/* From devicenetd(8). */
#define START_LIFETIME_US (2000 * PROP_MS)

static bool controls(const struct ledger_source *source)
{
	return source->open && source->carried & PROP_MOTIONS;
}

static bool is_barred(unsigned signals)
{
	return HAS(signals, STOP) || HAS(signals, QUICK) || HAS(signals, MONITOR) ||
	       HAS(signals, USER_TRIP) || (HAS(signals, SET_1) && HAS(signals, SET_2));
}

/* The poll and the strobe each have a say in the other's start. */
static bool is_vetoed(enum prop_source source)
{
	const struct ledger_source *poll = &ledger.sources[SOURCE_POLL];
	const struct ledger_source *strobe = &ledger.sources[SOURCE_STROBE];

	if (source == SOURCE_STROBE)
		return !controls(poll) || poll->said != SAID_DATA || is_barred(poll->last);
	return controls(strobe) && strobe->said == SAID_DATA && !HAS(strobe->last, RUN);
}

static void grant(enum prop_source source, unsigned motions, enum prop_tally kind)
{
	const struct ledger_permit permit = { prop_rules_moment(), prop.now_us + START_LIFETIME_US,
		                              source, kind };

	if (ledger_is_faulted() ||
	    (ledger.exact && !ledger.status.ready && !ledger.status.energised)) {
		prop.tallies[TALLY_EDGE_NOT_READY]++;
		return;
	}
	prop_note("  observer: fresh motions", motions);
	ledger.stop.superseded = true;
	ledger.sources[SOURCE_POLL].seen_low |= motions;
	if (ledger.sync && source == SOURCE_POLL) {
		ledger.parked = permit;
		return;
	}
	for (enum prop_signal motion = SIGNAL_RUN; motion < SIGNAL_STOP; motion++)
		if (motions & PROP_BIT(motion))
			ledger.permits[motion] = permit;
}

/* The motion whose bit must stay high. Heating and holding may be left for a start to end. */
static unsigned sustained(void)
{
	if (ledger.run.motion == SIGNAL_HEAT || ledger.run.motion == SIGNAL_HOLD)
		for (enum prop_signal motion = SIGNAL_RUN; motion < SIGNAL_STOP; motion++)
			if (motion != ledger.run.motion && ledger_is_good(&ledger.permits[motion]))
				return 0;
	return PROP_BIT(ledger.run.motion);
}

/* The stops that any writer's signals call for. `before` is what it is known to have said. */
static void take_stops(unsigned carried, unsigned signals, unsigned before)
{
	const unsigned latching = HAS(carried, STOP) ? PROP_LATCHING : 0;
	const unsigned low = carried & PROP_MOTIONS & ~latching & ~signals;
	const unsigned rising = signals & ~before;
	const bool ours = ledger.run.motion != SIGNAL_NONE;

	if (HAS(signals, RESET))
		prop_rules_may_reset();
	if (HAS(signals, STOP) || HAS(signals, MONITOR) || HAS(signals, USER_TRIP) ||
	    low & (before | ledger.levels))
		ledger_excuse();
	if (HAS(signals, MONITOR) ? ours
	                          : HAS(rising, STOP) || (HAS(signals, STOP) && ours) ||
	                                    low & sustained() || HAS(low & before, RUN))
		ledger_demand_stop(TALLY_STOP_COMMAND);
	if (HAS(rising, USER_TRIP) && ours)
		ledger_demand_stop(TALLY_STOP_COMMAND);
	prop.tallies[TALLY_START_CANCELLED] +=
		ledger_revoke(HAS(signals, STOP) || HAS(signals, MONITOR) ? PROP_MOTIONS : low);
}

void prop_rules_opened(enum prop_source which, unsigned carried)
{
	struct ledger_source *source = &ledger.sources[which];

	source->open = true;
	source->carried = carried;
	source->said = SAID_NOTHING;
	source->monitors = false;
	if (!controls(source))
		return;
	ledger.explicit_controls = ledger.explicit_may_control = ledger.run.by_explicit = false;
	for (enum prop_signal motion = SIGNAL_RUN; motion < SIGNAL_STOP; motion++)
		ledger.permits[motion].source = which;
}

void prop_rules_data(enum prop_source which, unsigned signals)
{
	struct ledger_source *source = &ledger.sources[which];
	const bool continued = source->said == SAID_DATA;
	const unsigned high = signals & PROP_MOTIONS;
	const unsigned held = ledger.policy.restarts ? high & source->seen_low : 0;
	const unsigned fresh = continued ? high & ~source->last : held;
	const unsigned unknown = signals & ~PROP_MOTIONS; /* so that nothing counts as an edge */
	const unsigned unreleased = ledger.sync ? PROP_MOTIONS & ~ledger.levels : 0;

	if (!continued && source->carried & PROP_MOTIONS & ~high)
		ledger_excuse();
	take_stops(source->carried, signals, continued ? source->last & ~unreleased : unknown);
	if (fresh && !is_barred(signals) && !is_vetoed(which))
		grant(which, fresh,
		      !continued               ? TALLY_RESTART
		      : which == SOURCE_STROBE ? TALLY_START_BY_STROBE
		                               : TALLY_START);
	prop.tallies[TALLY_HELD_RUN] += !continued && high & ~fresh && !ledger_is_faulted();

	source->seen_low |= source->carried & ~signals;
	if (ledger_is_faulted())
		source->seen_low &= ~signals;
	source->said = SAID_DATA;
	source->last = signals;
	source->monitors = HAS(signals, MONITOR);
	if (which == SOURCE_POLL)
		ledger.levels = (ledger.levels & ~source->carried) | (signals & ~unreleased);
}

/* One that could be a monitor, and has not said yet, surely controls only our own run. */
static bool surely_controls(const struct ledger_source *source)
{
	if (HAS(source->carried, MONITOR) && source->said != SAID_DATA)
		return controls(source) && !source->monitors && ledger.run.motion != SIGNAL_NONE;
	return controls(source) && !source->monitors;
}

/* Nobody knows whether the run that follows rose before the fault had gone. */
static void interrupt(struct ledger_source *source)
{
	if (ledger.exact && ledger_is_faulted())
		source->seen_low = 0;
	if (source == &ledger.sources[SOURCE_POLL])
		ledger.parked.moment = 0;
}

void prop_rules_idle(enum prop_source which)
{
	struct ledger_source *source = &ledger.sources[which];

	if (source->said == SAID_IDLE)
		return;
	interrupt(source);
	if (ledger.policy.idle_holds)
		prop.tallies[TALLY_RAN_ON] += surely_controls(source) && ledger_motor_runs();
	else if (surely_controls(source))
		ledger_demand_stop(TALLY_STOP_IDLE);
	else if (controls(source))
		ledger_excuse();
	source->said = SAID_IDLE;
}

static bool start_is_pending(void)
{
	for (enum prop_signal motion = SIGNAL_RUN; motion < SIGNAL_STOP; motion++)
		if (ledger_is_good(&ledger.permits[motion]))
			return true;
	return false;
}

static void lose_control(bool surely, enum prop_tally cause)
{
	if (ledger.dialect->trips_on_loss)
		ledger.excuse_until_us = prop.now_us + ledger.dialect->trip_after_ms * PROP_MS;
	if (ledger.loss_may_stop || start_is_pending())
		ledger_excuse();
	if (!surely)
		return;
	if (!ledger.loss_must_stop) {
		prop.tallies[TALLY_RAN_ON] += ledger_motor_runs();
		return;
	}
	ledger_demand_stop(cause);
	if (ledger.policy.on_timeout == LOSS_TRIPS) {
		ledger.own_trip = true;
		ledger_disarm();
	}
}

static void lose_explicit(enum prop_tally cause)
{
	if (ledger.explicit_may_control)
		lose_control(ledger.explicit_controls ||
		                     (ledger.run.by_explicit && ledger.run.motion),
		             cause);
	else
		prop.tallies[TALLY_MONITOR_LOST] += ledger_motor_runs();
	for (enum prop_signal motion = SIGNAL_RUN; motion < SIGNAL_STOP; motion++)
		if (ledger.permits[motion].source == SOURCE_EXPLICIT)
			ledger_revoke(PROP_BIT(motion));
	ledger.explicit_controls = ledger.explicit_may_control = ledger.run.by_explicit = false;
}

void prop_rules_lost(enum prop_source which, enum prop_tally cause)
{
	struct ledger_source *source = &ledger.sources[which];

	prop_note("  observer: lost source", which);
	if (which == SOURCE_EXPLICIT) {
		lose_explicit(cause);
		return;
	}
	if (controls(source) && !source->monitors)
		lose_control(surely_controls(source), cause);
	else
		prop.tallies[TALLY_MONITOR_LOST] += ledger_motor_runs();
	if (controls(source)) {
		ledger_revoke(PROP_MOTIONS);
		interrupt(source);
	}
	if (which == SOURCE_POLL && source->carried)
		ledger.sync = ledger.freeze = false;
	source->open = false;
}

void prop_rules_node_reset(void)
{
	prop.tallies[TALLY_NODE_RESET]++;
	if (ledger.run.motion)
		ledger_demand_stop(TALLY_STOP_RELEASE);
	ledger.levels = 0;
	ledger.own_trip = ledger.sync = ledger.freeze = false;
	ledger_disarm();
}

bool prop_rules_owned(unsigned carried)
{
	for (enum prop_source which = SOURCE_POLL; which <= SOURCE_STROBE; which++)
		if (ledger.sources[which].open && ledger.sources[which].carried & carried)
			return true;
	return false;
}

void prop_rules_write(unsigned carried, unsigned signals, bool refused)
{
	const unsigned fresh = signals & PROP_MOTIONS & ~ledger.levels;

	if (carried & PROP_MOTIONS & ~signals)
		ledger_excuse();
	/* An explicit Run of 0 is meant each time. */
	take_stops(carried, signals, ledger.levels | PROP_BIT(SIGNAL_RUN));
	if (fresh && !refused && !is_barred(signals))
		grant(SOURCE_EXPLICIT, fresh, TALLY_START_BY_EXPLICIT);
	ledger.raised = refused ? 0 : fresh;
	ledger.explicit_may_control |= (carried & PROP_MOTIONS) != 0;
	if (carried & PROP_MOTIONS & ~signals || is_barred(signals))
		ledger.explicit_controls = false;
	ledger.sources[SOURCE_POLL].seen_low |= carried & ~signals;
	ledger.levels &= ~carried | signals;
	ledger.levels |= signals & (PROP_BIT(SIGNAL_STOP) | PROP_BIT(SIGNAL_MONITOR));
}

void prop_rules_written(unsigned carried, unsigned signals)
{
	if (prop_rules_owned(carried))
		return;
	ledger.explicit_controls |=
		HAS(signals & ~ledger.levels, RUN) && !is_barred(signals | ledger.levels);
	ledger.levels |= signals;
}

/* Run is then 0 again, so that the next attempt is fresh. */
void prop_rules_write_failed(void)
{
	if (!prop_rules_owned(PROP_MOTIONS))
		ledger.levels &= ~ledger.raised;
	ledger_excuse();
}

void prop_rules_halt(void)
{
	ledger_demand_stop(TALLY_STOP_COMMAND);
	ledger.explicit_controls = false;
}

void prop_rules_may_reset(void)
{
	ledger.own_trip = false;
}

void prop_rules_fault_mode(bool stops, bool settled)
{
	ledger.loss_may_stop |= stops;
	ledger.loss_must_stop &= stops;
	if (settled)
		ledger.loss_may_stop = ledger.loss_must_stop = stops;
}

void prop_rules_sync(bool on)
{
	struct ledger_source *poll = &ledger.sources[SOURCE_POLL];

	if (ledger.parked.moment)
		ledger.permits[SIGNAL_RUN] =
			(struct ledger_permit){ prop_rules_moment(),
			                        prop.now_us + START_LIFETIME_US, SOURCE_POLL,
			                        TALLY_START_BY_SYNC };
	if (ledger.parked.moment)
		ledger.levels |= poll->last;
	/* With this the master says its outputs again. */
	if (ledger.sync && poll->open && poll->said == SAID_DATA)
		poll->seen_low |= poll->carried & ~poll->last;
	if (ledger.sync)
		prop_rules_may_reset();
	ledger.parked.moment = 0;
	ledger.sync = on;
}

void prop_rules_freeze(bool on)
{
	ledger.freeze = on;
}
