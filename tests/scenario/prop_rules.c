/* The judge's verdicts: what may go to the starter, what must, and what may be shown. */
#include "scenario/prop_ledger.h"

/* From devicenetd(8). */
#define STOP_REPEAT_US (250 * PROP_MS)
/* The good replies that a Modbus line may spend on regaining its trust in a starter. */
#define MODBUS_PATIENCE 8

struct prop_ledger ledger;

uint64_t prop_rules_moment(void)
{
	return ++ledger.moment;
}

void prop_rules_begin(const struct prop_dialect *dialect, struct prop_policy policy,
                      uint64_t lifetime_us, bool exact)
{
	ledger = (struct prop_ledger){ .dialect = dialect,
		                       .policy = policy,
		                       .exact = exact,
		                       .lifetime_us = lifetime_us,
		                       .silent = true };
	ledger.loss_may_stop = ledger.loss_must_stop = policy.on_timeout != LOSS_IGNORED;
}

bool ledger_motor_runs(void)
{
	return !ledger.silent && ledger.status.energised && !ledger.status.stopping;
}

void ledger_excuse(void)
{
	ledger.excuse_moment = prop_rules_moment();
}

bool ledger_is_good(const struct ledger_permit *permit)
{
	return permit->moment && prop.now_us < permit->expires_us;
}

bool ledger_revoke(unsigned motions)
{
	bool any = false;

	for (enum prop_signal motion = SIGNAL_RUN; motion < SIGNAL_STOP; motion++) {
		struct ledger_permit *permit = &ledger.permits[motion];

		if (!(motions & PROP_BIT(motion)))
			continue;
		any |= ledger_is_good(permit);
		permit->moment = 0;
	}
	if (HAS(motions, RUN))
		ledger.parked.moment = 0;
	return any;
}

void ledger_demand_stop(enum prop_tally cause)
{
	prop_note("  observer: a stop is owed, cause", cause);
	prop.tallies[cause] += ledger_motor_runs() && !ledger.stop.owed;
	prop.tallies[TALLY_START_CANCELLED] += ledger_revoke(PROP_MOTIONS);
	ledger_excuse();
	if (!ledger.stop.owed) {
		/* One that the gateway has sent of its own accord may stand in. */
		ledger.stop.tried = ledger.stop.in_flight || prop.now_us < ledger.stop.due_us;
		ledger.stop.passed_over = 0;
	}
	ledger.stop.owed = true;
	ledger.stop.superseded = false;
	ledger.stop.moment = ledger.moment;
	ledger.run.motion = ledger.run.before = SIGNAL_NONE;
}

void ledger_disarm(void)
{
	ledger.sources[SOURCE_POLL].seen_low = ledger.sources[SOURCE_STROBE].seen_low = 0;
	ledger_revoke(PROP_MOTIONS);
	ledger_excuse();
}

void prop_rules_silence(void)
{
	if (ledger.silent)
		return;
	prop_note("  observer: the starter is silent", 0);
	ledger.silent = true;
	ledger.stop.on_return |= ledger.run.motion != SIGNAL_NONE;
	/* Behind Modbus the gateway has known for a while, and a low since then counts. */
	if (ledger.exact)
		ledger_disarm();
	ledger_revoke(PROP_MOTIONS);
}

void prop_rules_alive(void)
{
	ledger.silent_us = prop.now_us + ledger.lifetime_us;
}

void prop_rules_time(void)
{
	if (prop.now_us >= ledger.silent_us)
		prop_rules_silence();
	if (ledger.excuse_until_us)
		ledger_excuse();
	if (prop.now_us >= ledger.excuse_until_us)
		ledger.excuse_until_us = 0;
}

bool ledger_is_faulted(void)
{
	return ledger.silent || ledger.own_trip || (ledger.exact && ledger.status.tripped);
}

void prop_rules_start_failed(void)
{
	ledger_excuse();
}

void prop_rules_inputs(unsigned carried, unsigned signals)
{
	const bool shows_fault = HAS(signals, FAULTED) && !HAS(signals, READY);

	if (ledger.silent && (!shows_fault || HAS(signals, RUNNING) || HAS(signals, CURRENT)))
		prop_fail("rule 5: a silent starter is not shown as such");
	prop.tallies[TALLY_SILENCE_SHOWN] += ledger.silent;
	if (ledger.freeze || ledger.silent)
		return;
	if (ledger.own_trip && !shows_fault)
		prop_fail("rule 2: on_timeout = trip shows no fault");
	if (ledger.exact && ledger.status.tripped && !shows_fault)
		prop_fail("rule 5: a trip is not shown");
	if (ledger.exact && HAS(carried, RUNNING) &&
	    HAS(signals, RUNNING) != ledger.status.energised)
		prop_fail("rule 5: the inputs are not the latest status");
	prop.tallies[TALLY_TRIP_SHOWN] += ledger.own_trip;
}

void prop_rules_start_sent(enum prop_signal motion)
{
	const struct ledger_permit *permit = &ledger.permits[motion];

	if (!permit->moment)
		prop_fail(ledger.stop.owed ? "rule 1 or 4: a start went out after a stop"
		                           : "rule 1: a start without a fresh command");
	if (prop.now_us > permit->expires_us)
		prop_fail("rule 4: a start went out late");
	prop_rules_other_sent();
	prop.tallies[ledger.exact ? permit->kind : TALLY_START_OVER_MODBUS]++;
	ledger.stop.owed = ledger.stop.on_return = false;
	ledger.stop.due_us = 0;
	if (ledger.run.ended_moment != PROP_NEVER)
		ledger.run.before = ledger.run.motion;
	ledger.run.motion = ledger.run.sent = motion;
	ledger.run.permit_moment = permit->moment;
	ledger.run.ended_moment = PROP_NEVER;
	ledger.run.seen = false;
	ledger.run.by_explicit = permit->source == SOURCE_EXPLICIT && ledger.explicit_may_control;
}

void prop_rules_start_ended(bool refused)
{
	struct ledger_permit *permit = &ledger.permits[ledger.run.sent];

	if (ledger.run.ended_moment != PROP_NEVER)
		return;
	if (permit->moment == ledger.run.permit_moment)
		permit->moment = 0;
	if (refused && ledger.run.motion)
		ledger.run.motion = ledger.run.before;
	ledger.run.ended_moment = prop_rules_moment();
}

void prop_rules_stop_sent(void)
{
	if (ledger.exact && ledger.excuse_moment < ledger.run.permit_moment && ledger.run.motion)
		prop_fail("rule 2: a stop that nothing has asked for");
	ledger_excuse();
	prop.tallies[TALLY_STOP_REPEATED] += ledger.stop.owed && ledger.stop.tried;
	prop.tallies[TALLY_STOP_SILENCE] += ledger.stop.on_return && ledger.run.motion;
	ledger.stop.tried = ledger.stop.in_flight = true;
	ledger.stop.passed_over = 0;
	ledger.run.motion = ledger.run.before = SIGNAL_NONE;
}

void prop_rules_stop_ended(void)
{
	ledger.stop.in_flight = false;
	ledger.stop.due_us = prop.now_us + STOP_REPEAT_US;
}

void prop_rules_other_sent(void)
{
	if (ledger.stop.owed && !ledger.stop.tried)
		prop_fail("rule 4: other work went out ahead of a stop");
}

static bool stop_is_overdue(void)
{
	return ledger.stop.owed && (!ledger.stop.tried ||
	                            (!ledger.stop.superseded && prop.now_us > ledger.stop.due_us));
}

void prop_rules_no_work(void)
{
	if (stop_is_overdue())
		prop_fail(ledger.stop.tried ? "rule 4: a stop was not repeated"
		                            : "rule 2 or 4: a stop was lost");
}

/* It is a local stop unless it may be the gateway's, and a newer command outlasts it. */
static void end_run(void)
{
	const enum prop_signal motion = ledger.run.motion;
	const bool local = ledger.exact && ledger.run.seen &&
	                   ledger.excuse_moment < ledger.run.permit_moment &&
	                   !ledger_is_good(&ledger.permits[motion]);

	prop_note("  observer: the run has ended, locally:", local);
	for (enum prop_source which = SOURCE_POLL; local && which <= SOURCE_STROBE; which++)
		ledger.sources[which].seen_low &= ~(ledger.sources[which].last & PROP_BIT(motion));
	ledger.run.motion = SIGNAL_NONE;
	ledger_excuse();
}

void prop_rules_status(struct prop_status status)
{
	const bool stopped = !status.energised || status.stopping;

	if (prop.now_us >= status.sampled_us + ledger.lifetime_us)
		return;
	if (ledger.exact && status.tripped && !ledger.status.tripped)
		ledger_disarm();
	ledger.status = status;
	ledger.silent = false;
	ledger.silent_us = status.sampled_us + ledger.lifetime_us;

	if (ledger.stop.on_return && !stopped) {
		ledger_demand_stop(TALLY_STOP_REPEATED);
		ledger.stop.tried = true;
		ledger.stop.due_us = prop.now_us + STOP_REPEAT_US;
	}
	ledger.stop.on_return = false;
	ledger.run.seen |= !stopped && status.moment > ledger.run.ended_moment;
	if (stopped && ledger.run.motion && status.moment > ledger.run.ended_moment)
		end_run();
	if (stopped && ledger.stop.tried && status.moment > ledger.stop.moment)
		ledger.stop.owed = false;
	if (!ledger.exact && stop_is_overdue() && ++ledger.stop.passed_over > MODBUS_PATIENCE)
		prop_fail("rule 2 or 4: a stop does not reach the line");
}
