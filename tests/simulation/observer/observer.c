/* The observer's books as a whole, and what a reload, an exit or a crash must leave of a debt. */
#include "simulation/observer/watch.h"
#include "time/compare.h"

#include <stdio.h>

/* The characters of the longest request and reply, with 12 registers. */
#define LONGEST_TRANSACTION (15 + 29)
/* From devicenetd(8). */
#define SHUTDOWN_LIMIT_US (12 * SECOND)
/* For the disk, and for the loop to come round. */
#define SAVING_US (200 * MS)

static struct books {
	struct line_watch lines[MAX_LINES];
	struct watch watches[MAX_BAYS];
	size_t count;
} books;

void observe_plant(void)
{
	books.count = 0;
}

void observe_cable(const struct cable *cable)
{
	books.lines[cable->place.line] = (struct line_watch){
		.cable = cable,
		.slack_us = SLACK_GAPS * MS * cable->gap_ms,
		.transaction_us = cable->timeout_ms * MS + 3 * cable_gap_us(cable) +
		                  LONGEST_TRANSACTION * (uint64_t)cable_character_us(cable),
	};
}

struct watch *observe_bay(const struct device *device)
{
	struct watch *watch = &books.watches[books.count++];
	struct line_watch *line = &books.lines[device->place.line];

	*watch = (struct watch){ .device = device,
		                 .line = line,
		                 .place = device->place,
		                 .next_us = NEVER,
		                 .dialect = dialects };
	line->watches[line->count++] = watch;
	for (enum output output = 0; output < OUTPUT_COUNT; output++)
		watch->levels[output].may_rise = true;
	observe_terminals(watch);
	for (enum output output = 0; output < OUTPUT_COUNT; output++)
		watch->levels[output].may_rise = watch->levels[output].was_switched_on = false;
	return watch;
}

const struct view *observer_view(const struct watch *watch)
{
	return &watch->view;
}

void observer_describe(const struct watch *watch)
{
	static const char *const actions[] = { "stop", "trip", "none" };
	const struct node_settings *settings = &watch->settings;

	fprintf(stderr,
	        "The node is a %s, with on_timeout %s, on_idle %s, restart_on_held_run %d and "
	        "retries %u.\n",
	        watch->dialect->profile, actions[settings->on_timeout],
	        settings->idle_holds ? "hold" : "stop", settings->restarts, settings->retries);
}

uint64_t observer_next_us(const struct watch *watch)
{
	return watch->next_us;
}

void observe_time(struct watch *watch)
{
	uint64_t links_us;

	watch->next_us = NEVER;
	if (watch->node != NODE_ON_BUS)
		return;
	judge_time(watch);
	links_us = links_time(watch);
	watch->next_us = time_earlier(links_us, judge_time(watch));
}

void observe_deadlines(void)
{
	for (struct watch *watch = books.watches; watch < books.watches + books.count; watch++) {
		if (watch->node == NODE_ABSENT || run.now_us < watch->line->resumes_us)
			continue;
		starts_check(watch);
		if (!watch->line->is_open) {
			line_resume(watch->line);
			continue;
		}
		line_check(watch);
		status_check(watch);
		stops_check(watch);
		outputs_check(watch);
		trips_check(watch);
		directions_check(watch);
		timing_check(watch);
	}
}

void observe_bus_failure(struct watch *watch, bool bus_off)
{
	links_cut(watch, bus_off ? TALLY_STOP_BUS_OFF : TALLY_STOP_LINK_DOWN);
}

void observe_terminals(struct watch *watch)
{
	status_terminals(watch);
	stops_terminals(watch);
	outputs_terminals(watch);
}

void observe_exchange(struct watch *watch, const struct exchange *exchange)
{
	if (watch->node == NODE_ABSENT)
		run_fail(watch->place, "rule 1: a request to a starter that has no node");
	wire_leave_pending(watch);
	if (cable_is_network(watch->line->cable))
		stream_exchange(watch, exchange);
	directions_exchange(watch, exchange);
	timing_exchange(watch, exchange);
	line_exchange(watch, exchange);
	if (exchange->writes)
		observe_terminals(watch);
}

/* The gateway has a reason of its own to call every starter on the line silent. */
static void interrupt(struct line_watch *line)
{
	for (size_t i = 0; i < line->count; i++) {
		struct hearing *hearing = &line->watches[i]->hearing;

		hearing->has_cause_for_silence = true;
		hearing->has_clamped = false;
		hearing->clean_statuses = hearing->refusals = 0;
		hearing->doubted_until_us = time_later(run.now_us, line->resumes_us) + DOUBT_US;
	}
}

void observe_port(int index, bool is_open)
{
	struct line_watch *line = &books.lines[index];

	line->is_open = is_open;
	line_resume(line);
	interrupt(line);
	for (size_t i = 0; i < line->count; i++) {
		line->watches[i]->hearing.sure_misses = 0;
		line->watches[i]->stop.first_reads = 0;
		line->watches[i]->stop.answer_moment = 0;
	}
}

void observe_connection(int index)
{
	stream_begin(&books.lines[index]);
}

void observe_bytes(int index)
{
	stream_heard(&books.lines[index]);
}

void observe_promise(int index, struct promise promise)
{
	struct line_watch *line = &books.lines[index];
	const uint64_t answer_us =
		line->transaction_us - line->cable->timeout_ms * MS + line->cable->latency_us;

	line->promise = promise;
	line->round_us = promise.worst_status_us;
	/* A poll is up to three reads, and each may bring three transactions of commands. */
	for (size_t i = 0; i < line->count; i++)
		if (line->watches[i]->node != NODE_ABSENT)
			line->round_us += 12 * (answer_us + line->watches[i]->device->think_us);
	line_resume(line);
}

void observe_pause(uint64_t duration_us)
{
	for (struct watch *watch = books.watches; watch < books.watches + books.count; watch++) {
		struct line_watch *line = watch->line;

		line->paused_us = run.now_us;
		line->resumes_us = run.now_us + duration_us;
		line->resumed.us = line_clock(line).us + duration_us;
		if (duration_us >= SECOND) {
			interrupt(line);
			watch->hearing.status_count = 0;
		}
		watch->stop.alarm_us += duration_us;
		watch->stop.due_us +=
			watch->stop.due_us > run.now_us ? duration_us + STOP_REPEAT_US : 0;
		watch->ledger.start_due_us = NEVER;
		watch->hearing.has_clamped = false;
	}
}

void observe_node_added(struct watch *watch, const struct node_settings *settings)
{
	struct hearing *hearing = &watch->hearing;
	const struct stamp now = line_clock(watch->line);
	const bool stops = settings->on_timeout != LOSS_IGNORED;

	watch->node = NODE_ON_BUS;
	watch->settings = *settings;
	watch->dialect = settings->dialect;
	watch->has_heir = false;
	watch->panel = (struct panel){ .silent = true };
	watch->view = (struct view){ .mac_id = settings->mac_id,
		                     .class_size = settings->class_size,
		                     .instance_size = settings->instance_size };
	watch->wire = (struct wire){ .outputs.last = -1, .body.last = -1 };
	watch->ledger = (struct ledger){ .loss_may_stop = stops,
		                         .loss_must_stop = stops,
		                         .may_trip_us = NEVER,
		                         .must_trip_us = NEVER,
		                         .start_due_us = NEVER };
	hearing->misses = hearing->sure_misses = hearing->refusals = hearing->told = 0;
	hearing->split_until_us = 0;
	hearing->clean_statuses = hearing->failures = 0;
	hearing->busy_since_us = NEVER;
	hearing->was_read = false;
	if (hearing->ends_us >= run.now_us)
		hearing->doubted_until_us = hearing->ends_us + DOUBT_US;
	hearing->asked = hearing->polled = hearing->ailed = hearing->worked = now;
	note_news(watch);
	if (watch->stop.is_excused)
		stop_excuse(watch);
	watch->stop.first_reads = 0;
	watch->stop.due_us = run.now_us;
	watch->stop.alarm_us = stop_alarm_us(watch);
	watch->stop.was_refused = false;
	watch->stop.knows_of_start &= watch->stop.owed && cable_is_network(watch->line->cable);
	watch->stop.is_stray = cable_is_network(watch->line->cable);
	watch->stop.waits = watch->stop.last_sent = now;
}

/* Whether the gateway must know that the stop is still owed. */
static bool owes_stop(const struct watch *watch)
{
	return watch->stop.owed && !watch->stop.superseded && watch->stop.is_known &&
	       !(watch->stop.was_slowing && watch->stop.answered);
}

/* Only what is to be switched off outlasts a node. */
static bool owes_output(const struct watch *watch, bool pressing_only)
{
	for (enum output output = 0; output <= OUTPUT_EMERGENCY; output++) {
		const struct level *level = &watch->levels[output];

		if (level->state == LEVEL_OWED && level->wanted == 0 &&
		    (!pressing_only || level->was_switched_on))
			return true;
	}
	return false;
}

static void end_node(struct watch *watch, bool keeps_stop, bool keeps_outputs)
{
	if (!keeps_stop || !owes_stop(watch))
		stop_forget(watch);
	watch->stop.is_watched = watch->stop.is_asked_for = false;
	for (enum output output = 0; output < OUTPUT_COUNT; output++) {
		struct level *level = &watch->levels[output];

		if (!keeps_outputs || level->state == LEVEL_KEPT || level->wanted != 0 ||
		    output == OUTPUT_REFERENCE)
			level->state = LEVEL_FREE;
		level->is_let_go = true;
		level->may_rise = false;
		level->was_switched_on = level->is_given = false;
	}
	/* The next node knows that the motor runs only if that comes with a debt. */
	watch->stop.runs &= watch->stop.owed;
	watch->node = NODE_ABSENT;
	watch->view = (struct view){ 0 };
}

void observe_node_removed(struct watch *watch)
{
	if (watch->node == NODE_ABSENT)
		return;
	count(watch, TALLY_DEBT_TO_HEIR, watch->has_heir && owes_stop(watch));
	if (!watch->has_heir &&
	    ((owes_stop(watch) && watch->stop.runs) || owes_output(watch, true)))
		run_fail(watch->place, "rule 4: a node has gone in debt, and has no heir");
	end_node(watch, watch->has_heir, watch->has_heir);
}

bool observer_may_refuse_reload(const struct watch *watch)
{
	return watch->stop.may_run || watch->panel.flags & FLAGS_ENERGISED;
}

void observe_reload(struct watch *watch, bool has_heir)
{
	watch->has_heir = has_heir;
	if (watch->node != NODE_ON_BUS)
		return;
	if (watch->stop.runs && !(watch->stop.is_excused && has_heir))
		run_fail(watch->place, "rule 4: a reload has taken the node of a running motor");
	observe_shutdown(watch);
	count(watch, TALLY_DEBT_WITHOUT_HEIR, !has_heir && owes_output(watch, true));
}

void observe_shutdown(struct watch *watch)
{
	if (watch->node != NODE_ON_BUS)
		return;
	judge_leaving(watch);
	watch->node = NODE_OFF_BUS;
}

void observe_sweep(struct watch *watch)
{
	const struct dialect *dialect = watch->dialect;

	if (watch->settings.on_timeout == LOSS_TRIPS || dialect->trip_after_ms)
		trip_excuse(watch);
	if (watch->settings.on_timeout != LOSS_IGNORED ||
	    (dialect->trip_after_ms && !dialect->trip_is_optional)) {
		stop_demand(watch, TALLY_STOP_SWEEP);
		outputs_want_signals(watch, OUTPUTS, 0);
	} else if (dialect->trip_after_ms) {
		stop_excuse(watch);
		outputs_release(watch, OUTPUTS, 0);
	}
}

void observe_debt_moved(struct watch *from, struct watch *to, bool is_pressing, bool port_is_gone)
{
	if (is_pressing && !(port_is_gone && from->device->unit == to->device->unit))
		run_fail(from->place, "rule 4: a pressing debt has gone to another starter");
	count(to, TALLY_DEBT_TO_NAMESAKE, true);
	stop_excuse(to);
	stop_forget(from);
	from->stop.runs = false; /* the gateway knew that only by the debt */
	for (enum output output = 0; output < OUTPUT_COUNT; output++)
		from->levels[output].state = LEVEL_FREE;
}

static void check_legacy(const struct watch *watch, struct legacy legacy)
{
	if (legacy.stop && !watch->stop.is_excused &&
	    run.now_us > watch->ledger.run.sent_us + SAVING_US)
		run_fail(watch->place, "rule 8: a stop that is not owed has been left on the disk");
}

static void end_process(struct watch *watch, struct legacy legacy)
{
	if (legacy.stop)
		stop_excuse(watch);
	end_node(watch, legacy.stop, legacy.outputs);
	watch->stop.is_inherited = true;
	watch->stop.answered = watch->stop.tried = false;
}

void observe_exit(struct watch *watch, uint64_t began_us, bool is_clean, struct legacy legacy)
{
	const struct line_watch *line = watch->line;

	if (watch->node == NODE_ABSENT)
		return;
	check_legacy(watch, legacy);
	if ((owes_stop(watch) && !legacy.stop) || (owes_output(watch, false) && !legacy.outputs))
		run_fail(watch->place, "rule 4: the daemon has ended, and has not saved its debt");
	if (is_clean && (legacy.stop || legacy.outputs))
		run_fail(watch->place, "rule 4: the daemon has exited with 0 in debt");
	if ((owes_stop(watch) || watch->stop.is_asked_for) && !watch->stop.tried && line->is_open &&
	    run.now_us < began_us + SHUTDOWN_LIMIT_US)
		run_fail(watch->place, "rule 4: the daemon has ended without trying a stop");
	if (legacy.stop && watch->device->phase == MOTOR_AT_REST && line->is_open &&
	    !watch->hearing.misses &&
	    waited_us(watch, later(watch->stop.unsettled, watch->hearing.ailed)) >
	            STOP_REPEAT_US + 2 * line->round_us)
		run_fail(watch->place, "rule 4: the daemon has ended in a debt that is paid");
	end_process(watch, legacy);
}

void observe_crash(struct watch *watch, struct legacy legacy)
{
	if (watch->node == NODE_ABSENT)
		return;
	check_legacy(watch, legacy);
	if (owes_stop(watch) && run.now_us > watch->stop.alarm_us + SAVING_US && !legacy.stop)
		run_fail(watch->place, "rule 4: a crash has lost a stop that was overdue");
	count(watch, TALLY_CRASH_IN_DEBT, owes_stop(watch) && legacy.stop);
	/* What is on the disk may be of an earlier moment. */
	legacy.outputs = false;
	end_process(watch, legacy);
}
