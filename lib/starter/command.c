/* Turning decisions into the starter's commands, and following them until they are confirmed. */
#include "starter/control.h"

#include <stddef.h>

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
	{ STARTER_RESET, POINT_FAULT_RESET },
	{ STARTER_REMOTE, POINT_REMOTE },
};

#define BINDINGS_END (bindings + sizeof(bindings) / sizeof(bindings[0]))

_Static_assert(STARTER_EMERGENCY == STARTER_RELAY_1 << (POINT_EMERGENCY_MODE - POINT_RELAY_1),
               "the on/off outputs have their bits in the order of their points");

static unsigned bit_of_output(enum starter_point output)
{
	return (unsigned)STARTER_RELAY_1 << (output - POINT_RELAY_1);
}

void starter_control_offer(struct starter *starter, enum starter_point point)
{
	for (const struct binding *binding = bindings; binding < BINDINGS_END; binding++)
		if (binding->point == point)
			starter->control.offered |= binding->bit;
	if (point >= POINT_RELAY_1 && point <= POINT_EMERGENCY_MODE)
		starter->control.offered |= bit_of_output(point);
}

static unsigned queue(struct starter *starter, enum starter_slot slot, enum starter_point point,
                      int32_t value, uint64_t now_us)
{
	const struct starter_request request = { .point = point, .write = true, .value = value };

	if (!(starter->access[point] & STARTER_WRITABLE))
		return 0;
	starter_jobs_queue(&starter->jobs, slot, request, now_us);
	if (starter_is_silent(starter))
		starter_jobs_abandon(&starter->jobs);
	return 1U << slot;
}

unsigned starter_own_motion(const struct starter *starter)
{
	const struct starter_control *control = &starter->control;

	return starter_jobs_busy(&starter->jobs, SLOT_START) ? control->queued : control->commanded;
}

bool starter_may_start(const struct starter *starter, unsigned motion, unsigned levels)
{
	const struct starter_status *status = &starter->shown;
	const unsigned own = starter_own_motion(starter);
	const bool under_way =
		starter_jobs_busy(&starter->jobs, SLOT_START) || starter->control.start_unseen;

	if (status->tripped ||
	    levels & (STARTER_HALT | STARTER_QUICK | STARTER_MONITOR | STARTER_USER_TRIP) ||
	    (motion & (motion - 1)) != 0 || (levels & STARTER_SET_1 && levels & STARTER_SET_2))
		return false;
	/* One motion does not cut into another, but any may end heating or holding. */
	if ((status->running || under_way) && own & ~(motion | STARTER_STANDSTILL_MOTIONS))
		return false;
	if (!status->running)
		return status->ready || status->heating || status->holding;
	/* A motor that is turning can be taken over or caught again, but never reversed. */
	if (motion == STARTER_RUN || motion == STARTER_REVERSE)
		return status->reversing == (motion == STARTER_REVERSE);
	return motion == own;
}

static enum starter_point point_of_motion(const struct starter *starter, unsigned motion)
{
	const struct binding *binding = bindings;

	if (motion == STARTER_RUN && starter->control.levels & STARTER_SET_2)
		return POINT_START_SET_2;
	if (motion == STARTER_RUN && starter->control.levels & STARTER_SET_1 &&
	    starter_offers(starter, POINT_START_SET_1))
		return POINT_START_SET_1;
	while (binding->bit != motion)
		binding++;
	return binding->point;
}

static bool is_failure(enum starter_result result)
{
	return result != STARTER_DONE && result != STARTER_PENDING;
}

/* A reference that the drive has not taken goes again, so that it decides the start's fate. */
static void repeat_failed_reference(struct starter *starter, uint64_t now_us)
{
	const enum starter_slot slot = starter_output_slot(POINT_SPEED_REFERENCE);
	const struct starter_job job = starter->jobs.slots[slot];

	if (!is_failure(job.result))
		return;
	starter_jobs_end(&starter->jobs, slot, job.result);
	queue(starter, slot, POINT_SPEED_REFERENCE, job.wanted, now_us);
}

/* The only place where a start is queued. */
unsigned starter_queue_start(struct starter *starter, unsigned motion, uint64_t now_us)
{
	unsigned slot = 0;

	repeat_failed_reference(starter, now_us);
	if (starter_may_start(starter, motion, starter->control.levels))
		slot = queue(starter, SLOT_START, point_of_motion(starter, motion), 1, now_us);
	if (!slot) {
		starter->notices |= STARTER_NOTICE_NOT_READY;
		return 0;
	}
	starter->control.queued = motion;
	if (starter->control.commanded & STARTER_STANDSTILL_MOTIONS & ~motion)
		starter->control.replaces_standstill = true;
	return slot;
}

unsigned starter_queue_stop(struct starter *starter, bool quick, uint64_t now_us)
{
	quick |= starter_jobs_busy(&starter->jobs, SLOT_STOP) &&
	         starter->jobs.slots[SLOT_STOP].request.point == POINT_QUICK_STOP;
	starter_jobs_end(&starter->jobs, SLOT_START, STARTER_REFUSED);
	starter->control.commanded = 0;
	starter->control.replaces_standstill = false;
	return queue(starter, SLOT_STOP,
	             quick && starter_offers(starter, POINT_QUICK_STOP) ? POINT_QUICK_STOP
	                                                                : POINT_STOP,
	             1, now_us);
}

void starter_drop_start(struct starter *starter, uint64_t now_us)
{
	starter_jobs_end(&starter->jobs, SLOT_START, STARTER_REFUSED);
	if (starter->control.replaces_standstill)
		starter_queue_stop(starter, false, now_us);
}

unsigned starter_queue_reset(struct starter *starter, bool any_cause, uint64_t now_us)
{
	const struct starter_status *reported = &starter->reported;

	if (!(starter->control.levels & STARTER_USER_TRIP))
		starter->control.own_trip = STARTER_CAUSE_NONE;
	starter_show_status(starter);
	if (!any_cause && starter->policy.reset_spares_overload && reported->tripped &&
	    reported->fault.cause == STARTER_CAUSE_OVERLOAD)
		return 0;
	return queue(starter, SLOT_RESET, POINT_FAULT_RESET, 1, now_us);
}

void starter_reset_trip(struct starter *starter, uint64_t now_us)
{
	starter_queue_reset(starter, true, now_us);
}

static unsigned queue_output(struct starter *starter, enum starter_point output, int32_t value,
                             uint64_t now_us)
{
	starter->control.outputs[output - POINT_RELAY_1] = value;
	starter->control.outputs_known |= 1U << (output - POINT_RELAY_1);
	return queue(starter, starter_output_slot(output), output, value, now_us);
}

unsigned starter_queue_levels(struct starter *starter, unsigned changed, uint64_t now_us)
{
	const unsigned levels = starter->control.levels;
	unsigned slots = 0;

	if (changed & levels & STARTER_REMOTE)
		slots = queue(starter, SLOT_REMOTE, POINT_REMOTE, 1, now_us);
	for (enum starter_point output = POINT_RELAY_1; output <= POINT_EMERGENCY_MODE; output++)
		if (changed & bit_of_output(output))
			slots |= queue_output(starter, output,
			                      (levels & bit_of_output(output)) != 0, now_us);
	return slots;
}

void starter_set_analog(struct starter *starter, enum starter_point output, int32_t value,
                        uint64_t now_us)
{
	const struct starter_point_info *info = &starter_points[output];
	const unsigned index = output - POINT_RELAY_1;
	const int32_t before = starter->control.outputs[index];

	if (value < info->min || value > info->max)
		value = value < info->min ? info->min : info->max;
	if (starter->control.outputs_known & 1U << index && value == before)
		return;
	if (!queue_output(starter, output, value, now_us) && value != 0 && before == 0)
		starter->notices |= STARTER_NOTICE_OUTPUT_LACKING;
}

/* The starter may have been switched off meanwhile, which drops its outputs. */
void starter_control_contact(struct starter *starter, uint64_t now_us)
{
	for (unsigned index = 0; index < STARTER_OUTPUT_COUNT; index++)
		if (starter->control.outputs_known & 1U << index)
			queue_output(starter, (enum starter_point)(POINT_RELAY_1 + index),
			             starter->control.outputs[index], now_us);
}

void starter_control_taken(struct starter *starter, enum starter_slot slot)
{
	struct starter_control *control = &starter->control;

	if (slot != SLOT_START)
		return;
	/* The stop before it has been delivered, and is no longer what the network wants. */
	starter_jobs_end(&starter->jobs, SLOT_STOP, STARTER_DONE);
	control->commanded = control->queued;
	control->start_unseen = true;
	control->run_has_ended = false;
	control->stop_taken = false;
}

void starter_control_finished(struct starter *starter, enum starter_slot slot,
                              enum starter_result result, uint64_t now_us)
{
	if (slot == SLOT_STOP && result == STARTER_DONE)
		starter->control.stop_taken = true;
	/* The drive would run at whatever speed it had before. */
	if (slot == starter_output_slot(POINT_SPEED_REFERENCE) && is_failure(result) &&
	    starter_jobs_busy(&starter->jobs, SLOT_START)) {
		slot = SLOT_START;
		starter_jobs_end(&starter->jobs, slot, result);
	}
	if (slot == SLOT_START && result == STARTER_DONE)
		starter->control.replaces_standstill = false;
	if (slot == SLOT_START && is_failure(result)) {
		starter->notices |= STARTER_NOTICE_START_FAILED;
		starter_drop_start(starter, now_us);
	}
}

void starter_control_confirm(struct starter *starter, uint64_t sampled_us)
{
	struct starter_control *control = &starter->control;
	const struct starter_status *reported = &starter->reported;
	const struct starter_job *start = &starter->jobs.slots[SLOT_START];
	const struct starter_job *stop = &starter->jobs.slots[SLOT_STOP];
	const bool slowing = reported->stopping && stop->request.point != POINT_QUICK_STOP;

	if (start->state == JOB_NONE &&
	    (start->done_us == STARTER_NEVER || sampled_us >= start->done_us))
		control->start_unseen = false;
	if (!control->start_unseen && starter->shown.running &&
	    (!reported->running || reported->stopping))
		control->run_has_ended = true;
	if (sampled_us < stop->done_us)
		return;
	if (slowing || !(reported->running || reported->heating || reported->holding))
		starter_jobs_end(&starter->jobs, SLOT_STOP, STARTER_DONE);
	if (!reported->running)
		control->stop_taken = false;
}

bool starter_is_stopped(struct starter *starter, uint64_t now_us)
{
	const struct starter_status *status = starter_status(starter, now_us);

	return !status->running && !status->heating && !status->holding &&
	       !starter->control.start_unseen && !starter_jobs_busy(&starter->jobs, SLOT_START);
}

bool starter_has_unconfirmed_work(const struct starter *starter)
{
	return starter->jobs.busy & (1U << SLOT_STOP | ((1U << SLOT_START) - (1U << SLOT_OUTPUTS)));
}
