/* Compares each status with what the motor was told to do, and tells the state machine. */
#include "starter/debt.h"
#include "time/compare.h"

/* The longest decel_time. A motor that is still slowing then gets its stop again. */
#define SLOWING_LIMIT_US 180000000
/* By then, a drive's status shows a new reference. */
#define SETTLING_US 500000
/* A device on a network may serve a new connection while an old one is stuck. */
#define DISTRUST_US 60000000

/* Heating and holding show only where the starter has a flag for them. */
static bool can_show(const struct starter *starter, unsigned motion)
{
	return !(motion & STARTER_STANDSTILL_MOTIONS) ||
	       starter_offers(starter, motion == STARTER_HEAT ? POINT_HEATING : POINT_HOLDING);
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
	if (starter_offers(starter, POINT_DECELERATING))
		return status->decelerating && !status->high_bits;
	return status->running && !status->high_bits && !status->at_speed && motor->was_at_speed;
}

static void watch_stop(struct starter *starter, uint64_t sampled_us, uint64_t now_us)
{
	struct starter_motor *motor = &starter->debt.motor;
	const bool rests = !starter_status_is_energised(&starter->reported);

	if (rests && sampled_us < time_later(motor->start_may_act_us, motor->stray_write_acts_us)) {
		motor->alarm_us = now_us + STARTER_STOP_ALARM_US + starter->slack_us;
		return;
	}
	motor->may_run &= !rests;
	/* A run bit that is still high could start the motor later, so the stop has not worked. */
	if (rests && !starter->reported.high_bits) {
		motor->found_bits = 0;
		if (motor->stray_write_acts_us)
			motor->distrusts_until_us = motor->stray_write_acts_us + DISTRUST_US;
		starter_motor_dispatch(starter, MOTOR_SEEN_AT_REST, now_us);
	} else if (is_slowing(starter) &&
	           (motor->state != MOTOR_SLOWING || now_us < motor->since_us + SLOWING_LIMIT_US)) {
		starter_motor_dispatch(starter, MOTOR_SEEN_SLOWING, now_us);
	} else {
		motor->stop_falters |= now_us >= motor->alarm_us;
		motor->stop_answered &= motor->state != MOTOR_SLOWING;
		starter_motor_dispatch(starter, MOTOR_SEEN_DRIVEN, now_us);
	}
}

static void watch_rest(struct starter *starter, uint64_t sampled_us, uint64_t now_us)
{
	const struct starter_status *status = &starter->reported;

	if (sampled_us < starter->debt.motor.distrusts_until_us && !status->in_local &&
	    (starter_status_is_energised(status) || status->high_bits)) {
		starter->notices |= STARTER_NOTICE_STRAY_START;
		starter_motor_stop(starter, false, now_us);
	} else {
		watch_stop(starter, sampled_us, now_us);
	}
}

/* A starter in local may refuse every write. If it has nothing to stop, nothing is owed. */
static void watch_refused_stop(struct starter *starter, uint64_t now_us)
{
	if (starter->debt.motor.stop_answered && !starter_may_run(starter) &&
	    !starter->reported.high_bits)
		starter_motor_dispatch(starter, MOTOR_SEEN_IDLE, now_us);
}

/* A status decides, not a timer, so that a slow line does not make a good start look failed. */
static void watch_start(struct starter *starter, uint64_t sampled_us, uint64_t now_us)
{
	const struct starter_motor *motor = &starter->debt.motor;

	if (starter_status_shows(&starter->reported, motor->motion) ||
	    !can_show(starter, motor->motion)) {
		starter->debt.failed &= ~(1U << SLOT_START);
		starter_motor_dispatch(starter, MOTOR_SEEN_DRIVEN, now_us);
	} else if (starter->reported.in_local ||
	           sampled_us >= motor->since_us + starter->start_within_us) {
		starter->notices |= starter->reported.in_local ? STARTER_NOTICE_IN_LOCAL
		                                               : STARTER_NOTICE_START_IGNORED;
		starter_note_failure(starter, SLOT_START, now_us);
		starter_motor_dispatch(starter, MOTOR_START_FAILED, now_us);
	} else if (sampled_us >= motor->first_start_fails_us) {
		starter_note_failure(starter, SLOT_START, now_us);
	}
}

/*
 * A drive that slows down without a lower reference may have been stopped at its keypad. If it has
 * no flag for that either, so may any that is not at speed.
 */
static void watch_pace(struct starter *starter, uint64_t sampled_us, uint64_t now_us)
{
	struct starter_motor *motor = &starter->debt.motor;
	const bool slows = starter_offers(starter, POINT_DECELERATING)
	                           ? starter->reported.decelerating
	                           : !starter->reported.at_speed;

	if (!motor->is_settled &&
	    starter_jobs_busy(&starter->jobs, starter_output_slot(POINT_SPEED_REFERENCE)))
		starter_motor_allow_slowing(starter, now_us);
	motor->is_settled |= !slows && sampled_us >= motor->pace_changed_us + SETTLING_US;
	motor->slows_unasked = slows && (motor->slows_unasked || motor->is_settled);
}

static bool turns_the_other_way(const struct starter *starter)
{
	const struct starter_motor *motor = &starter->debt.motor;

	return motor->motion & STARTER_RUNS && starter_offers(starter, POINT_START_REVERSE) &&
	       starter_offers(starter, POINT_REVERSING) && starter->reported.running &&
	       starter->reported.reversing != motor->is_reverse;
}

/* An earlier start may show only now. */
static void watch_waiting_start(struct starter *starter, uint64_t sampled_us)
{
	const struct starter_motor *motor = &starter->debt.motor;

	if (turns_the_other_way(starter) && !starter_is_drive(starter))
		starter->jobs.start_is_held = true;
	else if (motor->state == MOTOR_START_DUE &&
	         !starter_status_is_energised(&starter->reported) &&
	         sampled_us >= time_later(motor->since_us, motor->start_may_act_us))
		starter->jobs.start_is_held = false;
}

/* The stop before a reversal may have been ignored. A drive at 0 Hz has no direction. */
static bool runs_the_wrong_way(const struct starter *starter, uint64_t sampled_us)
{
	return turns_the_other_way(starter) && starter->reported.at_speed &&
	       !starter->reported.in_local &&
	       sampled_us >= starter->debt.motor.since_us + starter->start_within_us &&
	       (!starter_is_drive(starter) || starter_reference(starter)->wanted > 0);
}

/* An automatic cleaning may rest between its steps. */
static void watch_run(struct starter *starter, uint64_t sampled_us, uint64_t now_us)
{
	const unsigned motion = starter->debt.motor.motion;

	starter->debt.motor.was_cut_short |= starter->reported.stopping;
	if (starter_is_drive(starter) && !starter_offers(starter, POINT_STOPPING))
		watch_pace(starter, sampled_us, now_us);
	if (runs_the_wrong_way(starter, sampled_us)) {
		starter->notices |= STARTER_NOTICE_WRONG_WAY;
		starter_note_failure(starter, SLOT_START, now_us);
		starter_motor_stop(starter, false, now_us);
		return;
	}
	if (starter_status_is_energised(&starter->reported) || !can_show(starter, motion) ||
	    motion == STARTER_CLEAN_AUTO)
		return;
	starter->notices |= STARTER_NOTICE_RUN_ENDED;
	starter_motor_dispatch(starter, MOTOR_SEEN_AT_REST, now_us);
}

void starter_motor_seen(struct starter *starter, uint64_t sampled_us, uint64_t now_us)
{
	struct starter_motor *motor = &starter->debt.motor;

	motor->was_at_speed |= starter->reported.at_speed;
	if (motor->stray_write_acts_us == STARTER_NEVER)
		motor->stray_write_acts_us = now_us + starter->start_within_us;
	if (starter->reported.tripped || starter_status_shows(&starter->reported, motor->motion))
		motor->start_may_act_us = 0;
	if (starter->reported.in_local && starter_jobs_busy(&starter->jobs, SLOT_START)) {
		starter->notices |= STARTER_NOTICE_IN_LOCAL;
		if (motor->state == MOTOR_START_SENT)
			starter_note_failure(starter, SLOT_START, now_us);
		starter_motor_drop_start(starter, STARTER_REFUSED, now_us);
	}
	if (motor->state == MOTOR_START_BEHIND_STOP || motor->state == MOTOR_START_DUE)
		watch_waiting_start(starter, sampled_us);
	if (sampled_us < motor->since_us)
		return;
	if (motor->state == MOTOR_START_SENT)
		watch_start(starter, sampled_us, now_us);
	else if (motor->state == MOTOR_RUNNING)
		watch_run(starter, sampled_us, now_us);
	else if (motor->state == MOTOR_STOP_DUE || motor->state == MOTOR_START_BEHIND_STOP)
		watch_refused_stop(starter, now_us);
	else if (motor->state == MOTOR_FREE)
		watch_rest(starter, sampled_us, now_us);
	else if (motor->state != MOTOR_START_DUE)
		watch_stop(starter, sampled_us, now_us);
}
