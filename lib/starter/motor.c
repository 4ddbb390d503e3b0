/* Runs the state machine of motor_state.h: finds its events, and does what its states ask. */
#include "starter/debt.h"
#include "time/compare.h"

/* A stop that has not been seen to work by then is an alarm. */
#define STOP_ALARM_US 1000000
/* The longest decel_time. A motor that is still slowing then gets its stop again. */
#define SLOWING_LIMIT_US 180000000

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

/* All that a change of state does. */
static void dispatch(struct starter *starter, enum motor_event event, uint64_t now_us)
{
	struct starter_motor *motor = &starter->debt.motor;
	const enum motor_state before = motor->state;
	const enum motor_state state = motor_next_state(before, event);

	if (state == before)
		return;
	motor->state = state;
	motor->found_bits = 0;
	motor->since_us = state == MOTOR_START_SENT ? STARTER_NEVER : now_us;
	if (state == MOTOR_STOP_DUE)
		starter_jobs_end(&starter->jobs, SLOT_START, STARTER_REFUSED);
	if (state == MOTOR_FREE || state == MOTOR_START_SENT || state == MOTOR_RUNNING) {
		motor->may_run = state != MOTOR_FREE;
		motor->stop_answered = false;
	}
	if (is_stop_due(state) && !is_stop_due(before)) {
		motor->alarm_us = now_us + STOP_ALARM_US + starter->slack_us;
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
	dispatch(starter, MOTOR_STOP, now_us);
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
	/* A starter that ignores the one may obey the other. */
	if (motor->quick)
		request->point = request->point == POINT_STOP ? POINT_QUICK_STOP : POINT_STOP;
	/* Not even an acknowledgement ends a stop: a starter may acknowledge and not obey. */
	starter_jobs_repeat(&starter->jobs, SLOT_STOP, now_us + STARTER_REPEAT_US);
	if (result == STARTER_DONE)
		dispatch(starter, MOTOR_STOP_ACKNOWLEDGED, now_us);
}

/* Heating and holding show only where the starter has a flag for them. */
static bool can_show(const struct starter *starter, unsigned motion)
{
	return !(motion & STARTER_STANDSTILL_MOTIONS) ||
	       starter_offers(starter, motion == STARTER_HEAT ? POINT_HEATING : POINT_HOLDING);
}

static bool shows(const struct starter_status *status, unsigned motion)
{
	if (motion & STARTER_STANDSTILL_MOTIONS)
		return motion == STARTER_HEAT ? status->heating : status->holding;
	return (status->running || status->jogging) && !status->stopping;
}

unsigned starter_motor_start(struct starter *starter, unsigned motion, enum starter_point point,
                             uint64_t now_us)
{
	struct starter_motor *motor = &starter->debt.motor;
	const bool is_under_way = shows(&starter->reported, motion) ||
	                          (motor->state == MOTOR_START_SENT && motor->motion == motion);
	const unsigned slot = starter_command(starter, SLOT_START, point, 1, now_us);

	if (!slot)
		return 0;
	motor->motion = motion;
	dispatch(starter, is_under_way ? MOTOR_START_UNDER_WAY : MOTOR_START, now_us);
	return slot;
}

void starter_motor_start_taken(struct starter *starter, uint64_t now_us)
{
	dispatch(starter, MOTOR_START_TAKEN, now_us);
	starter->debt.motor.start_may_act_us = now_us + starter->start_within_us;
}

/* A start without an answer may have been carried out, so the status decides on it. */
static void end_start(struct starter *starter, bool may_have_arrived, uint64_t now_us)
{
	struct starter_motor *motor = &starter->debt.motor;

	if (motor->state == MOTOR_START_SENT &&
	    (may_have_arrived || shows(&starter->reported, motor->motion)))
		motor->since_us = time_earlier(motor->since_us, now_us);
	else
		dispatch(starter, MOTOR_START_FAILED, now_us);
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
	dispatch(starter, MOTOR_INTERRUPTED, now_us);
}

/* Without a flag for it, a deceleration shows in that the run bit and at_speed are both low. */
static bool is_slowing(const struct starter *starter)
{
	const struct starter_motor *motor = &starter->debt.motor;
	const struct starter_status *status = &starter->reported;

	if (motor->quick)
		return false;
	if (starter_offers(starter, POINT_STOPPING))
		return status->stopping;
	return status->running && !status->high_bits && !status->at_speed && motor->was_at_speed;
}

static void watch_stop(struct starter *starter, uint64_t sampled_us, uint64_t now_us)
{
	struct starter_motor *motor = &starter->debt.motor;
	const bool rests = !starter_status_is_energised(&starter->reported);

	if (rests && sampled_us < motor->start_may_act_us) {
		motor->alarm_us = now_us + STOP_ALARM_US + starter->slack_us;
	} else if (rests) {
		motor->may_run = false;
		motor->found_bits = 0;
		dispatch(starter, MOTOR_SEEN_AT_REST, now_us);
	} else if (is_slowing(starter) &&
	           (motor->state != MOTOR_SLOWING || now_us < motor->since_us + SLOWING_LIMIT_US)) {
		dispatch(starter, MOTOR_SEEN_SLOWING, now_us);
	} else {
		motor->stop_falters |= now_us >= motor->alarm_us;
		motor->stop_answered &= motor->state != MOTOR_SLOWING;
		dispatch(starter, MOTOR_SEEN_DRIVEN, now_us);
	}
}

/* A starter in local may refuse every write. If it has nothing to stop, nothing is owed. */
static void watch_refused_stop(struct starter *starter, uint64_t now_us)
{
	if (starter->debt.motor.stop_answered && !starter_may_run(starter) &&
	    !starter->reported.high_bits)
		dispatch(starter, MOTOR_SEEN_IDLE, now_us);
}

/* Judged by a status and not by a timer, so that a crowded line withdraws no good start. */
static void watch_start(struct starter *starter, uint64_t sampled_us, uint64_t now_us)
{
	const struct starter_motor *motor = &starter->debt.motor;

	if (shows(&starter->reported, motor->motion) || !can_show(starter, motor->motion)) {
		starter->debt.failed &= ~(1U << SLOT_START);
		dispatch(starter, MOTOR_SEEN_DRIVEN, now_us);
	} else if (starter->reported.in_local ||
	           sampled_us >= motor->since_us + starter->start_within_us) {
		starter->notices |= starter->reported.in_local ? STARTER_NOTICE_IN_LOCAL
		                                               : STARTER_NOTICE_START_IGNORED;
		starter_note_failure(starter, SLOT_START, now_us);
		dispatch(starter, MOTOR_START_FAILED, now_us);
	}
}

/* An automatic cleaning may rest between its steps. */
static void watch_run(struct starter *starter, uint64_t now_us)
{
	const unsigned motion = starter->debt.motor.motion;

	if (starter_status_is_energised(&starter->reported) || !can_show(starter, motion) ||
	    motion == STARTER_CLEAN_AUTO)
		return;
	starter->notices |= STARTER_NOTICE_RUN_ENDED;
	dispatch(starter, MOTOR_SEEN_AT_REST, now_us);
}

void starter_motor_seen(struct starter *starter, uint64_t sampled_us, uint64_t now_us)
{
	struct starter_motor *motor = &starter->debt.motor;

	motor->was_at_speed |= starter->reported.at_speed;
	if (starter->reported.tripped || shows(&starter->reported, motor->motion))
		motor->start_may_act_us = 0;
	if (starter->reported.in_local && starter_jobs_busy(&starter->jobs, SLOT_START)) {
		starter->notices |= STARTER_NOTICE_IN_LOCAL;
		starter_motor_drop_start(starter, STARTER_REFUSED, now_us);
	}
	if (sampled_us < motor->since_us)
		return;
	if (motor->state == MOTOR_START_SENT)
		watch_start(starter, sampled_us, now_us);
	else if (motor->state == MOTOR_RUNNING)
		watch_run(starter, now_us);
	else if (motor->state == MOTOR_STOP_DUE || motor->state == MOTOR_START_BEHIND_STOP)
		watch_refused_stop(starter, now_us);
	else if (motor->state != MOTOR_START_DUE)
		watch_stop(starter, sampled_us, now_us);
}

/* A stop that only waits for the line is no alarm, nor is one for an idle starter that is off. */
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
