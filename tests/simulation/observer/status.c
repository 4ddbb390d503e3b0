/* Rules 5 and 8 for what is shown: the panel against the starter, and the inputs against the panel.
 */
#include "simulation/observer/watch.h"
#include "time/compare.h"

#include <inttypes.h>

static const char *const flag_names[FLAG_COUNT] = { "ready",    "running", "at speed",
	                                            "stopping", "tripped", "in local",
	                                            "jogging",  "heating", "holding" };

static void note_cause_for_silence(struct watch *watch, const struct exchange *exchange)
{
	struct hearing *hearing = &watch->hearing;

	if (exchange->reply != REPLY_IN_TIME)
		hearing->has_cause_for_silence |= ++hearing->failures > watch->settings.retries;
	if (exchange->exception == EXCEPTION_BUSY)
		hearing->busy_since_us = time_earlier(hearing->busy_since_us, run.now_us);
	else if (exchange->exception && !exchange->writes)
		hearing->has_cause_for_silence = true;
}

/* A status can take a second read, so only the next one proves that the gateway has had it whole.
 */
static void serve_status(struct watch *watch, const struct exchange *exchange)
{
	struct hearing *hearing = &watch->hearing;

	if (exchange->reply == REPLY_IN_TIME && hearing->clean_statuses++ >= 2) {
		hearing->failures = 0;
		hearing->has_cause_for_silence = false;
		hearing->busy_since_us = NEVER;
	}
	hearing->answered_status = line_clock(watch->line);
	hearing->was_read = true;
	/* While there are doubts, many reads of the status are only there to clear them. */
	if (run.now_us >= hearing->doubted_until_us || hearing->status_count == 0 ||
	    hearing->statuses[(hearing->status_count - 1) % RECENT_STATUSES] != hearing->flags)
		hearing->statuses[hearing->status_count++ % RECENT_STATUSES] = hearing->flags;
	starts_status_served(
		watch, hearing->flags,
		exchange->reply == REPLY_IN_TIME && run.now_us >= hearing->split_until_us &&
			(run.now_us >= hearing->doubted_until_us || hearing->clean_statuses > 2));
	stops_status_served(watch, hearing->flags);
}

void status_exchange(struct watch *watch, const struct exchange *exchange)
{
	struct hearing *hearing = &watch->hearing;

	if (hearing->sure_misses > watch->settings.retries && !watch->panel.silent)
		run_fail(watch->place,
		         "rule 5: %u replies are missing, and the status is still shown",
		         hearing->sure_misses);
	if (exchange->reply != REPLY_IN_TIME || exchange->exception) {
		if (exchange->reply != REPLY_IN_TIME || !exchange->writes)
			hearing->clean_statuses = 0;
		note_cause_for_silence(watch, exchange);
	} else if (hearing->busy_since_us != NEVER) {
		count(watch, TALLY_BUSY_TOLERATED, motor_runs(watch));
	}
	if (exchange->reads_status && !exchange->exception && exchange->reply != REPLY_NONE)
		serve_status(watch, exchange);
}

void status_terminals(struct watch *watch)
{
	struct hearing *hearing = &watch->hearing;
	const unsigned flags = device_flags(watch->device);

	for (unsigned changed = flags ^ hearing->flags; changed; changed &= changed - 1)
		hearing->changed[__builtin_ctz(changed)] = line_clock(watch->line);
	hearing->flags = flags;
}

/* The gateway's own trip hides "ready", and without a flag it infers "stopping". */
static unsigned comparable(const struct watch *watch)
{
	return watch->device->model->flags & (watch->panel.own_trip ? ~(unsigned)FLAG_READY : ~0U);
}

static void check_was_said(const struct watch *watch)
{
	const struct hearing *hearing = &watch->hearing;
	const unsigned flags = watch->panel.flags;
	/* Coils that are read one by one are not of one moment. */
	const unsigned together =
		watch->device->model->status >= COIL(0) && run.now_us < hearing->split_until_us
			? FLAG_RUNNING
			: ~watch->device->model->later_flags;

	if (flags & FLAG_STOPPING && flags & FLAG_AT_SPEED &&
	    !(watch->device->model->flags & FLAG_STOPPING))
		run_fail(watch->place, "rule 5: a motor at speed is shown as stopping");
	for (unsigned i = 0; i < RECENT_STATUSES && i < hearing->status_count; i++)
		if (!((hearing->statuses[i] ^ flags) & comparable(watch) & together))
			return;
	run_fail(watch->place, "rule 5: the starter has not given the status that is shown");
}

static void check_reading(const struct watch *watch, const char *name, int32_t shown, int32_t value,
                          int32_t other_value)
{
	if (shown != UNKNOWN && (watch->panel.silent || (shown != value && shown != other_value)))
		run_fail(watch->place, "rule 5: %" PRId32 " is not the starter's %s", shown, name);
	count(watch, TALLY_MEASURED, shown != UNKNOWN);
}

static void check_readings(const struct watch *watch)
{
	const struct device *device = watch->device;
	const struct panel *panel = &watch->panel;
	/* The motor may have started or stopped between the reads of its phases. */
	const int32_t phases = device->model->lacks_mean_current
	                               ? (3 * panel->current + 3) / (10 * device->amperes)
	                               : 0;
	const int32_t partial = (phases % 3 * 10 * device->amperes + 1) / 3;

	check_reading(watch, "current", panel->current, 10 * device->amperes, partial);
	check_reading(watch, "thermal state", panel->thermal, device->thermal, UNKNOWN);
	check_reading(watch, "voltage", panel->voltage, DEVICE_VOLTS, UNKNOWN);
	/* The trip may have been reset between the two reads. */
	if (panel->flags & FLAG_TRIPPED && panel->trip_code != 255)
		check_reading(watch, "trip code", panel->trip_code, DEVICE_TRIP_CODE, 0);
}

static void fall_silent(struct watch *watch)
{
	const struct hearing *hearing = &watch->hearing;

	if (!hearing->has_cause_for_silence &&
	    (hearing->busy_since_us == NEVER ||
	     run.now_us < hearing->busy_since_us + busy_tolerance_us(watch)))
		run_fail(watch->place, "rule 8: a starter that answers is called silent");
	if (watch->ledger.run.motion)
		stop_demand(watch, TALLY_STOP_SILENCE);
	permits_disarm(watch);
}

static void take_status(struct watch *watch, const struct panel *before)
{
	const unsigned flags = watch->panel.flags;

	if ((flags ^ before->flags) & comparable(watch) & ~(before->own_trip ? FLAG_READY : 0U) ||
	    before->silent)
		check_was_said(watch);
	if (motor_runs(watch) && device_is_driven(watch->device) && !watch->stop.runs &&
	    flags != before->flags)
		watch->stop.runs = true;
	if (flags & ~before->flags & FLAG_TRIPPED && !before->silent) {
		permits_disarm(watch);
		if (watch->ledger.run.motion && !device_is_driven(watch->device))
			stop_expect(watch, TALLY_RUN_BIT_WITHDRAWN);
		watch->ledger.run.motion = SIGNAL_NONE;
	}
	watch->stop.was_slowing = flags & FLAG_STOPPING;
	trips_status_shown(watch, before->flags);
	starts_status_shown(watch, before->flags, before->silent);
}

void observe_panel(struct watch *watch, const struct panel *panel)
{
	const struct panel before = watch->panel;

	watch->panel = *panel;
	if (panel->silent != before.silent || panel->flags != before.flags ||
	    panel->own_trip != before.own_trip || panel->trouble != before.trouble)
		TRACE(watch->place, "panel:    flags %03X%s%s, trouble %u", panel->flags,
		      panel->silent ? ", silent" : "", panel->own_trip ? ", own trip" : "",
		      panel->trouble);
	if ((panel->start_refused && !before.start_refused) ||
	    (panel->start_failed && !before.start_failed)) {
		TRACE(watch->place, "panel:    a start has %s",
		      panel->start_failed ? "failed" : "been refused");
	}
	/* With its bit stuck high, a start needs no write, and still has no effect. */
	if (panel->start_ignored && !watch->ledger.run.motion)
		stop_excuse(watch);
	if (panel->start_refused || panel->start_failed || panel->start_ignored)
		watch->ledger.start_due_us = NEVER;
	if (panel->own_trip && !before.own_trip)
		stop_excuse(watch);
	if (panel->start_failed && !before.start_failed)
		starts_failure_told(watch);
	if (panel->trouble != TROUBLE_NONE && !panel->flashes_red && watch->node == NODE_ON_BUS)
		run_fail(watch->place, "rule 7: the module LED does not show the trouble");
	watch->hearing.told |= 1U << panel->exception % 32;
	check_readings(watch);
	if (!panel->silent)
		take_status(watch, &before);
	else if (!before.silent)
		fall_silent(watch);
}

void status_check(const struct watch *watch)
{
	const struct hearing *hearing = &watch->hearing;
	const struct line_watch *line = watch->line;
	const uint64_t age_us = line->round_us;
	const uint64_t well_us = waited_us(watch, hearing->ailed);

	if (watch->panel.silent) {
		if (!hearing->misses && waited_us(watch, later(hearing->ailed, hearing->returned)) >
		                                SECOND + 2 * age_us)
			run_fail(watch->place,
			         "rule 5: a starter that is back is still called silent");
		return;
	}
	if (waited_us(watch, hearing->answered_status) >
	    busy_tolerance_us(watch) + (watch->settings.retries + 2U) * line_missing_turn_us(line))
		run_fail(watch->place, "rule 5: a status has grown old, and is still shown");
	count(watch, TALLY_RAN_BESIDE_DEAD,
	      line->count > 8 && motor_runs(watch) && !hearing->misses &&
	              line_missing(line, false) >= 8);
	for (unsigned stale = (watch->panel.flags ^ hearing->flags) & comparable(watch);
	     stale && !hearing->misses && well_us > age_us; stale &= stale - 1)
		if (waited_us(watch, later(hearing->changed[__builtin_ctz(stale)],
		                           hearing->returned)) > age_us)
			run_fail(watch->place,
			         "rule 5: \"%s\" is shown wrongly for over %" PRIu64 " ms",
			         flag_names[__builtin_ctz(stale)], age_us / MS);
}

void judge_inputs(struct watch *watch, unsigned carried, unsigned signals)
{
	const struct panel *panel = &watch->panel;
	const bool shows_fault = HAS(signals, FAULTED) && !HAS(signals, READY);

	if (panel->silent && (!shows_fault || HAS(signals, RUNNING) || HAS(signals, CURRENT)))
		run_fail(watch->place, "rule 5: a silent starter is not shown as such");
	count(watch, TALLY_SILENCE_SHOWN, panel->silent);
	if (watch->ledger.freeze || panel->silent)
		return;
	if (watch->ledger.own_trip && !shows_fault)
		run_fail(watch->place, "rule 2: the trip after a loss shows no fault");
	if (panel->flags & FLAG_TRIPPED && !shows_fault)
		run_fail(watch->place, "rule 5: a trip is not shown");
	/* One of the bits may be that for reverse. */
	if (HAS(carried, RUNNING) &&
	    (HAS(signals, RUNNING) ? !(panel->flags & FLAG_RUNNING || panel->is_reversing)
	                           : panel->flags & FLAG_RUNNING))
		run_fail(watch->place, "rule 5: the inputs are not the latest status");
	if (panel->trouble != TROUBLE_NONE && !HAS(signals, WARNING) && !HAS(signals, FAULTED))
		run_fail(watch->place, "rule 7: the PLC sees no warning and no fault in trouble");
	count(watch, TALLY_OWN_TRIP_SHOWN, watch->ledger.own_trip);
	count(watch, TALLY_TRIP_SHOWN, panel->flags & FLAG_TRIPPED);
	count(watch, TALLY_TROUBLE_SHOWN, panel->trouble != TROUBLE_NONE);
}
