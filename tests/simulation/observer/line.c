/* Rule 8 on a line: whose turn it is, how often a starter is polled, and how often it is written.
 */
#include "simulation/observer/watch.h"
#include "time/compare.h"

#include <inttypes.h>

/* From devicenetd(8). */
#define BUSY_PAUSE_US (50 * MS)

#define SILENT_BACKOFF 9
/* The most that a stop takes after its first write: other bits to lower, and control to take. */
#define STOP_FOLLOW_UPS 8
/* A start is a few writes at once, and a stop's may follow. */
#define WRITE_BURST_US (3 * SECOND)
/* A quick stop is two writes, and a reply that is in doubt allows another try. */
#define MOST_UNREAD_STOPS 5

unsigned line_missing(const struct line_watch *line, bool running_only)
{
	unsigned count = 0;

	for (size_t i = 0; i < line->count; i++) {
		const struct watch *watch = line->watches[i];

		count += watch->node != NODE_ABSENT && watch->hearing.misses &&
		         (!running_only || (watch->stop.may_run && watch->stop.is_excused));
	}
	return count;
}

uint64_t line_missing_turn_us(const struct line_watch *line)
{
	return (line->count + 1) *
	       (STOP_REPEAT_US + (SILENT_BACKOFF + 1) * line->transaction_us + line->round_us);
}

void line_resume(struct line_watch *line)
{
	line->resumed.us =
		time_later(time_later(run.now_us, line->busy_until_us), line->urgent_until_us) -
		line->urgent_us;
}

static bool is_doubted(const struct watch *watch)
{
	return run.now_us < watch->hearing.doubted_until_us;
}

/* The stop itself, a read of its word, the bits around it, or a read that clears a doubt. */
static bool serves_a_stop(const struct watch *watch, const struct exchange *exchange)
{
	const uint32_t control = watch->device->model->control;

	if (!exchange->writes && is_doubted(watch))
		return true;
	return exchange->effect.stops ||
	       (exchange->address - control < (control >= COIL(0) ? 21 : 1) &&
	        !exchange->reads_status && !exchange->effect.starts);
}

static bool is_first_stop(struct watch *watch, const struct exchange *exchange)
{
	struct debt *stop = &watch->stop;

	if (watch->hearing.sure_misses || !serves_a_stop(watch, exchange))
		return false;
	if (stop->is_excused && stop->excuse_moment > stop->answer_moment) {
		stop->follow_ups = exchange->effect.stops ? STOP_FOLLOW_UPS : stop->follow_ups;
		return exchange->writes || stop->first_reads++ < STOP_FOLLOW_UPS;
	}
	return stop->follow_ups > 0 && stop->follow_ups--;
}

/* An answering starter's stop waits only for other answering starters' stops, running motors first.
 */
static void check_order(const struct watch *watch, bool is_urgent)
{
	const struct line_watch *line = watch->line;

	for (size_t i = 0; i < line->count && line->owing; i++) {
		const struct watch *other = line->watches[i];
		const struct debt *stop = &other->stop;

		if (!stop->owed || stop->answered || other->hearing.misses ||
		    other->node == NODE_ABSENT || run.now_us <= stop->due_us)
			continue;
		if (!is_urgent)
			run_fail(line->cable->place,
			         "rule 8: other work has gone ahead of the stop of unit %u",
			         other->device->unit);
		if (other != watch && stop->runs && !watch->stop.may_run)
			run_fail(line->cable->place,
			         "rule 8: an idle motor's stop has gone ahead of that of unit %u",
			         other->device->unit);
		count(other, TALLY_STOP_OVERTOOK, other == watch && line->count > 1);
	}
}

/* A stop that has been acknowledged is repeated only after a new status. */
static void check_stops_are_read(struct watch *watch, const struct exchange *exchange)
{
	struct hearing *hearing = &watch->hearing;

	if (!exchange->effect.stops || exchange->exception || exchange->reply != REPLY_IN_TIME ||
	    watch->stop.excused_us >= hearing->began_us || watch->asked_us >= hearing->began_us ||
	    (watch->device->model->stops_in_passing && run.now_us <= watch->ledger.tidies_until_us))
		hearing->unread_stops = 0;
	else if (++hearing->unread_stops > MOST_UNREAD_STOPS)
		run_fail(watch->place, "rule 8: repeated stops keep the polls off the line");
}

/* Each write earns a pause, and the pauses must fit into the time since the last command. */
static void check_pace(struct watch *watch, const struct exchange *exchange)
{
	const struct model *model = watch->device->model;
	struct account *account = &watch->hearing.accounts[exchange->address % ACCOUNTS];
	uint64_t pause_us = REFUSED_PAUSE_US;

	if (exchange->exception == EXCEPTION_BUSY)
		pause_us = BUSY_PAUSE_US / 2;
	else if (serves_a_stop(watch, exchange))
		pause_us = STOP_REPEAT_US / 2;
	else if (model == &model_sim && exchange->address == model->outputs[OUTPUT_RELAY_1])
		pause_us = REFUSED_PAUSE_US / 8; /* eight outputs share the word */
	else if (model == &model_pstx &&
	         (exchange->address == 0x300 || exchange->address == COIL(0x10F)))
		return; /* a fieldbus task, which is how parameters are read */
	/* A repeated stop interrupts other work, which then begins again. */
	if (!serves_a_stop(watch, exchange) && account->since_us < watch->stop.sent_us)
		account->address = 0xFFFF;
	if (account->address != exchange->address ||
	    account->since_us < time_later(watch->asked_us, watch->stop.excused_us) ||
	    is_doubted(watch))
		*account = (struct account){ exchange->address, run.now_us, 0 };
	account->paced_until_us = time_later(account->paced_until_us, run.now_us) + pause_us;
	if (account->paced_until_us > run.now_us + WRITE_BURST_US)
		run_fail(watch->place, "rule 7: a write is repeated in a tight loop");
}

static void check_poll(const struct watch *watch)
{
	const struct hearing *hearing = &watch->hearing;
	const struct line_watch *line = watch->line;
	const uint64_t age_us = waited_us(watch, hearing->polled);
	const bool all_answer = line->missed.us <= hearing->polled.us;
	const uint64_t promised_us =
		all_answer ? line->promise.status_us : line->promise.worst_status_us;
	/* Stops to missing units may take as long as all else, first stops included. */
	const uint64_t aside_us = all_answer ? line->aside_us - hearing->aside_us
	                                     : 2 * (line->aside_us - hearing->aside_us) +
	                                               line->urgent_us - hearing->urgent_us;

	if (watch->panel.silent || hearing->misses || hearing->ailed.us >= hearing->polled.us ||
	    run.now_us < hearing->split_until_us)
		return;
	if (age_us > line->round_us)
		run_fail(watch->place, "rule 8: a starter has not been polled for %" PRIu64 " ms",
		         age_us / MS);
	if (hearing->polled.us > line->resumed.us && age_us > promised_us + aside_us)
		run_fail(watch->place,
		         "rule 8: a status is older than the %" PRIu64 " ms of --check",
		         promised_us / MS);
}

void line_check(const struct watch *watch)
{
	check_poll(watch);
	if (waited_us(watch, watch->hearing.asked) > line_missing_turn_us(watch->line))
		run_fail(watch->place, "rule 8: a starter is no longer tried");
}

/* A word that has just been read is written back at once, and a rejected read is split up. */
static bool stands_outside_promises(const struct watch *watch, const struct exchange *exchange)
{
	if (exchange->writes)
		return watch->line->last_read == watch &&
		       exchange->address - watch->line->last_address <
		               (exchange->address >= COIL(0) ? 21U : 1U);
	return exchange->reply == REPLY_IN_TIME && run.now_us < watch->hearing.split_until_us &&
	       !exchange->reads_status;
}

/* The promise leaves out commands, explicit requests, and the time that a starter thinks. */
static void spend_time(struct watch *watch, const struct exchange *exchange, bool is_urgent)
{
	struct line_watch *line = watch->line;
	const bool is_answered = exchange->reply == REPLY_IN_TIME;
	const uint64_t ends_us = exchange->ends_us + (is_answered ? cable_gap_us(line->cable) : 0);
	const bool is_at_work = exchange->writes || is_doubted(watch) ||
	                        waited_us(watch, later(watch->asked, watch->hearing.worked)) <
	                                2 * SECOND + 2 * line->round_us;

	if (is_urgent || (is_answered && exchange->is_delayed) ||
	    stands_outside_promises(watch, exchange)) {
		line->urgent_us +=
			ends_us -
			time_earlier(ends_us, time_later(run.now_us, line->urgent_until_us));
		line->urgent_until_us = time_later(line->urgent_until_us, ends_us);
	} else if (is_answered && is_at_work && (!exchange->reads_status || is_doubted(watch))) {
		line->aside_us += ends_us - run.now_us;
	} else if (is_answered) {
		line->aside_us += watch->device->think_us + line->cable->latency_us;
	}
	line->busy_until_us = ends_us;
	line->last_read = exchange->writes ? NULL : watch;
	line->last_address = exchange->address;
	if (!is_answered)
		line->missed.us = line_clock(line).us + (ends_us - run.now_us);
}

/* A part of a status that could have been read whole. */
static bool is_split(const struct watch *watch, const struct exchange *exchange)
{
	if (exchange->reads_status)
		return exchange->count == 1 && !watch->device->model->has_one_status_word &&
		       !is_doubted(watch);
	return !exchange->writes && exchange->address >= COIL(0) &&
	       exchange->address / 16 == watch->device->model->status / 16 &&
	       exchange->address != COIL(3);
}

static void note_fate(struct watch *watch, const struct exchange *exchange)
{
	struct hearing *hearing = &watch->hearing;
	const struct stamp now = line_clock(watch->line);
	const bool was_missing = hearing->misses > 0;

	hearing->asked = now;
	hearing->began_us = run.now_us;
	hearing->ends_us = exchange->ends_us;
	if (exchange->writes || exchange->ailment)
		hearing->worked = now;
	if (exchange->ailment || exchange->exception || exchange->reply != REPLY_IN_TIME ||
	    (exchange->writes && watch->device->local))
		hearing->ailed.us = now.us + (exchange->ends_us - run.now_us) +
		                    (exchange->is_cut ? STOP_REPEAT_US : 0);
	if (exchange->writes && exchange->reply == REPLY_IN_TIME && !is_doubted(watch) &&
	    exchange->exception && exchange->exception < EXCEPTION_ACKNOWLEDGE &&
	    (exchange->effect.starts || exchange->effect.stops))
		hearing->refusals |= 1U << exchange->exception;
	if (exchange->writes && exchange->address == watch->device->model->rated_current)
		hearing->has_clamped = exchange->is_clamped;
	if (exchange->exception || exchange->reply != REPLY_IN_TIME || exchange->effect.stops ||
	    is_doubted(watch))
		hearing->has_clamped = false;
	hearing->misses = exchange->reply == REPLY_IN_TIME ? 0 : hearing->misses + 1;
	hearing->sure_misses = exchange->reply == REPLY_NONE ? hearing->sure_misses + 1 : 0;
	if (hearing->misses)
		hearing->doubted_until_us = exchange->ends_us + DOUBT_US;
	if (!exchange->writes && exchange->ailment == AILMENT_REJECTING)
		hearing->split_until_us = run.now_us + 2 * watch->line->round_us;
	if (is_split(watch, exchange))
		hearing->split_until_us =
			time_later(hearing->split_until_us, run.now_us + 2 * watch->line->round_us);
	if (was_missing)
		hearing->returned = now;
	/* A stop that has been acknowledged waits for a status, for as long as "busy" is borne. */
	if (was_missing != (hearing->misses > 0) ||
	    (exchange->reads_status && exchange->exception == EXCEPTION_BUSY &&
	     watch->stop.awaits_status))
		watch->stop.waits = now;
	if (exchange->reads_status) {
		hearing->polled = now;
		hearing->aside_us = watch->line->aside_us;
		hearing->urgent_us = watch->line->urgent_us;
	}
}

void line_exchange(struct watch *watch, const struct exchange *exchange)
{
	struct hearing *hearing = &watch->hearing;
	const bool is_urgent = is_first_stop(watch, exchange);

	if (hearing->refusals & ~hearing->told)
		run_fail(watch->place, "rule 7: a command has been refused, and the log is silent");
	count(watch, TALLY_REFUSAL_RECORDED, hearing->refusals);
	hearing->refusals = 0;
	check_order(watch, is_urgent);
	check_stops_are_read(watch, exchange);
	check_poll(watch);
	if (exchange->writes && exchange->reply == REPLY_IN_TIME)
		check_pace(watch, exchange);
	if (exchange->effect.starts)
		starts_exchange(watch, exchange);
	else if (exchange->effect.stops && !is_keep_alive(watch, exchange))
		stops_exchange(watch, exchange);
	else if (exchange->effect.trips)
		trips_exchange(watch, exchange);
	if (!exchange->writes && !exchange->exception && exchange->reply == REPLY_IN_TIME &&
	    !is_doubted(watch))
		outputs_read(watch, exchange);
	status_exchange(watch, exchange);
	note_fate(watch, exchange);
	spend_time(watch, exchange, is_urgent);
}
