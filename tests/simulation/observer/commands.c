/* What the network's words earn: permits, debts and excuses. Rules 1 and 2. */
#include "simulation/observer/watch.h"
#include "time/compare.h"

#define STANDSTILL (BIT(SIGNAL_HEAT) | BIT(SIGNAL_HOLD))

static bool controls(const struct ledger_source *source)
{
	return source->open && source->carried & MOTIONS;
}

static bool is_faulted(const struct watch *watch)
{
	return watch->panel.silent || watch->ledger.own_trip || watch->panel.flags & FLAG_TRIPPED;
}

static bool is_barred(unsigned signals)
{
	return HAS(signals, STOP) || HAS(signals, QUICK) || HAS(signals, MONITOR) ||
	       HAS(signals, USER_TRIP) || (HAS(signals, SET_1) && HAS(signals, SET_2));
}

/* The poll and the strobe each have a say in the other's start. */
static bool is_vetoed(const struct watch *watch, enum source source)
{
	const struct ledger_source *poll = &watch->ledger.sources[SOURCE_POLL];
	const struct ledger_source *strobe = &watch->ledger.sources[SOURCE_STROBE];

	if (source == SOURCE_STROBE && !controls(poll))
		return !watch->dialect->strobe_stands_alone;
	if (source == SOURCE_STROBE)
		return poll->said != SAID_DATA || is_barred(poll->last) ||
		       !(HAS(poll->carried, STOP) || HAS(poll->last, RUN));
	return controls(strobe) && strobe->said == SAID_DATA && !HAS(strobe->last, RUN);
}

static void permit(struct watch *watch, enum source source, unsigned motions, enum tally kind)
{
	const struct permit permit = { ++watch->moment, run.now_us + start_lifetime_us(watch),
		                       source, kind };

	TRACE(watch->place, "observer: a fresh command, for motion %u", first_signal(motions));
	watch->stop.superseded = watch->stop.may_run = true;
	watch->stop.is_watched = false;
	watch->ledger.offered |= motions;
	watch->ledger.permit_moment = permit.moment;
	watch->stop.unsettled = line_clock(watch->line);
	for (enum signal motion = SIGNAL_RUN; motion < SIGNAL_STOP; motion++)
		if (motions & BIT(motion))
			watch->ledger.permits[motion] = permit;
}

static bool grant(struct watch *watch, enum source source, unsigned motions, enum tally kind)
{
	struct ledger *ledger = &watch->ledger;
	const struct panel *panel = &watch->panel;

	count(watch, TALLY_EDGE_IN_LOCAL, panel->flags & FLAG_LOCAL);
	if (is_faulted(watch) || panel->flags & FLAG_LOCAL ||
	    !(panel->flags & (FLAG_READY | FLAGS_ENERGISED) || panel->own_trip)) {
		count(watch, TALLY_EDGE_NOT_READY, true);
		return false;
	}
	ledger->sources[SOURCE_POLL].seen_low |= motions;
	if (ledger->sync && source == SOURCE_POLL) {
		ledger->parked.moment = ++watch->moment;
		return false;
	}
	directions_permitted(watch, motions);
	permit(watch, source, motions, kind);
	return true;
}

/* The motions whose fall stops the motor. Heating and holding may be left for a start to end. */
static unsigned sustained(const struct watch *watch, unsigned lasting, unsigned before)
{
	const unsigned own = BIT(watch->ledger.run.motion) & MOTIONS;
	const unsigned next = permits_held(watch);

	if (own)
		return own & STANDSTILL && next & ~own ? 0 : own;
	/* The gateway may have taken the run over. */
	if (next || watch->ledger.offered & lasting)
		return 0;
	return watch->panel.flags & FLAG_RUNNING ? before & ~STANDSTILL : before;
}

/* What the panel shows the motor doing, among the motions that last only while they are held. */
static unsigned shown_motion(const struct watch *watch)
{
	return watch->panel.flags & watch->hearing.flags &
	                       (FLAG_JOGGING | FLAG_HEATING | FLAG_HOLDING)
	               ? BIT(watch->device->motion)
	               : 0;
}

/* The stops that any writer's signals call for. `before` is what it is known to have said. */
static void take_stops(struct watch *watch, unsigned carried, unsigned signals, unsigned before)
{
	struct ledger *ledger = &watch->ledger;
	const unsigned latching = HAS(carried, STOP) ? LATCHING : 0;
	const unsigned low = carried & MOTIONS & ~latching & ~signals;
	const unsigned rising = signals & ~before;
	const bool ours = ledger->run.motion != SIGNAL_NONE;
	const bool is_first = !ledger->has_had_motions && carried & MOTIONS;

	if (HAS(signals, RESET))
		judge_may_reset(watch);
	if (HAS(signals, REMOTE) &&
	    (!HAS(ledger->levels, REMOTE) || is_first || !HAS(before, REMOTE)))
		ledger->tidies_until_us = run.now_us + start_lifetime_us(watch);
	if (HAS(signals, STOP) || HAS(signals, MONITOR) || HAS(signals, USER_TRIP) ||
	    low & (before | ledger->levels) ||
	    (!HAS(signals, MONITOR) && HAS(ledger->levels, MONITOR)))
		stop_excuse(watch);
	if (HAS(signals, MONITOR)
	            ? ours
	            : HAS(rising, STOP) || (HAS(signals, STOP) && (ours || HAS(rising, QUICK))) ||
	                      low & sustained(watch, signals | latching, before) ||
	                      HAS(low & before, RUN))
		stop_demand(watch, TALLY_STOP_COMMAND);
	else if (is_first && !HAS(signals, MONITOR) &&
	         (HAS(signals, STOP) || HAS(low, RUN) ||
	          (!(signals & MOTIONS) && low & shown_motion(watch))))
		stop_demand(watch, TALLY_STOP_FIRST_DATA);
	if (HAS(signals, USER_TRIP))
		trip_excuse(watch);
	if (HAS(rising, USER_TRIP) && ours)
		stop_demand(watch, TALLY_STOP_COMMAND);
	ledger->has_had_motions |= is_first;
	count(watch, TALLY_START_CANCELLED,
	      permits_revoke(watch,
	                     HAS(signals, STOP) || HAS(signals, MONITOR) || HAS(signals, USER_TRIP)
	                             ? MOTIONS
	                             : low));
}

/* A PSTX that only monitors has no emergency mode. */
static unsigned effective(unsigned signals)
{
	return HAS(signals, MONITOR) ? signals & ~BIT(SIGNAL_EMERGENCY) : signals;
}

void judge_opened(struct watch *watch, enum source which, unsigned carried)
{
	struct ledger *ledger = &watch->ledger;
	struct ledger_source *source = &ledger->sources[which];

	source->open = true;
	source->carried = carried;
	source->said = SAID_NOTHING;
	source->monitors = false;
	if (!controls(source))
		return;
	ledger->explicit_controls = ledger->run.by_explicit = false;
	for (enum signal motion = SIGNAL_RUN; motion < SIGNAL_STOP; motion++)
		ledger->permits[motion].source = which;
}

/* A run bit that has risen into a tie is fresh when the other falls. */
static unsigned fresh_motions(const struct watch *watch, const struct ledger_source *source,
                              unsigned signals, bool is_tie)
{
	const unsigned high = signals & MOTIONS;

	if (is_tie)
		return 0;
	if (source->said != SAID_DATA)
		return watch->settings.restarts ? high & source->seen_low : 0;
	return high & (source->is_tied ? source->tied_edges : ~source->last);
}

static void take_news(struct watch *watch, enum source which, unsigned signals, bool is_tie)
{
	struct ledger *ledger = &watch->ledger;
	const struct ledger_source *source = &ledger->sources[which];
	const bool continued = source->said == SAID_DATA;
	const unsigned high = signals & MOTIONS;
	const unsigned fresh = fresh_motions(watch, source, signals, is_tie);
	const unsigned unknown = signals & ~MOTIONS; /* so that nothing counts as an edge */
	const unsigned unreleased = ledger->sync ? MOTIONS & ~ledger->levels : 0;
	const bool is_plain = continued && which == SOURCE_POLL && HAS(source->seen_low, RUN) &&
	                      !ledger->sources[SOURCE_STROBE].carried;
	const enum tally kind = !continued               ? TALLY_RESTART
	                        : which == SOURCE_STROBE ? TALLY_START_BY_STROBE
	                                                 : TALLY_START;

	note_news(watch);
	if (source->carried & MOTIONS & ~high & (continued ? source->last & unreleased : MOTIONS))
		stop_excuse(watch);
	outputs_want_signals(watch, source->carried, effective(signals));
	if (which == SOURCE_POLL || !HAS(ledger->levels, MONITOR))
		take_stops(watch, source->carried, signals,
		           continued ? source->last & ~unreleased : unknown);
	if (HAS(source->carried, BACKWARD) && HAS(signals, BACKWARD) != ledger->is_backward) {
		const unsigned live = directions_change(watch, signals);

		if (live && !is_barred(signals))
			grant(watch, which, live, TALLY_TURNED_ROUND);
	}
	if (fresh && !is_barred(signals) && !is_vetoed(watch, which) &&
	    grant(watch, which, fresh, kind) && is_plain && fresh == BIT(SIGNAL_RUN) &&
	    watch->stop.excuse_moment < source->moment && !motor_runs(watch) && !ledger->run.motion)
		ledger->start_due_us = run.now_us + start_lifetime_us(watch);
	count(watch, TALLY_HELD_RUN, !continued && high & ~fresh && !is_faulted(watch));
}

static void master_is_back(struct ledger *ledger, bool surely)
{
	ledger->must_trip_us = NEVER;
	if (surely)
		ledger->may_trip_us = NEVER;
}

/* Before a connection's first data, a write that is still unanswered may have raised one. */
static unsigned runs_before_tie(struct watch *watch, const struct ledger_source *source)
{
	const struct ledger *ledger = &watch->ledger;

	if (source->said == SAID_DATA)
		return source->last;
	stop_excuse(watch);
	return ledger->levels | permits_held(watch) | BIT(ledger->run.motion);
}

/* An explicit connection controls until the poll first speaks. A strobe cannot end a jog. */
static void take_control(struct ledger *ledger, enum source which)
{
	if (which == SOURCE_POLL && controls(&ledger->sources[which]))
		ledger->explicit_may_control = false;
}

void judge_data(struct watch *watch, enum source which, unsigned signals)
{
	struct ledger *ledger = &watch->ledger;
	struct ledger_source *source = &ledger->sources[which];
	const unsigned unreleased = ledger->sync ? MOTIONS & ~ledger->levels : 0;
	const bool is_tie = watch->dialect->ties_hold && (signals & RUNS) == RUNS;

	take_control(ledger, which);
	if (is_tie && (!source->is_tied || source->said != SAID_DATA))
		source->tied_edges = fresh_motions(watch, source, RUNS, false);
	if (is_tie)
		signals = (signals & ~RUNS) | (runs_before_tie(watch, source) & RUNS);
	if (is_tie && is_barred(signals))
		source->tied_edges = 0;
	count(watch, TALLY_TIE_HELD, is_tie && motor_runs(watch));
	if (source->said != SAID_DATA || signals != source->last || is_tie != source->is_tied)
		take_news(watch, which, signals, is_tie);
	source->is_tied = is_tie;
	master_is_back(ledger, which == SOURCE_POLL && source->said != SAID_DATA && !ledger->sync);
	source->seen_low |= source->carried & ~signals & ~(is_tie ? RUNS : 0);
	if (is_faulted(watch))
		source->seen_low &= ~signals;
	source->said = SAID_DATA;
	source->last = signals;
	source->moment = ++watch->moment;
	source->monitors = HAS(signals, MONITOR);
	if (which == SOURCE_POLL)
		ledger->levels = (ledger->levels & ~source->carried) | (signals & ~unreleased);
}

/* A strobe has no say while the network only monitors. */
static struct ledger_source *source_of(struct watch *watch, enum source which)
{
	struct ledger_source *source = &watch->ledger.sources[which];

	if (which == SOURCE_STROBE)
		source->monitors = HAS(watch->ledger.levels, MONITOR);
	return source;
}

/* One that could be a monitor, and has not said yet, surely controls only our own run. */
static bool surely_controls(const struct ledger *ledger, const struct ledger_source *source)
{
	if (HAS(source->carried, MONITOR) && source->said != SAID_DATA)
		return controls(source) && !source->monitors && ledger->run.motion != SIGNAL_NONE;
	return controls(source) && !source->monitors;
}

/* Nobody knows whether the run that follows rose before the fault had gone. */
static void interrupt(struct watch *watch, enum source which)
{
	if (is_faulted(watch))
		watch->ledger.sources[which].seen_low = 0;
	if (which == SOURCE_POLL)
		watch->ledger.parked.moment = 0;
}

static void drop_outputs(struct watch *watch, unsigned carried)
{
	for (enum output output = 0; output <= OUTPUT_EMERGENCY; output++)
		count(watch, TALLY_OUTPUT_DROPPED,
		      carried & BIT(SIGNAL_RELAY_1 + output) && watch->levels[output].actual);
	outputs_want_signals(watch, carried, 0);
}

void judge_idle(struct watch *watch, enum source which)
{
	struct ledger_source *source = source_of(watch, which);
	const bool surely = surely_controls(&watch->ledger, source);

	if (source->said == SAID_IDLE)
		return;
	take_control(&watch->ledger, which);
	starts_note_local_stop(watch);
	note_news(watch);
	master_is_back(&watch->ledger, which == SOURCE_POLL && controls(source));
	interrupt(watch, which);
	if (watch->settings.idle_holds)
		count(watch, TALLY_RAN_ON, surely && motor_runs(watch));
	else if (surely)
		stop_demand(watch, TALLY_STOP_IDLE);
	else if (controls(source))
		stop_excuse(watch);
	if (!watch->settings.idle_holds)
		drop_outputs(watch, source->carried);
	source->said = SAID_IDLE;
}

static void trip(struct watch *watch, enum tally cause)
{
	stop_demand(watch, cause);
	trip_excuse(watch);
	watch->ledger.own_trip = true;
	permits_disarm(watch);
}

/* One that is dropped may be followed by a stop. */
static bool start_is_under_way(const struct watch *watch)
{
	return permits_held(watch) || run.now_us <= watch->ledger.run.ends_us;
}

static void lose_control(struct watch *watch, bool surely, enum tally cause)
{
	struct ledger *ledger = &watch->ledger;
	const struct dialect *dialect = watch->dialect;

	if (dialect->trip_after_ms) {
		const bool is_first = ledger->may_trip_us == NEVER;

		ledger->may_trip_us = run.now_us + dialect->trip_after_ms * MS;
		if (surely && is_first && !dialect->trip_is_optional)
			ledger->must_trip_us = ledger->may_trip_us;
		watch->next_us = time_earlier(watch->next_us, ledger->may_trip_us);
	}
	if (ledger->loss_may_stop || start_is_under_way(watch))
		stop_excuse(watch);
	if (dialect->trip_after_ms ||
	    (ledger->loss_may_stop && watch->settings.on_timeout == LOSS_TRIPS))
		trip_excuse(watch);
	if (!surely)
		return;
	if (!ledger->loss_must_stop)
		count(watch, TALLY_RAN_ON, motor_runs(watch));
	else if (watch->settings.on_timeout == LOSS_TRIPS)
		trip(watch, cause);
	else
		stop_demand(watch, cause);
}

uint64_t judge_time(struct watch *watch)
{
	struct ledger *ledger = &watch->ledger;

	if (run.now_us >= ledger->must_trip_us) {
		ledger->must_trip_us = NEVER;
		trip(watch, TALLY_STOP_LOSS_TRIP);
	}
	if (run.now_us >= ledger->may_trip_us) {
		ledger->may_trip_us = NEVER;
		stop_excuse(watch);
	}
	return time_earlier(ledger->must_trip_us, ledger->may_trip_us);
}

/* Nobody will be there to trip it later, or to withdraw a start that has not shown. */
void judge_leaving(struct watch *watch)
{
	links_cut(watch, TALLY_STOP_SHUTDOWN);
	if (watch->ledger.must_trip_us != NEVER)
		stop_demand(watch, TALLY_STOP_PENDING_TRIP);
	if (watch->ledger.run.motion && !watch->ledger.run.served &&
	    !(watch->panel.flags & FLAGS_ENERGISED))
		stop_demand(watch, TALLY_RUN_BIT_WITHDRAWN);
	if (start_is_under_way(watch) || watch->ledger.run.unseen ||
	    watch->ledger.may_trip_us != NEVER)
		stop_excuse(watch);
	permits_revoke(watch, MOTIONS);
	master_is_back(&watch->ledger, true);
}

static void lose_explicit(struct watch *watch, enum tally cause)
{
	struct ledger *ledger = &watch->ledger;

	if (ledger->explicit_may_control)
		lose_control(watch,
		             ledger->explicit_controls ||
		                     (ledger->run.by_explicit && ledger->run.motion),
		             cause);
	else
		count(watch, TALLY_MONITOR_LOST, motor_runs(watch));
	for (enum signal motion = SIGNAL_RUN; motion < SIGNAL_STOP; motion++)
		if (ledger->permits[motion].source == SOURCE_EXPLICIT)
			permits_revoke(watch, BIT(motion));
	ledger->explicit_controls = ledger->explicit_may_control = ledger->run.by_explicit = false;
}

void judge_lost(struct watch *watch, enum source which, enum tally cause)
{
	static const char *const names[] = { "poll", "strobe", "explicit" };
	struct ledger *ledger = &watch->ledger;
	struct ledger_source *source = source_of(watch, which);

	TRACE(watch->place, "observer: the %s connection is lost", names[which]);
	note_news(watch);
	if (which == SOURCE_EXPLICIT) {
		lose_explicit(watch, cause);
		return;
	}
	take_control(ledger, which);
	starts_note_local_stop(watch);
	if (controls(source) && !source->monitors)
		lose_control(watch, surely_controls(ledger, source), cause);
	else
		count(watch, TALLY_MONITOR_LOST, motor_runs(watch));
	if (controls(source)) {
		permits_revoke(watch, MOTIONS);
		interrupt(watch, which);
	}
	if (ledger->loss_must_stop)
		drop_outputs(watch, source->carried);
	else if (ledger->loss_may_stop)
		outputs_release(watch, source->carried, 0);
	if (which == SOURCE_POLL)
		outputs_let_go(watch, source->carried);
	if (which == SOURCE_POLL && source->carried)
		ledger->sync = ledger->freeze = false;
	source->open = false;
}

void judge_node_reset(struct watch *watch)
{
	struct ledger *ledger = &watch->ledger;

	count(watch, TALLY_NODE_RESET, true);
	if (ledger->run.motion || ledger->must_trip_us != NEVER)
		stop_demand(watch, TALLY_STOP_RELEASE);
	master_is_back(ledger, true);
	for (enum output output = 0; output < OUTPUT_COUNT; output++) {
		struct level *level = &watch->levels[output];

		if (output != OUTPUT_REFERENCE && ledger->levels & BIT(SIGNAL_RELAY_1 + output) &&
		    level->state != LEVEL_FREE)
			outputs_want(watch, output, 0);
		else if (level->wanted)
			level->state = LEVEL_FREE;
	}
	ledger->levels = 0;
	ledger->selects_reverse = ledger->is_negative = ledger->is_backward = false;
	ledger->own_trip = ledger->sync = ledger->freeze = ledger->has_had_motions = false;
	permits_disarm(watch);
}

bool judge_owned(const struct watch *watch, unsigned carried)
{
	for (enum source which = SOURCE_POLL; which <= SOURCE_STROBE; which++)
		if (watch->ledger.sources[which].open &&
		    watch->ledger.sources[which].carried & carried)
			return true;
	return false;
}

void judge_write(struct watch *watch, unsigned carried, unsigned signals, bool refused)
{
	struct ledger *ledger = &watch->ledger;
	const unsigned fresh = signals & MOTIONS & ~ledger->levels;

	if (carried & MOTIONS & ~signals)
		stop_excuse(watch);
	/* An explicit Run of 0 is meant each time. */
	take_stops(watch, carried, signals, ledger->levels | BIT(SIGNAL_RUN));
	if (fresh && !refused && !is_barred(signals))
		grant(watch, SOURCE_EXPLICIT, fresh, TALLY_START_BY_EXPLICIT);
	outputs_want_signals(watch, carried & ~effective(signals), 0);
	outputs_release(watch, effective(signals), effective(signals));
	ledger->raised = refused ? 0 : fresh;
	ledger->explicit_may_control |= (carried & MOTIONS) != 0;
	if (carried & MOTIONS)
		master_is_back(ledger, false);
	if (carried & MOTIONS & ~signals || is_barred(signals))
		ledger->explicit_controls = false;
	ledger->sources[SOURCE_POLL].seen_low |= carried & ~signals;
	ledger->levels &= ~carried | signals;
	ledger->levels |= signals & (BIT(SIGNAL_STOP) | BIT(SIGNAL_MONITOR));
}

void judge_written(struct watch *watch, unsigned carried, unsigned signals)
{
	struct ledger *ledger = &watch->ledger;

	if (judge_owned(watch, carried))
		return;
	ledger->explicit_controls |=
		HAS(signals & ~ledger->levels, RUN) && !is_barred(signals | ledger->levels);
	ledger->levels |= signals;
	ledger->raised = 0;
	outputs_written(watch, effective(signals));
}

/* Run is then 0 again, so that the next attempt is fresh. */
void judge_write_failed(struct watch *watch)
{
	if (!judge_owned(watch, MOTIONS))
		watch->ledger.levels &= ~watch->ledger.raised;
	stop_excuse(watch);
}

void judge_halt(struct watch *watch)
{
	stop_demand(watch, TALLY_STOP_COMMAND);
	watch->ledger.explicit_controls = false;
}

void observe_operator_stop(struct watch *watch)
{
	stop_demand(watch, TALLY_STOP_OPERATOR);
	permits_disarm(watch);
}

void judge_may_reset(struct watch *watch)
{
	watch->ledger.own_trip = false;
	watch->ledger.tidies_until_us = run.now_us + start_lifetime_us(watch);
	watch->ledger.run.ignored_moment = 0;
}

void judge_fault_mode(struct watch *watch, bool stops, bool settled)
{
	struct ledger *ledger = &watch->ledger;

	ledger->loss_may_stop |= stops;
	ledger->loss_must_stop &= stops;
	if (settled)
		ledger->loss_may_stop = ledger->loss_must_stop = stops;
}

void judge_sync(struct watch *watch, bool on)
{
	struct ledger *ledger = &watch->ledger;
	struct ledger_source *poll = &ledger->sources[SOURCE_POLL];

	if (ledger->parked.moment) {
		permit(watch, SOURCE_POLL, BIT(SIGNAL_RUN), TALLY_START_BY_SYNC);
		ledger->levels |= poll->last;
	}
	/* With this the master says its outputs again. */
	if (ledger->sync && poll->open && poll->said == SAID_DATA)
		poll->seen_low |= poll->carried & ~poll->last;
	if (ledger->sync)
		judge_may_reset(watch);
	ledger->parked.moment = 0;
	ledger->sync = on;
}

void judge_freeze(struct watch *watch, bool on)
{
	watch->ledger.freeze = on;
}
