/*
 * The safety rules, for every profile and backend. devicenetd(8) states them for users.
 *
 * 1. A motor starts only on a fresh command.
 * 2. Losing the controlling connection applies on_timeout, and idle applies on_idle.
 * 3. While an I/O connection owns an output, explicit writes to it are refused.
 * 4. A stop overtakes all work, cancels a start, and is repeated until confirmed (with jobs.c).
 * 5. A silent starter is shown as faulted (status.c), and its run command is withdrawn.
 */
#include "starter/control.h"

#include <stddef.h>

#define RELAYS (STARTER_RELAY_1 | STARTER_RELAY_2)

static const struct output {
	enum starter_output bit;
	enum starter_point point;
	enum starter_slot slot;
} outputs_table[] = {
	{ STARTER_RUN, POINT_START, SLOT_START },
	{ STARTER_RESET, POINT_FAULT_RESET, SLOT_RESET },
	{ STARTER_RELAY_1, POINT_RELAY_1, SLOT_RELAY_1 },
	{ STARTER_RELAY_2, POINT_RELAY_2, SLOT_RELAY_2 },
};

#define OUTPUTS_END (outputs_table + sizeof(outputs_table) / sizeof(outputs_table[0]))

/* The functions that queue work return a bit for each slot that they have filled. */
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

static unsigned stop(struct starter *starter, uint64_t now_us)
{
	starter_jobs_end(&starter->jobs, SLOT_START, STARTER_REFUSED);
	starter->control.commanded = false;
	return queue(starter, SLOT_STOP, POINT_STOP, 1, now_us);
}

static bool can_start(const struct starter *starter)
{
	return !starter->shown.tripped && (starter->shown.ready || starter->shown.running);
}

/* The only place where a start is queued. */
static unsigned start(struct starter *starter, uint64_t now_us)
{
	if (!can_start(starter)) {
		starter->notices |= STARTER_NOTICE_NOT_READY;
		return 0;
	}
	return queue(starter, SLOT_START, POINT_START, 1, now_us);
}

static unsigned reset(struct starter *starter, uint64_t now_us)
{
	const struct starter_status *reported = &starter->reported;

	starter->control.network_trip = false;
	starter_show_status(starter);
	if (starter->policy.reset_spares_overload && reported->tripped &&
	    reported->fault.cause == STARTER_CAUSE_OVERLOAD)
		return 0;
	return queue(starter, SLOT_RESET, POINT_FAULT_RESET, 1, now_us);
}

static unsigned send_relays(struct starter *starter, unsigned relays, uint64_t now_us)
{
	unsigned slots = 0;

	for (const struct output *output = outputs_table; output < OUTPUTS_END; output++) {
		if (relays & RELAYS & output->bit)
			slots |= queue(starter, output->slot, output->point,
			               (starter->control.levels & output->bit) != 0, now_us);
	}
	return slots;
}

/* Records new levels and acts on all but a rising run, which needs its caller's judgement. */
static unsigned apply(struct starter *starter, unsigned outputs, unsigned levels, uint64_t now_us)
{
	struct starter_control *control = &starter->control;
	/* A first write counts as a change: an earlier daemon may have left the motor running. */
	const unsigned changed = outputs & ((levels ^ control->levels) | ~control->written);
	unsigned slots = 0;

	control->levels = (control->levels & ~outputs) | (levels & outputs);
	control->written |= outputs;
	if (changed & levels & ~control->offered)
		starter->notices |= STARTER_NOTICE_OUTPUT_LACKING;
	if (changed & ~levels & STARTER_RUN)
		slots |= stop(starter, now_us);
	if (changed & levels & STARTER_RESET)
		slots |= reset(starter, now_us);
	return slots | send_relays(starter, changed, now_us);
}

static void withdraw_run(struct starter *starter, uint64_t now_us)
{
	starter->control.armed = false;
	starter->control.io_last = STARTER_IO_NOTHING;
	stop(starter, now_us);
}

/*
 * The run level is left as it was last written, so that writing the same 1 again is no edge.
 * restart_on_held_run makes an exception for a motor that only this action has stopped.
 */
static void take_action(struct starter *starter, enum starter_action action, unsigned outputs,
                        uint64_t now_us)
{
	struct starter_control *control = &starter->control;
	const bool was_running = starter_jobs_busy(&starter->jobs, SLOT_START) ||
	                         (control->commanded && !starter_is_stopped(starter, now_us));

	if (!starter->policy.restart_on_held_run)
		control->armed = false;
	if (action == STARTER_ACTION_NONE)
		return;
	apply(starter, outputs & RELAYS, 0, now_us);
	if (!(outputs & STARTER_RUN))
		return;
	stop(starter, now_us);
	if (action == STARTER_ACTION_TRIP) {
		control->armed = false;
		control->network_trip = true;
		starter_show_status(starter);
	} else if (was_running && starter->policy.restart_on_held_run) {
		control->armed = true;
	}
}

void starter_io_opened(struct starter *starter, unsigned outputs)
{
	struct starter_control *control = &starter->control;

	control->io_owned = outputs;
	control->io_last = STARTER_IO_NOTHING;
	if (outputs & STARTER_RUN)
		control->explicit_holds = false;
}

void starter_io_data(struct starter *starter, unsigned levels, uint64_t now_us)
{
	struct starter_control *control = &starter->control;

	if (levels == control->io_last)
		return;
	starter_status(starter, now_us);
	if (control->io_owned & STARTER_RUN) {
		/* Before the reset is applied, so that run and reset rising together start nothing.
		 */
		if (levels & STARTER_RUN && control->armed)
			start(starter, now_us);
		else if (levels & STARTER_RUN && !starter->shown.running &&
		         control->io_last & (STARTER_IO_NOTHING | STARTER_IO_IDLE))
			starter->notices |= STARTER_NOTICE_HELD_RUN;
		control->armed = !(levels & STARTER_RUN);
	}
	apply(starter, control->io_owned, levels, now_us);
	control->io_last = levels;
}

void starter_io_idle(struct starter *starter, uint64_t now_us)
{
	struct starter_control *control = &starter->control;

	if (control->io_last == STARTER_IO_IDLE)
		return;
	take_action(starter, starter->policy.on_idle, control->io_owned, now_us);
	control->io_last = STARTER_IO_IDLE;
	if (control->io_owned & STARTER_RUN)
		starter->notices |= STARTER_NOTICE_IDLE;
}

void starter_io_lost(struct starter *starter, uint64_t now_us)
{
	struct starter_control *control = &starter->control;

	take_action(starter, starter->policy.on_timeout, control->io_owned, now_us);
	if (control->io_owned & STARTER_RUN)
		starter->notices |= STARTER_NOTICE_CONTROL_LOST;
	control->io_owned = 0;
}

static enum starter_result await_slots(const struct starter *starter)
{
	enum starter_result result = STARTER_DONE;

	for (enum starter_slot slot = SLOT_STOP; slot < SLOT_COUNT; slot++) {
		const enum starter_result own = starter->jobs.slots[slot].result;

		if (!(starter->control.awaited & 1U << slot) || own == STARTER_DONE)
			continue;
		if (own != STARTER_PENDING)
			return own;
		result = own;
	}
	return result;
}

static enum starter_result may_raise(const struct starter *starter, unsigned raised)
{
	if (raised & ~starter->control.offered)
		return STARTER_UNSUPPORTED;
	if (raised && starter_is_silent(starter))
		return STARTER_NO_ANSWER;
	if (raised & STARTER_RUN && !can_start(starter))
		return STARTER_REFUSED;
	return STARTER_DONE;
}

static enum starter_result begin_explicit_write(struct starter *starter, unsigned outputs,
                                                unsigned levels, uint64_t now_us)
{
	struct starter_control *control = &starter->control;
	const unsigned raised = outputs & levels & ~control->levels;
	const enum starter_result allowed = may_raise(starter, raised);

	/* What the write lowers is lowered even if the rest is refused. */
	if (allowed != STARTER_DONE)
		levels &= ~raised;
	control->raised = levels & raised;
	/* Unlike a poll, an explicit 0 is meant each time: it stops a motor whoever started it. */
	control->written &= ~(outputs & ~levels);
	control->awaited = apply(starter, outputs, levels, now_us);
	if (control->raised & STARTER_RUN)
		control->awaited |= start(starter, now_us);
	if (outputs & STARTER_RUN) {
		control->explicit_holds = levels & STARTER_RUN;
		control->armed = false;
	}
	return allowed;
}

enum starter_result starter_set_outputs(struct starter *starter, unsigned outputs, unsigned levels,
                                        bool resumed, uint64_t now_us)
{
	struct starter_control *control = &starter->control;
	enum starter_result result = STARTER_DONE;

	starter_status(starter, now_us);
	if (!resumed) {
		if (outputs & control->io_owned)
			return STARTER_NOT_OWNER;
		if (!(outputs & control->offered))
			return STARTER_UNSUPPORTED;
		result = begin_explicit_write(starter, outputs, levels, now_us);
		if (result != STARTER_DONE)
			return result;
	}
	result = await_slots(starter);
	if (result != STARTER_DONE && result != STARTER_PENDING) {
		/* A start that went unanswered may have been carried out all the same. */
		apply(starter, control->raised & ~control->io_owned, 0, now_us);
		if (control->raised & STARTER_RUN)
			control->explicit_holds = false;
	}
	return result;
}

void starter_explicit_lost(struct starter *starter, uint64_t now_us)
{
	if (!starter->control.explicit_holds)
		return;
	take_action(starter, starter->policy.on_timeout, STARTER_RUN, now_us);
	starter->control.explicit_holds = false;
	starter->control.armed = false;
	starter->notices |= STARTER_NOTICE_CONTROL_LOST;
}

enum starter_result starter_stop_and_reset(struct starter *starter, bool resumed, uint64_t now_us)
{
	if (!resumed) {
		if (!starter_offers(starter, POINT_STOP))
			return STARTER_UNSUPPORTED;
		withdraw_run(starter, now_us);
		starter->control.awaited = 1U << SLOT_STOP | reset(starter, now_us);
	}
	return await_slots(starter);
}

void starter_reset_trip(struct starter *starter, uint64_t now_us)
{
	queue(starter, SLOT_RESET, POINT_FAULT_RESET, 1, now_us);
}

void starter_restart_control(struct starter *starter, uint64_t now_us)
{
	struct starter_control *control = &starter->control;

	apply(starter, control->levels & RELAYS, 0, now_us);
	*control = (struct starter_control){ .offered = control->offered };
	starter_show_status(starter);
}

bool starter_is_stopped(struct starter *starter, uint64_t now_us)
{
	return !starter_status(starter, now_us)->running && !starter->control.start_unseen &&
	       !starter_jobs_busy(&starter->jobs, SLOT_START);
}

bool starter_has_unconfirmed_work(const struct starter *starter)
{
	return starter->jobs.busy & (1U << SLOT_STOP | 1U << SLOT_RELAY_1 | 1U << SLOT_RELAY_2);
}

void starter_control_offer(struct starter *starter, enum starter_point point)
{
	for (const struct output *output = outputs_table; output < OUTPUTS_END; output++) {
		if (output->point == point)
			starter->control.offered |= output->bit;
	}
}

void starter_control_taken(struct starter *starter, enum starter_slot slot)
{
	struct starter_control *control = &starter->control;

	if (slot != SLOT_START)
		return;
	/* The stop before it has been delivered, and is no longer what the network wants. */
	starter_jobs_end(&starter->jobs, SLOT_STOP, STARTER_DONE);
	control->commanded = true;
	control->start_unseen = true;
	control->stop_taken = false;
}

void starter_control_finished(struct starter *starter, enum starter_slot slot,
                              enum starter_result result)
{
	if (slot == SLOT_STOP && result == STARTER_DONE)
		starter->control.stop_taken = true;
	if (slot == SLOT_START && result != STARTER_DONE && result != STARTER_PENDING)
		starter->notices |= STARTER_NOTICE_START_FAILED;
}

/* The stop also lowers the starter's own run input, on which some restart after a reset. */
void starter_control_interrupted(struct starter *starter, uint64_t now_us)
{
	struct starter_control *control = &starter->control;

	control->armed = false;
	if (!(control->io_last & (STARTER_RUN | STARTER_IO_IDLE)))
		control->io_last = STARTER_IO_NOTHING;
	control->start_unseen = false;
	if (control->commanded || starter_jobs_busy(&starter->jobs, SLOT_START))
		stop(starter, now_us);
}

/* The starter may have been switched off meanwhile, which drops its relays. */
void starter_control_contact(struct starter *starter, uint64_t now_us)
{
	send_relays(starter, starter->control.written, now_us);
}

void starter_control_confirm(struct starter *starter, uint64_t sampled_us)
{
	struct starter_control *control = &starter->control;
	const struct starter_status *reported = &starter->reported;
	const struct starter_job *start_job = &starter->jobs.slots[SLOT_START];
	const struct starter_job *stop_job = &starter->jobs.slots[SLOT_STOP];

	if (start_job->state == JOB_NONE &&
	    (start_job->done_us == STARTER_NEVER || sampled_us >= start_job->done_us))
		control->start_unseen = false;
	if (sampled_us < stop_job->done_us)
		return;
	if (!reported->running || reported->stopping)
		starter_jobs_end(&starter->jobs, SLOT_STOP, STARTER_DONE);
	if (!reported->running)
		control->stop_taken = false;
}
