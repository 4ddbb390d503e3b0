/* Rule 1 at the terminals: each start has a permit of its own, and no run bit is left behind. */
#include "simulation/observer/watch.h"
#include "time/compare.h"

bool permit_is_good(const struct permit *permit)
{
	return permit->moment && run.now_us <= permit->expires_us;
}

unsigned permits_held(const struct watch *watch)
{
	unsigned motions = 0;

	for (enum signal motion = SIGNAL_RUN; motion < SIGNAL_STOP; motion++)
		if (permit_is_good(&watch->ledger.permits[motion]))
			motions |= BIT(motion);
	return motions;
}

bool permits_revoke(struct watch *watch, unsigned motions)
{
	struct ledger *ledger = &watch->ledger;
	bool any = false;

	for (unsigned left = motions; left; left &= left - 1) {
		struct permit *permit = &ledger->permits[first_signal(left)];

		any |= permit_is_good(permit);
		permit->moment = 0;
	}
	if (HAS(motions, RUN)) {
		ledger->parked.moment = 0;
		ledger->start_due_us = NEVER;
	}
	return any;
}

void permits_disarm(struct watch *watch)
{
	watch->ledger.sources[SOURCE_POLL].seen_low = 0;
	watch->ledger.sources[SOURCE_STROBE].seen_low = 0;
	permits_revoke(watch, MOTIONS);
	stop_excuse(watch);
}

static void check_start(const struct watch *watch, unsigned motions, const struct permit *permit)
{
	if (motions & (motions - 1))
		run_fail(watch->place, "rule 1: one write starts two motions");
	if (!permit->moment)
		run_fail(watch->place, "rule 1: a start without a fresh command");
	if (!permit_is_good(permit))
		run_fail(watch->place, "rule 1: a start has gone out after its 2 s");
	if (watch->panel.flags & FLAG_LOCAL)
		run_fail(watch->place, "rule 1: a start has gone to a starter in local");
	if (watch->ledger.awaits_rest & BIT(permit - watch->ledger.permits))
		run_fail(watch->place, "rule 1: a start against a motor that turns");
	if (watch->stop.owed && !watch->stop.tried)
		run_fail(watch->place, "rule 4: a start has overtaken a stop");
}

void starts_exchange(struct watch *watch, const struct exchange *exchange)
{
	struct ledger *ledger = &watch->ledger;
	const enum signal motion = directed(watch, first_signal(exchange->effect.starts));
	struct permit *permit = &ledger->permits[motion];
	const struct permit used = *permit;
	const bool is_refused = exchange->exception && exchange->exception != EXCEPTION_ACKNOWLEDGE;

	check_start(watch, exchange->effect.starts, permit);
	ledger->start_due_us = NEVER;
	count(watch, TALLY_START_BUSY, exchange->exception == EXCEPTION_BUSY);
	count(watch, TALLY_START_UNANSWERED, exchange->reply != REPLY_IN_TIME);
	/* Only "busy" says that it has not been carried out, and may be sent again. */
	if (exchange->exception != EXCEPTION_BUSY || exchange->reply == REPLY_NONE)
		permit->moment = 0;
	if (is_refused)
		return;

	count(watch, used.kind, true);
	count(watch, watch->device->model->start_tally, true);
	count(watch, TALLY_START_OTHER_MOTION, motion != SIGNAL_RUN);
	stop_forget(watch);
	watch->stop.tried = watch->stop.answered = false;
	watch->stop.due_us = 0;
	watch->stop.is_excused = watch->stop.excuse_moment > used.moment;
	watch->stop.may_run = watch->stop.runs = watch->stop.knows_of_start = true;

	watch->stop.unsettled = line_clock(watch->line);
	if (ledger->run.unseen != motion)
		ledger->run.unseen_us = run.now_us;
	ledger->run.unseen = motion;
	ledger->run.motion = motion;
	ledger->run.is_reverse = HAS(exchange->effect.starts, REVERSE);
	ledger->run.permit_moment = used.moment;
	ledger->run.sent_us = run.now_us;
	ledger->run.ends_us = exchange->ends_us;
	ledger->run.was_accepted = exchange->reply == REPLY_IN_TIME;
	ledger->run.served = ledger->run.believed = ledger->run.seen = false;
	ledger->run.ignored_moment = 0;
	ledger->run.by_explicit = used.source == SOURCE_EXPLICIT && ledger->explicit_may_control;
}

static bool shows(unsigned flags, enum signal motion)
{
	if (motion == SIGNAL_HEAT || motion == SIGNAL_HOLD)
		return flags & (motion == SIGNAL_HEAT ? FLAG_HEATING : FLAG_HOLDING);
	return flags & FLAG_RUNNING && !(flags & FLAG_STOPPING);
}

/* A start that a status does not show after 2 s is withdrawn. */
void starts_status_served(struct watch *watch, unsigned flags, bool is_sure)
{
	struct ledger *ledger = &watch->ledger;
	const uint64_t due_us = ledger->run.sent_us + START_LIFETIME_US;
	bool is_only_cause;

	/* A start that is still waiting is dropped. */
	if (flags & FLAG_LOCAL && permits_held(watch))
		stop_excuse(watch);
	/* A later start has lowered the bit of the first, and has not gone out yet. */
	if (!ledger->run.motion && ledger->run.unseen && !shows(flags, ledger->run.unseen) &&
	    run.now_us >= ledger->run.unseen_us + START_LIFETIME_US)
		stop_excuse(watch);
	if (!ledger->run.motion)
		return;
	ledger->run.served |= shows(flags, ledger->run.motion);
	ledger->run.believed |= shows(flags, ledger->run.motion) && is_sure;
	if (ledger->run.seen || shows(flags, ledger->run.motion))
		return;
	if (run.now_us < ledger->run.unseen_us + START_LIFETIME_US && !(flags & FLAG_LOCAL))
		return;
	is_only_cause = watch->stop.excuse_moment < ledger->run.permit_moment ||
	                watch->stop.excuse_moment == ledger->run.ignored_moment;
	stop_excuse(watch);
	/* The gateway counts from the end of the start's transaction. */
	if (run.now_us >= due_us + watch->line->slack_us + watch->line->transaction_us &&
	    !ledger->run.served && is_sure && !device_is_driven(watch->device) &&
	    flags & FLAG_READY) {
		count(watch, TALLY_START_IGNORED, !watch->stop.owed);
		stop_expect(watch, TALLY_RUN_BIT_WITHDRAWN);
	}
	/* A reset ends the trouble. */
	if (is_only_cause && is_sure && run.now_us > ledger->tidies_until_us &&
	    !ledger->run.served && flags & FLAG_READY && !permits_held(watch))
		ledger->run.ignored_moment = watch->stop.excuse_moment;
}

void starts_failure_told(struct watch *watch)
{
	const struct ledger *ledger = &watch->ledger;

	if (ledger->run.motion && ledger->run.was_accepted && !watch->stop.is_excused &&
	    ledger->permit_moment == ledger->run.permit_moment && !watch->panel.silent)
		run_fail(watch->place,
		         "rule 7: a start that the starter has accepted is called failed");
	stop_excuse(watch);
}

/* It is a local stop unless it may be the gateway's, and a newer command outlasts it. */
void starts_note_local_stop(struct watch *watch)
{
	struct ledger *ledger = &watch->ledger;
	const enum signal motion = ledger->run.motion;

	if (!motion || !ledger->run.seen || motor_runs(watch) ||
	    watch->stop.excuse_moment > ledger->run.permit_moment ||
	    permit_is_good(&ledger->permits[motion]))
		return;
	TRACE(watch->place, "observer: the motor has been stopped at the starter");
	ledger->sources[SOURCE_POLL].tied_edges = 0;
	for (enum source which = SOURCE_POLL; which <= SOURCE_STROBE; which++)
		ledger->sources[which].seen_low &= ~(ledger->sources[which].last & BIT(motion));
}

static void end_run(struct watch *watch)
{
	struct ledger *ledger = &watch->ledger;

	/* An automatic cleaning rests between its steps. */
	if (ledger->run.motion == SIGNAL_CLEAN_AUTO)
		return;
	starts_note_local_stop(watch);
	ledger->run.motion = SIGNAL_NONE;
	if (!device_is_driven(watch->device))
		stop_expect(watch, TALLY_RUN_BIT_WITHDRAWN);
}

/* The first status after a silence shows the bits that another daemon may have left high. */
static void find_run_bit(struct watch *watch)
{
	stop_excuse(watch);
	if (watch->device->phase == MOTOR_AT_REST && run.now_us >= watch->hearing.split_until_us &&
	    !watch->device->ailment)
		stop_expect(watch, TALLY_RUN_BIT_FOUND);
}

void starts_status_shown(struct watch *watch, unsigned before, bool was_silent)
{
	struct ledger *ledger = &watch->ledger;
	const unsigned flags = watch->panel.flags;

	if (flags & FLAGS_ENERGISED)
		ledger->start_due_us = NEVER;
	else
		ledger->awaits_rest = 0;
	ledger->run.seen |= ledger->run.believed && shows(flags, ledger->run.motion);
	if (ledger->run.seen)
		ledger->run.unseen = SIGNAL_NONE;
	if (ledger->run.motion && ledger->run.seen && !(flags & FLAGS_ENERGISED))
		end_run(watch);
	if (was_silent && !(flags & FLAGS_ENERGISED) && watch->device->control)
		find_run_bit(watch);
	/* The gateway may have taken the run over, and then withdraws its run bit. */
	if (before & ~flags & FLAGS_ENERGISED)
		stop_excuse(watch);
}

/*
 * The gateway finds out that a start has expired when the line comes round to it. If a step of it
 * has had no answer, the motor has its time to start.
 */
void starts_check(struct watch *watch)
{
	uint64_t *due_us = &watch->ledger.start_due_us;

	if (*due_us == NEVER)
		return;
	if (watch->hearing.misses)
		*due_us = time_later(*due_us, run.now_us + START_LIFETIME_US);
	if (run.now_us > *due_us + watch->line->transaction_us + watch->line->round_us)
		run_fail(watch->place, "rule 7: a start has been dropped without a word");
}
