/* Rules 4 and 8 at the terminals: a stop that is owed comes in time, and no other stop comes. */
#include "simulation/observer/watch.h"
#include "time/compare.h"

#include <inttypes.h>
#include <sys/param.h>

/* From devicenetd(8). */
#define MISSING_TURN_US (600 * MS)

void stop_excuse(struct watch *watch)
{
	struct debt *stop = &watch->stop;

	stop->is_excused = true;
	stop->excuse_moment = ++watch->moment;
	stop->excused_us = run.now_us;
	stop->first_reads = 0;
	stop->unproven = stop->unsettled = line_clock(watch->line);
}

static bool awaits_held_start(const struct watch *watch)
{
	return watch->device->starts_waiting && watch->stop.knows_of_start;
}

static bool has_anything_to_stop(const struct watch *watch)
{
	return device_is_driven(watch->device) || awaits_held_start(watch) ||
	       (device_is_primed(watch->device) && !watch->stop.acknowledged);
}

static void owe(struct watch *watch, enum tally cause)
{
	struct debt *stop = &watch->stop;

	stop_excuse(watch);
	if (stop->owed && stop->superseded)
		stop->alarm_us = stop_alarm_us(watch);
	if (stop->owed)
		return;
	stop->acknowledged = false;
	if (!has_anything_to_stop(watch))
		return;
	TRACE(watch->place, "observer: a stop is owed");
	count(watch, cause,
	      device_is_driven(watch->device) || cause == TALLY_RUN_BIT_WITHDRAWN ||
	              cause == TALLY_RUN_BIT_FOUND);
	stop->owed = true;
	stop->is_inherited = stop->is_watched = stop->is_known = false;
	stop->was_slowing = stop->was_refused = false;
	stop->due_us = time_later(stop->due_us, run.now_us);
	stop->alarm_us = stop_alarm_us(watch);
	stop->waits = stop->last_sent = line_clock(watch->line);
	stop->rivals = 0;
	watch->line->owing |= UINT64_C(1) << watch->place.bay;
}

void stop_demand(struct watch *watch, enum tally cause)
{
	count(watch, TALLY_START_CANCELLED, permits_revoke(watch, MOTIONS));
	owe(watch, cause);
	watch->stop.superseded = false;
	watch->stop.is_known = true;
	watch->stop.is_asked_for |= !watch->stop.tried;
	watch->ledger.offered = 0;
	watch->ledger.run.unseen = SIGNAL_NONE;
	watch->ledger.run.motion = SIGNAL_NONE;
}

void stop_expect(struct watch *watch, enum tally cause)
{
	if (watch->stop.owed || permits_held(watch))
		return;
	/* It has the deadline of a repeat, since the gateway may take longer to know of it. */
	watch->stop.tried = watch->stop.answered = true;
	owe(watch, cause);
	watch->stop.superseded = false;
	watch->stop.alarm_us += watch->line->round_us;
}

void stop_forget(struct watch *watch)
{
	watch->stop.owed = watch->stop.is_watched = false;
	watch->line->owing &= ~(UINT64_C(1) << watch->place.bay);
}

static void pay(struct watch *watch)
{
	TRACE(watch->place, "observer: the stop is paid");
	count(watch, TALLY_DEBT_PAID_LATER, watch->stop.is_inherited);
	stop_forget(watch);
}

void stops_terminals(struct watch *watch)
{
	struct debt *stop = &watch->stop;

	if (stop->owed && !has_anything_to_stop(watch)) {
		pay(watch);
		stop->is_watched = stop->acknowledged && !stop->superseded;
	}
	if (watch->device->phase == MOTOR_AT_REST)
		stop->is_watched = false;
}

/* How long after the last one, or after the command, the next stop may come. */
static uint64_t stop_limit_us(struct watch *watch)
{
	const struct line_watch *line = watch->line;
	struct debt *stop = &watch->stop;
	/* One that has been acknowledged is repeated only after a new status. */
	const uint64_t repeat_us = STOP_REPEAT_US + 2 * line->round_us;
	uint64_t turn_us;

	if (watch->hearing.misses == 0)
		return stop->tried ? repeat_us : line->transaction_us;
	if (!stop->runs)
		return STOP_REPEAT_US + 2 * line_missing_turn_us(line);
	stop->rivals = (unsigned)MAX(stop->rivals, line_missing(line, true));
	turn_us = time_later(MISSING_TURN_US, 2 * line->transaction_us) + line->transaction_us;
	/* They take turns, and each turn may wait for the transaction in flight. */
	if (stop->rivals > 1)
		turn_us += time_later(MISSING_TURN_US, 2 * line->transaction_us * stop->rivals) +
		           line->transaction_us * stop->rivals;
	return watch->hearing.sure_misses ? turn_us : time_later(turn_us, repeat_us);
}

static void check_debt(struct watch *watch)
{
	const struct debt *stop = &watch->stop;
	const uint64_t limit_us = stop_limit_us(watch);

	if (stop->superseded && stop->tried) {
		stop_forget(watch);
		return;
	}
	if (waited_us(watch, stop->waits) > limit_us)
		run_fail(watch->place, "rule 4: a stop has not %s within %" PRIu64 " ms",
		         stop->tried ? "been repeated" : "come", limit_us / MS);
	/* A starter that answers now and then must not be put off for ever. */
	if (waited_us(watch, stop->last_sent) > 4 * SECOND + 4 * line_missing_turn_us(watch->line))
		run_fail(watch->place, "rule 4: a starter that comes and goes gets no stop");
}

/* A word that is written for another purpose can have a low run bit. A sequence is finished. */
static bool may_be_unintended(const struct watch *watch, const struct exchange *exchange)
{
	return watch->device->model->stops_in_passing && !exchange->effect.lowers &&
	       (!motor_runs(watch) || permits_held(watch) ||
	        run.now_us <= watch->stop.sequence_ends_us);
}

static void check_stop_is_asked_for(const struct watch *watch, const struct exchange *exchange)
{
	/* A motion's bit that is high must fall before a start, a reset, and going remote. */
	const bool makes_way =
		exchange->effect.lowers &&
		(permits_held(watch) ||
	         (run.now_us <= watch->ledger.tidies_until_us && !motor_runs(watch)));

	if (watch->ledger.run.ignored_moment && !makes_way && !may_be_keep_alive(watch, exchange) &&
	    watch->panel.trouble == TROUBLE_NONE &&
	    watch->stop.excuse_moment == watch->ledger.run.ignored_moment)
		run_fail(watch->place,
		         "rule 7: a start has had no effect, and the node is healthy");
	if (exchange->was_driven && !watch->stop.is_excused && !makes_way &&
	    !may_be_unintended(watch, exchange))
		run_fail(watch->place, "rule 8: a stop that nothing has asked for");
}

static bool is_acknowledged(const struct exchange *exchange)
{
	return !exchange->exception || exchange->exception == EXCEPTION_ACKNOWLEDGE;
}

void stops_answered(struct watch *watch, const struct exchange *exchange)
{
	watch->stop.answered = true;
	watch->stop.acknowledged |= is_acknowledged(exchange);
	watch->stop.awaits_status |= is_acknowledged(exchange);
}

void stops_exchange(struct watch *watch, const struct exchange *exchange)
{
	struct debt *stop = &watch->stop;
	const bool is_missing = watch->hearing.sure_misses > 0;

	check_stop_is_asked_for(watch, exchange);
	if (!motor_runs(watch))
		stop->sequence_ends_us = watch->ledger.tidies_until_us;
	if (stop->owed)
		check_debt(watch);
	if (stop->owed && exchange->was_driven) {
		count(watch, TALLY_STOP_REPEATED, stop->tried);
		count(watch, TALLY_STOP_TO_MISSING, is_missing);
		count(watch, TALLY_STOP_UNREAD, !watch->hearing.was_read);
		count(watch, TALLY_STOP_BEHIND_DEAD,
		      !is_missing && line_missing(watch->line, false) >= 8);
	}
	stop->tried = stop->is_known = true;
	stop->is_asked_for = false;
	stop->sent_us = run.now_us;
	stop->was_refused = exchange->reply == REPLY_IN_TIME && !is_acknowledged(exchange);
	stop->due_us = exchange->ends_us + STOP_REPEAT_US;
	stop->first_reads = 0;
	stop->rivals = 0;
	stop->waits = stop->last_sent = stop->unsettled = line_clock(watch->line);
	stop->answer_moment =
		exchange->reply == REPLY_IN_TIME && run.now_us >= watch->hearing.doubted_until_us
			? ++watch->moment
			: 0;
	if (exchange->reply != REPLY_NONE)
		stops_answered(watch, exchange);
	watch->ledger.run.motion = SIGNAL_NONE;
	watch->ledger.run.ignored_moment = 0;
	if (!permits_held(watch))
		watch->ledger.run.unseen = SIGNAL_NONE;
}

void stops_status_served(struct watch *watch, unsigned flags)
{
	struct debt *stop = &watch->stop;

	stop->awaits_status &= watch->hearing.clean_statuses < 2;
	if (flags & FLAGS_ENERGISED) {
		stop->may_run = true;
		return;
	}
	stop->runs = false;
	if (!stop->owed || !stop->acknowledged)
		return;
	/* Only the node that gave a start knows that it may still act. */
	if ((watch->ledger.run.sent_us &&
	     run.now_us < watch->ledger.run.sent_us + START_LIFETIME_US &&
	     device_is_driven(watch->device)) ||
	    awaits_held_start(watch))
		count(watch, TALLY_START_LANDED_LATE, true);
	else
		pay(watch);
}

/* The gateway has had time to send any stop that it had in mind, and to see it work. */
static bool has_settled(const struct watch *watch)
{
	return waited_us(watch, later(watch->stop.unsettled, watch->hearing.ailed)) >
	       START_LIFETIME_US + 2 * watch->line->round_us;
}

/*
 * A stop that only waits its turn is no alarm. A silent starter that ran is one at once, and so is
 * a refusal. Otherwise the gateway needs a stop and then a status to know that it is not obeyed.
 */
static void check_alarm(struct watch *watch)
{
	struct debt *stop = &watch->stop;
	const bool is_plain = watch->panel.silent ? stop->runs
	                                          : stop->was_refused && motor_runs(watch) &&
	                                                    run.now_us > watch->hearing.ends_us;

	if (watch->device->phase == MOTOR_ABOUT_TO_START)
		stop->alarm_us = stop_alarm_us(watch) + watch->line->round_us;
	if (run.now_us <= stop->alarm_us || watch->panel.silent || watch->hearing.misses ||
	    !motor_runs(watch))
		stop->unproven = line_clock(watch->line);
	if (run.now_us <= stop->alarm_us ||
	    (!is_plain &&
	     waited_us(watch, stop->unproven) <= STOP_REPEAT_US + 3 * watch->line->round_us))
		return;
	count(watch, TALLY_STOP_OVERDUE, true);
	if (watch->panel.trouble != TROUBLE_STOP)
		run_fail(watch->place, "rule 7: a stop is overdue, and nothing says so");
}

void stops_check(struct watch *watch)
{
	struct debt *stop = &watch->stop;
	const struct panel *panel = &watch->panel;
	const struct stamp now = line_clock(watch->line);

	/* A motor that is seen to be stopping gets no repeats. */
	if (panel->flags & FLAG_STOPPING && stop->answered) {
		stop->waits = stop->last_sent = now;
		stop->alarm_us = stop_alarm_us(watch) + watch->line->round_us;
	}
	if (stop->is_watched && device_is_driven(watch->device) && motor_runs(watch))
		stop_expect(watch, TALLY_STOP_PICKED_UP);
	if (stop->owed)
		check_debt(watch);
	if (stop->owed && !stop->superseded)
		check_alarm(watch);
	count(watch, TALLY_KEY_RUN_SPARED,
	      motor_runs(watch) && !stop->is_excused && !watch->ledger.run.motion);
	if (watch->device->phase != MOTOR_AT_REST || watch->ledger.run.motion ||
	    watch->hearing.misses || watch->ledger.may_trip_us != NEVER) {
		stop->unsettled = now;
	} else if (has_settled(watch)) {
		stop->is_excused = stop->may_run = stop->tried = stop->answered = false;
		if (panel->trouble == TROUBLE_STOP)
			run_fail(watch->place, "rule 7: the alarm outlasts the stop");
	}
}
