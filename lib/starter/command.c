/* Turning the network's levels into the starter's commands. */
#include "starter/command.h"

#include "starter/debt.h"
#include "starter/status.h"

static const struct binding {
	enum starter_output bit;
	enum starter_point point;
} bindings[] = {
	{ STARTER_RUN, POINT_START },
	{ STARTER_REVERSE, POINT_START_REVERSE },
	{ STARTER_MOTOR_1, POINT_START_MOTOR_1 },
	{ STARTER_MOTOR_2, POINT_START_MOTOR_2 },
	{ STARTER_MOTOR_3, POINT_START_MOTOR_3 },
	{ STARTER_JOG_FORWARD, POINT_JOG_FORWARD },
	{ STARTER_JOG_REVERSE, POINT_JOG_REVERSE },
	{ STARTER_CLEAN_AUTO, POINT_CLEAN_AUTO },
	{ STARTER_CLEAN_FORWARD, POINT_CLEAN_FORWARD },
	{ STARTER_CLEAN_REVERSE, POINT_CLEAN_REVERSE },
	{ STARTER_HEAT, POINT_HEAT },
	{ STARTER_HOLD, POINT_HOLD },
	{ STARTER_HALT, POINT_STOP },
	{ STARTER_QUICK, POINT_STOP },  /* without a quick stop, a plain one serves */
	{ STARTER_SET_1, POINT_START }, /* and a starter without sets has only the first */
	{ STARTER_SET_2, POINT_START_SET_2 },
	{ STARTER_BACKWARD, POINT_START_REVERSE },
	{ STARTER_RESET, POINT_FAULT_RESET },
	{ STARTER_REMOTE, POINT_REMOTE },
};

#define JOGS ((unsigned)(STARTER_JOG_FORWARD | STARTER_JOG_REVERSE))
#define BINDINGS_END (bindings + sizeof(bindings) / sizeof(bindings[0]))

_Static_assert(STARTER_EMERGENCY == STARTER_RELAY_1 << (POINT_EMERGENCY_MODE - POINT_RELAY_1),
               "the on/off outputs have their bits in the order of their points");

static unsigned bit_of_output(enum starter_point output)
{
	return (unsigned)STARTER_RELAY_1 << (output - POINT_RELAY_1);
}

unsigned starter_motions_of_bits(unsigned high_bits)
{
	unsigned motions = 0;

	for (enum starter_point point = 0; starter_point_moves(point); point++)
		if (high_bits >> point & 1)
			motions |= starter_levels_of_point(point);
	return motions & STARTER_MOTIONS;
}

unsigned starter_levels_of_point(enum starter_point point)
{
	unsigned levels = 0;

	if (point >= POINT_RELAY_1 && point <= POINT_EMERGENCY_MODE)
		return bit_of_output(point);
	for (const struct binding *binding = bindings; binding < BINDINGS_END; binding++)
		if (binding->point == point)
			levels |= binding->bit;
	return levels;
}

/* The motion as the motor will have it. */
static unsigned directed(unsigned motion, unsigned levels)
{
	if (levels & STARTER_BACKWARD && motion & STARTER_RUNS)
		return motion ^ STARTER_RUNS;
	if (levels & STARTER_BACKWARD && motion & JOGS)
		return motion ^ JOGS;
	return motion;
}

static bool opposes_the_motor(const struct starter *starter, unsigned motion, unsigned levels)
{
	return motion & STARTER_RUNS && starter->shown.running &&
	       starter->shown.reversing != (directed(motion, levels) == STARTER_REVERSE);
}

bool starter_may_start(const struct starter *starter, unsigned motion, unsigned levels)
{
	const struct starter_status *status = &starter->shown;
	const unsigned own = starter_own_motion(starter);

	if (status->tripped || status->in_local ||
	    levels & (STARTER_HALT | STARTER_QUICK | STARTER_MONITOR | STARTER_USER_TRIP) ||
	    (motion & (motion - 1)) != 0 || (levels & STARTER_SET_1 && levels & STARTER_SET_2))
		return false;
	/* One motion does not cut into another, but any may end heating or holding. */
	if (own & ~(motion | STARTER_STANDSTILL_MOTIONS))
		return false;
	if (!status->running)
		return status->ready || status->heating || status->holding;
	/* A motor that is turning can be taken over or caught again, but seldom reversed. */
	if (motion & STARTER_RUNS)
		return starter->policy.turns_round || !opposes_the_motor(starter, motion, levels);
	return motion == own;
}

void starter_refuse_start(struct starter *starter)
{
	starter->notices |=
		starter->shown.in_local ? STARTER_NOTICE_IN_LOCAL : STARTER_NOTICE_NOT_READY;
}

static enum starter_point point_of_motion(const struct starter *starter, unsigned motion)
{
	const struct binding *binding = bindings;

	motion = directed(motion, starter->control.levels);
	if (motion == STARTER_RUN && starter->control.levels & STARTER_SET_2)
		return POINT_START_SET_2;
	if (motion == STARTER_RUN && starter->control.levels & STARTER_SET_1 &&
	    starter_offers(starter, POINT_START_SET_1))
		return POINT_START_SET_1;
	while (binding->bit != motion)
		binding++;
	return binding->point;
}

/*
 * The only place where a start is queued. One against the motor's direction goes behind a stop. A
 * drive then ramps through zero by itself. Any other starter gets it only if it comes to rest
 * within the start's lifetime: in a longer wait, nobody could cancel it with the starter's Stop
 * key.
 */
unsigned starter_queue_start(struct starter *starter, unsigned motion, uint64_t now_us)
{
	const unsigned levels = starter->control.levels;
	const bool opposes = opposes_the_motor(starter, motion, levels);
	unsigned slot = 0;

	/* A reference that the drive has not taken goes first, and decides the start's fate. */
	starter_jobs_hurry(&starter->jobs, starter_output_slot(POINT_SPEED_REFERENCE), now_us);
	if (starter_may_start(starter, motion, levels)) {
		const enum starter_point point = point_of_motion(starter, motion);

		if (opposes && starter_offers(starter, point)) {
			starter_note_stop(starter, STARTER_REASON_DIRECTION);
			starter_motor_stop(starter, false, now_us);
		}
		slot = starter_motor_start(starter, motion, point, now_us);
		if (!slot)
			starter_note_refusal(starter, STARTER_REASON_LACKING);
	} else {
		starter_note_refusal(starter, starter_why_no_start(starter, motion, levels));
	}
	if (slot)
		starter->jobs.start_is_held = opposes && !starter_is_drive(starter);
	else
		starter_refuse_start(starter);
	return slot;
}

unsigned starter_queue_reset(struct starter *starter, bool any_cause, uint64_t now_us)
{
	const struct starter_status *reported = &starter->reported;

	if (!(starter->control.levels & STARTER_USER_TRIP))
		starter_trip_end(starter);
	starter->debt.failed &= ~(1U << SLOT_START | 1U << SLOT_REMOTE);
	starter_show_status(starter);
	if (starter->debt.trip.state == TRIP_HELD)
		return 0;
	if (!any_cause && starter->policy.reset_spares_overload && reported->tripped &&
	    reported->fault.cause == STARTER_CAUSE_OVERLOAD)
		return 0;
	return starter_command(starter, SLOT_RESET, POINT_FAULT_RESET, 1, now_us);
}

void starter_reset_trip(struct starter *starter, uint64_t now_us)
{
	starter_queue_reset(starter, true, now_us);
}

void starter_let_go_of_levels(struct starter *starter, unsigned levels)
{
	for (enum starter_point output = POINT_RELAY_1; output <= POINT_SPEED_REFERENCE; output++)
		if (output > POINT_EMERGENCY_MODE || levels & bit_of_output(output))
			starter_output_let_go(starter, output);
}

unsigned starter_queue_levels(struct starter *starter, unsigned changed, uint64_t now_us)
{
	const unsigned levels = starter->control.levels;
	unsigned slots = 0;

	if (changed & levels & STARTER_REMOTE)
		slots = starter_command(starter, SLOT_REMOTE, POINT_REMOTE, 1, now_us);
	for (enum starter_point output = POINT_RELAY_1; output <= POINT_EMERGENCY_MODE; output++)
		if (changed & bit_of_output(output))
			slots |= starter_output_give(starter, output,
			                             (levels & bit_of_output(output)) != 0, now_us);
	return slots;
}

void starter_set_analog(struct starter *starter, enum starter_point output, int32_t value,
                        uint64_t now_us)
{
	const struct starter_point_info *info = &starter_points[output];
	const struct starter_level before = starter->debt.levels[output - POINT_RELAY_1];

	/* A drive runs at its minimum if it is given less, so a map's minimum is no failure. */
	if (value < starter->limits[output].min)
		value = starter->limits[output].min;
	if (value > info->max)
		value = info->max;
	if (before.is_watched && value == before.wanted)
		return;
	if (!starter_output_give(starter, output, value, now_us) && value != 0 &&
	    before.wanted == 0)
		starter->notices |= STARTER_NOTICE_OUTPUT_LACKING;
}
