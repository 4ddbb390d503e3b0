/*
 * What a starter is owed: safety rules 4 and 7. starter.debt holds what it should have, and
 * starter.reported and starter.values what it was last seen to have. These functions work the
 * difference off. Private to lib/starter.
 *
 * Functions that queue work return a bit for each slot that they have filled.
 */
#ifndef STARTER_DEBT_H
#define STARTER_DEBT_H

#include "starter/starter.h"

/* A stop that has not been seen to work after this time is an alarm. */
#define STARTER_STOP_ALARM_US 1000000

#define OUTPUT_SLOTS ((1U << SLOT_START) - (1U << SLOT_OUTPUTS))

static inline bool starter_is_failure(enum starter_result result)
{
	return result != STARTER_DONE && result != STARTER_PENDING;
}

/* It takes a speed reference, and has been given one. */
static inline bool starter_is_drive(const struct starter *starter)
{
	return starter_offers(starter, POINT_SPEED_REFERENCE) &&
	       starter_reference(starter)->is_given;
}

/* Queues a write, unless the starter lacks the point. */
static inline unsigned starter_command(struct starter *starter, enum starter_slot slot,
                                       enum starter_point point, int32_t value, uint64_t now_us)
{
	const struct starter_request request = { .point = point, .write = true, .value = value };

	if (!(starter->access[point] & STARTER_WRITABLE))
		return 0;
	return starter_jobs_queue(&starter->jobs, slot, request, now_us, starter->slack_us);
}

/* failures.c: the commands that have failed. */
void starter_note_failure(struct starter *starter, enum starter_slot slot, uint64_t now_us);
uint64_t starter_failures_advance(struct starter *starter, uint64_t now_us);

/* motor.c: the stop and the motion. Only starter_motor_dispatch() changes the motor's state. */
void starter_motor_dispatch(struct starter *starter, enum motor_event event, uint64_t now_us);
bool starter_status_shows(const struct starter_status *status, unsigned motion);
unsigned starter_motor_stop(struct starter *starter, bool quick, uint64_t now_us);
unsigned starter_motor_start(struct starter *starter, unsigned motion, enum starter_point point,
                             uint64_t now_us);
/* A start that has not been carried out yet never will be. */
void starter_motor_drop_start(struct starter *starter, enum starter_result why, uint64_t now_us);
/* The same, for a start that has failed; `why` is the notice that tells of it. */
void starter_motor_fail_start(struct starter *starter, enum starter_notice why, uint64_t now_us);
/* Nobody will watch the motor any more, so a start that has not shown yet is withdrawn. */
void starter_motor_leave(struct starter *starter, uint64_t now_us);
/* starter.reported is the first status after a silence, or the first that has the run bits. */
void starter_motor_found(struct starter *starter, uint64_t now_us);
void starter_motor_interrupted(struct starter *starter, uint64_t now_us);
void starter_motor_start_taken(struct starter *starter, uint64_t now_us);
void starter_motor_start_ended(struct starter *starter, enum starter_result result,
                               uint64_t now_us);
void starter_motor_stop_ended(struct starter *starter, enum starter_result result, uint64_t now_us);
uint64_t starter_motor_advance(struct starter *starter, uint64_t now_us);

static inline void starter_motor_allow_slowing(struct starter *starter, uint64_t now_us)
{
	starter->debt.motor.pace_changed_us = now_us;
	starter->debt.motor.is_settled = false;
}

/* motor_watch.c: starter.reported is a new status, which was asked for at `sampled_us`. */
void starter_motor_seen(struct starter *starter, uint64_t sampled_us, uint64_t now_us);

/* trip.c: passing our own trip on to the starter. */
void starter_trip_begin(struct starter *starter, uint64_t now_us);
void starter_trip_end(struct starter *starter);
/* starter.reported is a new status. It may be the first after a silence. */
void starter_trip_seen(struct starter *starter, bool was_silent, uint64_t sampled_us,
                       uint64_t now_us);

/* outputs.c: relays, the emergency mode, analog outputs and the speed reference. */
unsigned starter_output_give(struct starter *starter, enum starter_point output, int32_t value,
                             uint64_t now_us);
void starter_output_ended(struct starter *starter, enum starter_point output,
                          enum starter_result result, uint64_t now_us);
void starter_output_seen(struct starter *starter, enum starter_point output, uint64_t now_us);
/* Once the starter holds it, it is no longer written again if someone else changes it. */
void starter_output_let_go(struct starter *starter, enum starter_point output);
/* max_frequency has changed, so the same reference may now be another number in the drive. */
void starter_reference_rescaled(struct starter *starter, uint64_t now_us);
void starter_outputs_give_again(struct starter *starter, uint64_t now_us);

#endif
