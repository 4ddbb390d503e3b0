/* An output is owed for as long as its slot holds a job: until the starter is seen to hold it. */
#include "starter/debt.h"

/* The pauses before an output is written again. A starter that limits it will do so again. */
#define REFUSED_PAUSE_US 1000000
#define BAD_VALUE_PAUSE_US 5000000
/* An output that the starter has dropped counts as good again after holding for this long. */
#define TRUST_US 10000000

static struct starter_level *level_of(struct starter *starter, enum starter_point output)
{
	return &starter->debt.levels[output - POINT_RELAY_1];
}

static unsigned queue(struct starter *starter, enum starter_point output, uint64_t now_us)
{
	const enum starter_slot slot = starter_output_slot(output);
	struct starter_job *job = &starter->jobs.slots[slot];
	const int32_t wanted = level_of(starter, output)->wanted;
	const bool is_switched = starter_points[output].max == 1 && job->request.value != wanted;

	if (!starter_jobs_busy(&starter->jobs, slot) || starter_is_silent(starter) || is_switched)
		return starter_command(starter, slot, output, wanted, now_us);
	/* A changing reference keeps its place in the queue. A write in flight is not changed. */
	if (!job->taken)
		job->request.value = wanted;
	job->result = STARTER_PENDING;
	starter_jobs_hurry(&starter->jobs, slot, now_us);
	return 1U << slot;
}

/* A master's first data sets every output to 0, which must not keep its first start waiting. */
unsigned starter_output_give(struct starter *starter, enum starter_point output, int32_t value,
                             uint64_t now_us)
{
	struct starter_level *level = level_of(starter, output);
	unsigned slot;

	if (output == POINT_SPEED_REFERENCE && value < level->wanted)
		starter_motor_allow_slowing(starter, now_us);
	level->wanted = value;
	level->is_given = level->is_watched = true;
	level->is_refused = false;
	level->slips = 0;
	level->may_be_on |= value != 0 && !starter_is_silent(starter);
	slot = queue(starter, output, now_us);
	starter->jobs.slots[starter_output_slot(output)].can_wait =
		value == 0 && !level->may_be_on && output != POINT_EMERGENCY_MODE &&
		output != POINT_SPEED_REFERENCE;
	return slot;
}

void starter_output_let_go(struct starter *starter, enum starter_point output)
{
	level_of(starter, output)->is_watched &= level_of(starter, output)->is_fixed;
}

void starter_output_ended(struct starter *starter, enum starter_point output,
                          enum starter_result result, uint64_t now_us)
{
	const enum starter_slot slot = starter_output_slot(output);
	struct starter_level *level = level_of(starter, output);
	const int32_t written = starter->jobs.slots[slot].request.value;

	if (result == STARTER_DONE) {
		level->held = starter->jobs.slots[slot].answer;
		level->may_be_on = level->held != 0 || level->wanted != 0;
	}
	if (level->slips > 1)
		starter_note_failure(starter, slot, now_us);
	level->is_refused = result == STARTER_BAD_VALUE && written == level->wanted &&
	                    starter_points[output].max > 1;
	if (written != level->wanted)
		queue(starter, output, now_us);
	else if (result == STARTER_NO_ANSWER)
		starter_jobs_repeat(&starter->jobs, slot, now_us + STARTER_REPEAT_US);
	else if (result != STARTER_DONE)
		starter_jobs_repeat(&starter->jobs, slot,
		                    now_us + (result == STARTER_BAD_VALUE ? BAD_VALUE_PAUSE_US
		                                                          : REFUSED_PAUSE_US));
}

/* A starter may reboot between two polls, or take a level and drop it a moment later. */
void starter_output_seen(struct starter *starter, enum starter_point output, uint64_t now_us)
{
	const enum starter_slot slot = starter_output_slot(output);
	struct starter_level *level = level_of(starter, output);

	level->may_be_on |= starter->values[output] != 0;
	if (starter_jobs_busy(&starter->jobs, slot))
		return;
	/* In local, the operator may set it at the keypad. */
	if (!level->is_watched || starter->reported.in_local ||
	    starter->values[output] == level->held) {
		if (level->slips && now_us >= level->slipped_us + TRUST_US) {
			level->slips = 0;
			starter->debt.failed &= ~(1U << slot);
		}
		return;
	}
	queue(starter, output, now_us);
	level->slipped_us = now_us;
	if (level->slips++ == 0) {
		starter->notices |= STARTER_NOTICE_OUTPUT_SLIPPED;
		starter->slipped |= 1U << (output - POINT_RELAY_1);
	} else {
		starter->jobs.slots[slot].due_us += BAD_VALUE_PAUSE_US;
		starter_note_failure(starter, slot, now_us);
	}
}

void starter_reference_rescaled(struct starter *starter, uint64_t now_us)
{
	const struct starter_level *level = level_of(starter, POINT_SPEED_REFERENCE);

	if (level->is_watched && starter->access[POINT_SPEED_REFERENCE] & STARTER_IN_HZ)
		starter_command(starter, starter_output_slot(POINT_SPEED_REFERENCE),
		                POINT_SPEED_REFERENCE, level->wanted, now_us);
}

void starter_outputs_give_again(struct starter *starter, uint64_t now_us)
{
	for (enum starter_point output = POINT_RELAY_1; output <= POINT_SPEED_REFERENCE; output++) {
		struct starter_level *level = level_of(starter, output);
		const bool is_watched = level->is_watched;

		if (level->is_given)
			starter_output_give(starter, output, level->wanted, now_us);
		level->is_watched = is_watched;
	}
}
