/* The backend's side of the model: hands out requests, and passes on what comes back. */
#include "starter/command.h"
#include "starter/control.h"
#include "starter/debt.h"
#include "starter/status.h"
#include "starter/values.h"
#include "time/compare.h"

/* How long a starter may take to act on a reset, or on the switch to remote. */
#define EFFECT_LIMIT_US 2000000

void starter_attach(struct starter *starter, const char *family, uint64_t status_lifetime_us)
{
	if (!starter_is_silent(starter))
		starter->status_expires_us += status_lifetime_us - starter->status_lifetime_us;
	starter->family = family;
	starter->status_lifetime_us = status_lifetime_us;
}

void starter_allow(struct starter *starter, uint64_t start_within_us, uint64_t slack_us)
{
	starter->start_within_us = start_within_us;
	starter->slack_us = slack_us;
}

void starter_offer(struct starter *starter, enum starter_point point, unsigned access)
{
	starter->access[point] = (uint8_t)access;
	if (access & STARTER_WRITABLE)
		starter->control.offered |= starter_levels_of_point(point);
}

void starter_limit(struct starter *starter, enum starter_point point, int32_t min, int32_t max)
{
	starter->limits[point] = (struct starter_limits){ min, max };
}

enum starter_urgency starter_urgency(const struct starter *starter, uint64_t now_us)
{
	const enum starter_slot slot = starter_jobs_most_urgent(&starter->jobs, now_us);

	if (slot == SLOT_STOP)
		return starter->debt.motor.stop_answered ? STARTER_URGENCY_STOP_AGAIN
		                                         : STARTER_URGENCY_STOP;
	if (slot == SLOT_COUNT)
		return STARTER_NO_WORK;
	return slot < SLOT_CLIENTS && !starter->jobs.slots[slot].can_wait ? STARTER_URGENCY_COMMAND
	                                                                  : STARTER_URGENCY_ACCESS;
}

bool starter_take(struct starter *starter, struct starter_request *request, uint64_t now_us)
{
	enum starter_slot slot;

	starter_status(starter, now_us);
	slot = starter_jobs_next(&starter->jobs, now_us);
	if (slot == SLOT_COUNT)
		return false;
	starter->jobs.slots[slot].taken = true;
	*request = starter->jobs.slots[slot].request;
	if (slot == SLOT_START)
		starter_motor_start_taken(starter, now_us);
	return true;
}

bool starter_wants(const struct starter *starter, const struct starter_request *request,
                   uint64_t now_us)
{
	const enum starter_slot slot = starter_jobs_find(&starter->jobs, request);

	return slot != SLOT_COUNT && now_us < starter->jobs.slots[slot].expires_us &&
	       (slot != SLOT_START || now_us < starter->status_expires_us);
}

/* With a failed reference the drive would run at its old speed. A clamped one is safe. */
static bool bars_the_start(const struct starter *starter, const struct starter_job *job)
{
	int32_t held;

	return job->request.point == POINT_SPEED_REFERENCE && starter_is_failure(job->result) &&
	       starter_jobs_busy(&starter->jobs, SLOT_START) &&
	       !(job->result == STARTER_BAD_VALUE &&
	         starter_peek(starter, POINT_SPEED_REFERENCE, &held) && held < job->request.value);
}

static void end_command(struct starter *starter, enum starter_slot slot, enum starter_result result,
                        uint64_t now_us)
{
	const struct starter_job *job = &starter->jobs.slots[slot];

	if (result == STARTER_DONE)
		starter->debt.failed &= ~(1U << slot);
	else
		starter_note_failure(starter, slot, now_us);
	if (bars_the_start(starter, job)) {
		starter_jobs_end(&starter->jobs, SLOT_START, result);
		starter_motor_fail_start(starter, STARTER_NOTICE_START_LACKS_SPEED, now_us);
	}
	if (starter_slot_is_output(slot)) {
		starter_output_ended(starter, job->request.point, result, now_us);
	} else if (result == STARTER_DONE) {
		starter->debt.watched = slot;
		starter->debt.watched_us = now_us;
	}
}

static void end(struct starter *starter, enum starter_slot slot, enum starter_result result,
                uint64_t now_us)
{
	if (result == STARTER_NO_ANSWER && slot != SLOT_START && !starter_is_silent(starter) &&
	    now_us >= starter->jobs.slots[slot].expires_us)
		starter->notices |= STARTER_NOTICE_EXPIRED;
	starter_jobs_end(&starter->jobs, slot, result);
	if (slot == SLOT_STOP)
		starter_motor_stop_ended(starter, result, now_us);
	else if (slot == SLOT_START)
		starter_motor_start_ended(starter, result, now_us);
	else if (slot != SLOT_TRIP && slot < SLOT_CLIENTS)
		end_command(starter, slot, result, now_us);
	starter_show_status(starter);
}

void starter_finish(struct starter *starter, const struct starter_request *request,
                    enum starter_result result, int32_t value, uint64_t now_us)
{
	const enum starter_slot slot = starter_jobs_find(&starter->jobs, request);

	if (slot == SLOT_COUNT)
		return;
	if (result == STARTER_DONE && starter_points[request->point].kind != STARTER_KIND_COMMAND)
		starter_report(starter, request->point, value, now_us);
	starter->jobs.slots[slot].answer = value;
	starter->jobs.slots[slot].taken = false;
	if (result != STARTER_PENDING)
		end(starter, slot, result, now_us);
}

void starter_report(struct starter *starter, enum starter_point point, int32_t value,
                    uint64_t now_us)
{
	int32_t before;

	/* A silent starter shows no values, and nothing would clear this one later. */
	if (starter_is_silent(starter))
		return;
	if (point == POINT_MAX_FREQUENCY && starter_peek(starter, point, &before) &&
	    before != value)
		starter_reference_rescaled(starter, now_us);
	starter_values_set(starter, point, value, now_us);
	if (starter_points[point].kind == STARTER_KIND_OUTPUT)
		starter_output_seen(starter, point, now_us);
}

void starter_report_miss(struct starter *starter)
{
	starter->debt.motor.stop_falters = true;
}

void starter_report_stray_write(struct starter *starter)
{
	starter->debt.motor.stray_write_acts_us = STARTER_NEVER;
}

void starter_forget(struct starter *starter, enum starter_point point)
{
	starter_values_set(starter, point, starter->values[point], STARTER_NEVER);
}

/* A reset and the switch to remote are acknowledged like any write. Only the status tells more. */
static void watch_effect(struct starter *starter, uint64_t sampled_us)
{
	struct starter_debt *debt = &starter->debt;
	const bool is_reset = debt->watched == SLOT_RESET;

	if (debt->watched == SLOT_COUNT)
		return;
	if (is_reset ? starter->reported.tripped : starter->reported.in_local) {
		if (sampled_us < debt->watched_us + EFFECT_LIMIT_US)
			return;
		starter->notices |=
			is_reset ? STARTER_NOTICE_RESET_IGNORED : STARTER_NOTICE_REMOTE_IGNORED;
		/* A failed reset needs no flag, since the trip itself shows. */
		if (!is_reset)
			starter_note_failure(starter, SLOT_REMOTE, sampled_us);
	}
	debt->watched = SLOT_COUNT;
}

void starter_report_status(struct starter *starter, const struct starter_status *status,
                           uint64_t sampled_us, uint64_t now_us)
{
	const uint64_t expires_us = sampled_us + starter->status_lifetime_us;
	const bool newly_tripped = status->tripped && !starter->reported.tripped;
	bool was_silent;

	/* A status that has expired, as in a pause of the process, counts as silence. */
	starter_status(starter, now_us);
	if (expires_us <= now_us || sampled_us < starter->silenced_us)
		return;
	was_silent = starter_is_silent(starter);
	starter->status_expires_us = expires_us;
	starter->jobs.silent = false;
	if (was_silent)
		starter_values_show_fixed(starter, now_us);
	starter_take_status(starter, status);
	starter_trip_seen(starter, was_silent, sampled_us, now_us);
	if (newly_tripped)
		starter_control_interrupted(starter, now_us);
	starter_motor_seen(starter, sampled_us, now_us);
	if (was_silent || status->bits_are_first)
		starter_motor_found(starter, now_us);
	watch_effect(starter, sampled_us);
	starter_show_status(starter);
	if (was_silent) {
		/* It may have been switched off meanwhile, which drops its outputs. */
		starter_outputs_give_again(starter, now_us);
		starter_control_contact(starter, now_us);
	}
}

uint64_t starter_advance(struct starter *starter, uint64_t now_us)
{
	uint64_t deadline_us;

	starter_status(starter, now_us);
	for (enum starter_slot slot;
	     (slot = starter_jobs_expired(&starter->jobs, now_us)) != SLOT_COUNT;)
		end(starter, slot, STARTER_NO_ANSWER, now_us);
	deadline_us = starter_control_advance(starter, now_us);
	deadline_us = time_earlier(deadline_us, starter_motor_advance(starter, now_us));
	deadline_us = time_earlier(deadline_us, starter_failures_advance(starter, now_us));
	starter_show_status(starter);
	return time_earlier(time_earlier(deadline_us, starter->status_expires_us),
	                    starter_jobs_deadline_us(&starter->jobs, now_us));
}
