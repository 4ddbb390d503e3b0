/*
 * A trip of our own is passed on to the starter, so that its keys cannot start the motor while the
 * PLC sees a fault. The trip's stop does not depend on this.
 */
#include "starter/debt.h"

/* How long a starter may take to trip. Then it is told again. */
#define TRIP_LIMIT_US 2000000

static void send_if_due(struct starter *starter, uint64_t now_us)
{
	struct starter_trip *trip = &starter->debt.trip;

	if (trip->state != TRIP_DUE || starter_is_silent(starter) || starter->reported.tripped)
		return;
	starter_command(starter, SLOT_TRIP, POINT_TRIP, 1, now_us);
	trip->state = TRIP_SENT;
	trip->sent_us = now_us;
}

void starter_trip_begin(struct starter *starter, uint64_t now_us)
{
	if (!starter_offers(starter, POINT_TRIP))
		starter->notices |= STARTER_NOTICE_TRIP_LACKING;
	else if (starter->debt.trip.state == TRIP_NONE)
		starter->debt.trip.state = TRIP_DUE;
	send_if_due(starter, now_us);
}

static void stop_sending(struct starter *starter)
{
	starter_jobs_end(&starter->jobs, SLOT_TRIP, STARTER_DONE);
	starter->debt.failed &= ~(1U << SLOT_TRIP);
	starter->debt.trip.was_ignored = false;
}

void starter_trip_end(struct starter *starter)
{
	stop_sending(starter);
	starter->debt.trip.state = TRIP_NONE;
	starter->control.own_trip = STARTER_CAUSE_NONE;
}

/* The starter knows only that it was told to trip. Any other cause is a trip of its own. */
static bool may_be_ours(enum starter_cause cause)
{
	return cause == STARTER_CAUSE_UNKNOWN || cause == STARTER_CAUSE_EXTERNAL ||
	       cause == STARTER_CAUSE_STARTER_LINK || cause == STARTER_CAUSE_NETWORK;
}

static void see_tripped(struct starter *starter)
{
	struct starter_trip *trip = &starter->debt.trip;
	struct starter_fault *fault = &starter->reported.fault;

	if (trip->state == TRIP_SENT) {
		stop_sending(starter);
		trip->state = TRIP_HELD;
		trip->cause = starter->control.own_trip;
	}
	if (trip->cause != STARTER_CAUSE_NONE && may_be_ours(fault->cause))
		*fault = (struct starter_fault){ trip->cause, 0 };
}

static void see_ignored(struct starter *starter, uint64_t now_us)
{
	struct starter_trip *trip = &starter->debt.trip;

	if (!trip->was_ignored)
		starter->notices |= STARTER_NOTICE_TRIP_IGNORED;
	starter_note_failure(starter, SLOT_TRIP, now_us);
	trip->was_ignored = true;
	trip->state = TRIP_DUE;
}

void starter_trip_seen(struct starter *starter, bool was_silent, uint64_t sampled_us,
                       uint64_t now_us)
{
	struct starter_trip *trip = &starter->debt.trip;

	if (starter->reported.tripped) {
		see_tripped(starter);
		return;
	}
	trip->cause = STARTER_CAUSE_NONE;
	/* The reset key ends our trip too. A starter that was only switched off gets it again. */
	if (trip->state == TRIP_HELD && !was_silent &&
	    !(starter->control.levels & STARTER_USER_TRIP))
		starter_trip_end(starter);
	else if (trip->state == TRIP_HELD || (trip->state == TRIP_SENT && was_silent))
		trip->state = TRIP_DUE;
	else if (trip->state == TRIP_SENT && !starter_jobs_busy(&starter->jobs, SLOT_TRIP) &&
	         sampled_us >= trip->sent_us + TRIP_LIMIT_US + starter->slack_us)
		see_ignored(starter, now_us);
	send_if_due(starter, now_us);
}
