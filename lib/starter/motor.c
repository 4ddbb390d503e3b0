/* Runs the state machine of motor_state.h, and queues the stops and starts that it asks for. */
#include "starter/debt.h"
#include "time/compare.h"

static bool is_stop_due(enum motor_state state)
{
	return state == MOTOR_STOP_DUE || state == MOTOR_STOP_SENT ||
	       state == MOTOR_START_BEHIND_STOP;
}

static unsigned queue_stop(struct starter *starter, uint64_t now_us)
{
	return starter_command(starter, SLOT_STOP,
	                       starter->debt.motor.quick ? POINT_QUICK_STOP : POINT_STOP, 1,
	                       now_us);
}

void starter_motor_dispatch(struct starter *starter, enum motor_event event, uint64_t now_us)
{
	struct starter_motor *motor = &starter->debt.motor;
	const enum motor_state before = motor->state;
	const enum motor_state state = motor_next_state(before, event);

	if (state == before)
		return;
	motor->state = state;
	motor->found_bits = 0;
	motor->was_cut_short = motor->slows_unasked = false;
	/* A start may catch a motor that is too fast, or that turns the other way. */
	starter_motor_allow_slowing(starter, now_us);
	motor->is_settled = !starter_offers(starter, POINT_DECELERATING);
	motor->since_us = now_us;
	if (state == MOTOR_STOP_DUE)
		starter_jobs_end(&starter->jobs, SLOT_START, STARTER_REFUSED);
	if (state == MOTOR_FREE || state == MOTOR_START_SENT || state == MOTOR_RUNNING) {
		motor->may_run = state != MOTOR_FREE;
		motor->stop_answered = false;
	}
	if (is_stop_due(state) && !is_stop_due(before)) {
		motor->alarm_us = now_us + STARTER_STOP_ALARM_US + starter->slack_us;
		motor->stop_tried = motor->stop_falters = false;
		motor->was_at_speed = starter->reported.at_speed ||
		                      (before == MOTOR_SLOWING && event != MOTOR_SEEN_DRIVEN);
		queue_stop(starter, now_us);
	} else if (!is_stop_due(state)) {
		if (motor->is_overdue && state != MOTOR_START_DUE)
			starter->notices |= STARTER_NOTICE_STOP_CONFIRMED;
		motor->is_overdue = motor->quick = false;
		starter_jobs_end(&starter->jobs, SLOT_STOP, STARTER_DONE);
	}
}

unsigned starter_motor_stop(struct starter *starter, bool quick, uint64_t now_us)
{
	struct starter_motor *motor = &starter->debt.motor;

	if (!(starter->access[POINT_STOP] & STARTER_WRITABLE))
		return 0;
	starter_note_stop(starter, STARTER_REASON_UNKNOWN);
	starter_motor_dispatch(starter, MOTOR_STOP, now_us);
	motor->since_us = now_us; /* also if a stop was due: the motor may have started since */
	if (quick && !motor->quick && starter_offers(starter, POINT_QUICK_STOP)) {
		motor->quick = true;
		motor->stop_answered = false;
	}
	return queue_stop(starter, now_us);
}

void starter_motor_stop_ended(struct starter *starter, enum starter_result result, uint64_t now_us)
{
	struct starter_motor *motor = &starter->debt.motor;
	struct starter_request *request = &starter->jobs.slots[SLOT_STOP].request;

	motor->stop_tried = true;
	motor->stop_falters = result != STARTER_DONE;
	if (request->point == POINT_QUICK_STOP && result != STARTER_DONE &&
	    result != STARTER_NO_ANSWER) {
		motor->quick = false; /* a slow stop is better than none */
		queue_stop(starter, now_us);
		return;
	}
	motor->stop_answered = result != STARTER_NO_ANSWER;
	/* Alternate between the quick and the plain stop, in case the starter ignores one. */
	if (motor->quick)
		request->point = request->point == POINT_STOP ? POINT_QUICK_STOP : POINT_STOP;
	/* An acknowledgement does not end a stop: a starter may acknowledge it and not obey. */
	starter_jobs_repeat(&starter->jobs, SLOT_STOP, now_us + STARTER_REPEAT_US);
	if (result == STARTER_DONE)
		starter_motor_dispatch(starter, MOTOR_STOP_ACKNOWLEDGED, now_us);
}

bool starter_status_shows(const struct starter_status *status, unsigned motion)
{
	if (motion & STARTER_STANDSTILL_MOTIONS)
		return motion == STARTER_HEAT ? status->heating : status->holding;
	return (status->running || status->jogging) && !status->stopping;
}

unsigned starter_motor_start(struct starter *starter, unsigned motion, enum starter_point point,
                             uint64_t now_us)
{
	struct starter_motor *motor = &starter->debt.motor;
	const bool is_under_way = starter_status_shows(&starter->reported, motion) ||
	                          (motor->state == MOTOR_START_SENT && motor->motion == motion);
	const unsigned slot = starter_command(starter, SLOT_START, point, 1, now_us);

	if (!slot)
		return 0;
	motor->motion = motion;
	motor->is_reverse = point == POINT_START_REVERSE;
	starter_motor_dispatch(starter, is_under_way ? MOTOR_START_UNDER_WAY : MOTOR_START, now_us);
	return slot;
}

void starter_motor_start_taken(struct starter *starter, uint64_t now_us)
{
	struct starter_motor *motor = &starter->debt.motor;

	/* Each start gets its full time. If the first has no effect, that is a failure all the
	 * same. */
	if (motor->state != MOTOR_START_SENT)
		motor->first_start_fails_us = STARTER_NEVER;
	else if (motor->first_start_fails_us == STARTER_NEVER && motor->since_us != STARTER_NEVER)
		motor->first_start_fails_us = motor->since_us + starter->start_within_us;
	starter_motor_dispatch(starter, MOTOR_START_TAKEN, now_us);
	motor->since_us = STARTER_NEVER;
	motor->start_may_act_us = now_us + starter->start_within_us;
}

/* A start without an answer may have been carried out, so the status decides on it. */
static void end_start(struct starter *starter, bool may_have_arrived, uint64_t now_us)
{
	struct starter_motor *motor = &starter->debt.motor;

	if (motor->state == MOTOR_START_SENT &&
	    (may_have_arrived || starter_status_shows(&starter->reported, motor->motion)))
		motor->since_us = time_earlier(motor->since_us, now_us);
	else
		starter_motor_dispatch(starter, MOTOR_START_FAILED, now_us);
}

void starter_motor_fail_start(struct starter *starter, enum starter_notice why, uint64_t now_us)
{
	starter_jobs_end(&starter->jobs, SLOT_START, STARTER_REFUSED);
	starter->notices |= why;
	starter_note_failure(starter, SLOT_START, now_us);
	end_start(starter, false, now_us);
}

void starter_motor_start_ended(struct starter *starter, enum starter_result result, uint64_t now_us)
{
	struct starter_motor *motor = &starter->debt.motor;

	if (motor->state >= MOTOR_START_SENT &&
	    (result == STARTER_DONE || result == STARTER_NO_ANSWER)) {
		if (motor->state == MOTOR_START_SENT)
			motor->start_may_act_us = now_us + starter->start_within_us;
		end_start(starter, true, now_us);
	} else if (motor->state == MOTOR_START_BEHIND_STOP) {
		starter_motor_fail_start(starter, STARTER_NOTICE_START_BEHIND_STOP, now_us);
	} else if (starter->jobs.start_is_held) {
		starter_motor_fail_start(starter, STARTER_NOTICE_STILL_TURNING, now_us);
	} else if (now_us >= starter->jobs.slots[SLOT_START].expires_us) {
		starter_motor_fail_start(starter, STARTER_NOTICE_START_EXPIRED, now_us);
	} else {
		starter_motor_fail_start(starter, STARTER_NOTICE_START_FAILED, now_us);
	}
}

void starter_motor_drop_start(struct starter *starter, enum starter_result why, uint64_t now_us)
{
	if (!starter_jobs_busy(&starter->jobs, SLOT_START))
		return;
	starter_jobs_end(&starter->jobs, SLOT_START, why);
	end_start(starter, false, now_us);
}

void starter_motor_leave(struct starter *starter, uint64_t now_us)
{
	starter_motor_drop_start(starter, STARTER_REFUSED, now_us);
	end_start(starter, false, now_us);
}

/* A bit that an earlier daemon has left high may start the motor when a key is turned. */
void starter_motor_found(struct starter *starter, uint64_t now_us)
{
	const struct starter_status *status = &starter->reported;

	if (starter->debt.motor.state != MOTOR_FREE)
		return;
	if (status->high_bits && !starter_status_is_energised(status))
		starter_motor_stop(starter, false, now_us);
	else
		starter->debt.motor.found_bits = status->high_bits;
}

void starter_motor_interrupted(struct starter *starter, uint64_t now_us)
{
	/* A stop that is owed does not wait out its pause. */
	starter_jobs_hurry(&starter->jobs, SLOT_STOP, now_us);
	starter->debt.motor.stop_answered = false;
	starter_motor_dispatch(starter, MOTOR_INTERRUPTED, now_us);
}

/* No alarm for a stop that is only waiting for the line, or for a silent starter at rest. */
uint64_t starter_motor_advance(struct starter *starter, uint64_t now_us)
{
	struct starter_motor *motor = &starter->debt.motor;

	if (!is_stop_due(motor->state) || motor->is_overdue)
		return STARTER_NEVER;
	if (now_us < motor->alarm_us)
		return motor->alarm_us;
	if (starter_is_silent(starter) ? !starter_may_run(starter) : !motor->stop_falters)
		return STARTER_NEVER;
	motor->is_overdue = true;
	starter->notices |= STARTER_NOTICE_STOP_UNCONFIRMED;
	return STARTER_NEVER;
}
