/* Judging what the network says: what is fresh, who controls the motor, and what a loss does. */
#include "starter/control.h"

#include "starter/command.h"
#include "starter/debt.h"
#include "starter/status.h"

#include <stddef.h>
#include <string.h>

#define RELAYS (0x7FU * STARTER_RELAY_1)
#define SLOW_MOTIONS (STARTER_MOTIONS & ~STARTER_LATCHED_MOTIONS & ~STARTER_STANDSTILL_MOTIONS)
#define MOTOR_OUTPUTS (STARTER_MOTIONS | STARTER_HALT)

/* Raising these can only restrain the motor, so it is never refused. */
#define RESTRAINTS ((unsigned)(STARTER_HALT | STARTER_QUICK | STARTER_USER_TRIP | STARTER_MONITOR))

/* Values of starter_source.last that no set of levels has. */
#define STARTER_IO_NOTHING 0x40000000U
#define STARTER_IO_IDLE 0x80000000U

void starter_control_init(struct starter *starter)
{
	starter->control = (struct starter_control){
		.offered = starter->control.offered | STARTER_USER_TRIP | STARTER_MONITOR |
		           STARTER_OWN_SPEED,
		.trip_due_us = STARTER_NEVER,
	};
	starter_show_status(starter);
}

void starter_leave(struct starter *starter, uint64_t now_us)
{
	starter_motor_leave(starter, now_us);
	if (starter->control.trip_due_us == STARTER_NEVER)
		return;
	if (!starter_owes_stop(starter))
		starter->notices |= STARTER_NOTICE_TRIP_CUT_SHORT;
	starter_motor_stop(starter, false, now_us);
	starter->control.trip_due_us = STARTER_NEVER;
}

void starter_restart_control(struct starter *starter, uint64_t now_us)
{
	const unsigned levels = starter->control.levels;

	/* The motor was at rest when the reset was allowed, but that may have been a while ago. */
	if (starter_own_motion(starter))
		starter_motor_stop(starter, false, now_us);
	starter_leave(starter, now_us);
	starter->control.levels = 0;
	starter_queue_levels(starter, levels, now_us);
	starter_trip_end(starter);
	starter_control_init(starter);
}

/* The next message is examined even if it has not changed, so that a low bit arms a start again. */
static void disarm(struct starter_source *source)
{
	source->armed = 0;
	if (source->last != STARTER_IO_IDLE)
		source->last |= STARTER_IO_NOTHING;
}

void starter_halt(struct starter *starter, uint64_t now_us)
{
	disarm(&starter->control.io);
	disarm(&starter->control.strobe);
	starter_motor_stop(starter, false, now_us);
}

void starter_quick_halt(struct starter *starter, uint64_t now_us)
{
	starter_note_stop(starter, STARTER_REASON_CLEARED);
	starter_halt(starter, now_us);
	starter_motor_stop(starter, true, now_us);
}

static void trip(struct starter *starter, enum starter_cause cause, uint64_t now_us)
{
	starter_note_stop(starter, STARTER_REASON_OWN_TRIP);
	starter_halt(starter, now_us);
	starter->control.own_trip = cause;
	starter_trip_begin(starter, now_us);
	starter_show_status(starter);
}

/* The stop also lowers the starter's own run input, on which some restart after a reset. */
void starter_control_interrupted(struct starter *starter, uint64_t now_us)
{
	disarm(&starter->control.io);
	disarm(&starter->control.strobe);
	starter_motor_interrupted(starter, now_us);
}

void starter_report_silence(struct starter *starter, uint64_t now_us)
{
	starter->silenced_us = now_us;
	if (starter_is_silent(starter))
		return;
	starter->status_expires_us = STARTER_NEVER;
	for (size_t point = 0; point < POINT_COUNT; point++)
		starter->read_us[point] = STARTER_NEVER;
	starter_jobs_abandon(&starter->jobs);
	starter_control_interrupted(starter, now_us);
	starter_show_status(starter);
	starter->last_fault = starter->shown.fault;
}

uint64_t starter_control_advance(struct starter *starter, uint64_t now_us)
{
	if (now_us < starter->control.trip_due_us)
		return starter->control.trip_due_us;
	starter->control.trip_due_us = STARTER_NEVER;
	trip(starter, STARTER_CAUSE_NETWORK, now_us);
	return now_us;
}

/* The motions that stop as their bits fall. With a stop bit, the latched ones do not. */
static unsigned held_motions(unsigned outputs)
{
	return outputs & STARTER_MOTIONS & ~(outputs & STARTER_HALT ? STARTER_LATCHED_MOTIONS : 0);
}

/* The starter jogs, heats or holds, and no bit asks for that: it fell while no daemon ran. */
static bool has_unwanted_motion(const struct starter *starter, unsigned low)
{
	const struct starter_status *status = &starter->shown;
	const unsigned shown = starter_motions_of_bits(starter->debt.motor.found_bits) |
	                       (status->jogging ? SLOW_MOTIONS : 0) |
	                       (status->heating ? STARTER_HEAT : 0U) |
	                       (status->holding ? STARTER_HOLD : 0U);

	return !starter_own_motion(starter) && shown & low && !(shown & starter->control.levels);
}

void starter_control_contact(struct starter *starter, uint64_t now_us)
{
	if (has_unwanted_motion(starter, starter->control.low_unseen)) {
		starter_note_stop(starter, STARTER_REASON_RUN_WAS_LOW);
		starter_motor_stop(starter, false, now_us);
	}
	starter->control.low_unseen = 0;
}

/* `before` are the previous levels. `changed` includes those written for the first time. */
static bool means_stop(struct starter *starter, unsigned outputs, unsigned before, unsigned changed)
{
	const unsigned levels = starter->control.levels;
	const unsigned own = starter_own_motion(starter);
	const unsigned low = held_motions(outputs) & ~levels;
	/* Heating that has given way to a run must not end that run as it falls. */
	const unsigned spared = starter->shown.running ? STARTER_STANDSTILL_MOTIONS : 0;

	if (outputs & levels & STARTER_MONITOR) {
		starter->control.low_unseen = 0;
		return changed & STARTER_MONITOR && own;
	}
	if (starter_is_silent(starter))
		starter->control.low_unseen |= low & changed;
	/* A quick stop may overtake a plain one. */
	if ((outputs & levels & STARTER_HALT &&
	     changed & levels & (STARTER_HALT | STARTER_QUICK)) ||
	    low & changed & STARTER_RUN)
		return true;
	/* Our own motion needs no edge: under three-wire control its bit may be low already. */
	if (own)
		return low & own;
	/* An earlier daemon may have started the motion that falls. */
	return low & before & ~spared || has_unwanted_motion(starter, low & changed);
}

/* Our own motion, unless someone at the starter may have stopped it. */
static unsigned live_motion(struct starter *starter, uint64_t now_us)
{
	const struct starter_status *status = starter_status(starter, now_us);
	const struct starter_motor *motor = &starter->debt.motor;

	if ((motor->state == MOTOR_RUNNING || motor->state == MOTOR_START_SENT) &&
	    (status->stopping || !status->running || motor->was_cut_short || motor->slows_unasked))
		return 0;
	return starter_own_motion(starter);
}

/* The direction has changed. Returns the run of ours that a drive should go on with, or 0. */
static unsigned change_direction(struct starter *starter, uint64_t now_us)
{
	const unsigned live = live_motion(starter, now_us) & STARTER_RUNS;
	const unsigned own = starter_own_motion(starter);
	const bool was_stopping = !own && starter->debt.motor.state != MOTOR_FREE;

	if (own & STARTER_STANDSTILL_MOTIONS || !(own || starter->shown.running))
		return 0;
	starter_note_stop(starter, STARTER_REASON_DIRECTION);
	starter_motor_stop(starter, false, now_us);
	if (live && starter->policy.turns_round && starter_is_drive(starter))
		return live;
	if (!was_stopping)
		starter->notices |= STARTER_NOTICE_NOT_TURNED;
	return 0;
}

/* Records new levels and acts on them. `fresh` are the motions that have truly just risen. */
static unsigned apply(struct starter *starter, unsigned outputs, unsigned levels, unsigned fresh,
                      uint64_t now_us)
{
	struct starter_control *control = &starter->control;
	/* A first write counts as a change: an earlier daemon may have left the motor running. */
	const unsigned changed = outputs & ((levels ^ control->levels) | ~control->written);
	const unsigned before = control->levels;
	unsigned slots;

	control->levels = (control->levels & ~outputs) | (levels & outputs);
	control->written |= outputs;
	if (outputs & levels & STARTER_MONITOR) {
		control->written &= ~MOTOR_OUTPUTS;
		fresh = 0;
	}
	if (changed & levels & ~control->offered && !(levels & STARTER_MONITOR))
		starter->notices |= STARTER_NOTICE_OUTPUT_LACKING;

	slots = starter_queue_levels(starter, changed, now_us);
	if (means_stop(starter, outputs, before, changed)) {
		starter_note_stop(starter, starter_why_stop(starter, outputs, before));
		slots |= starter_motor_stop(starter, control->levels & STARTER_QUICK, now_us);
	} else if ((before ^ control->levels) & STARTER_BACKWARD &&
	           !(control->levels & STARTER_MONITOR)) {
		fresh |= change_direction(starter, now_us);
	}
	if (changed & levels & STARTER_USER_TRIP)
		trip(starter, STARTER_CAUSE_EXTERNAL, now_us);
	if (fresh & ~STARTER_STANDSTILL_MOTIONS)
		fresh &= ~STARTER_STANDSTILL_MOTIONS;
	if (fresh)
		slots |= starter_queue_start(starter, fresh, now_us);
	/* Last, so that run and reset rising together do not start a tripped starter. */
	if (changed & levels & STARTER_RESET)
		slots |= starter_queue_reset(starter, false, now_us);
	return slots;
}

/* Until its first data arrives, a connection with a monitor bit counts as monitoring. */
static bool is_controlling(const struct starter *starter, unsigned outputs)
{
	const struct starter_control *control = &starter->control;

	return outputs & STARTER_MOTIONS &&
	       (starter_own_motion(starter) ||
	        !(outputs & STARTER_MONITOR & (control->levels | ~control->written)));
}

/* The levels stay as they were last written, so that writing the same 1 again is no edge. */
static void take_action(struct starter *starter, bool idle, uint64_t now_us)
{
	const struct starter_policy *policy = &starter->policy;
	const enum starter_action action = idle ? policy->on_idle : policy->on_timeout;

	starter->notices |= idle ? STARTER_NOTICE_IDLE : STARTER_NOTICE_CONTROL_LOST;
	if (action == STARTER_ACTION_TRIP)
		trip(starter, STARTER_CAUSE_NETWORK, now_us);
	else if (action == STARTER_ACTION_STOP)
		starter_motor_stop(starter, idle && policy->idle_is_quick, now_us);
	else if (!idle) /* A motor may run on with nobody to stop it, but it must not start so. */
		starter_motor_drop_start(starter, STARTER_REFUSED, now_us);
	if (!idle && policy->trip_after_us > 0 && starter->control.trip_due_us == STARTER_NEVER)
		starter->control.trip_due_us = now_us + policy->trip_after_us;
}

/* Until I/O first speaks, its watchdog is slow, so explicit connections stay controlling too. */
static void io_takes_control(struct starter_control *control)
{
	if (control->io.owned & STARTER_MOTIONS)
		control->holders = 0;
}

static void io_pauses(struct starter *starter, bool idle, uint64_t now_us)
{
	const struct starter_policy *policy = &starter->policy;
	const bool acts = (idle ? policy->on_idle : policy->on_timeout) != STARTER_ACTION_NONE;
	struct starter_source *io = &starter->control.io;
	const unsigned live = live_motion(starter, now_us);

	/* The only exception to rule 1: a motor that we stop here may restart on a held bit. */
	if (!policy->restart_on_held_run || starter->shown.tripped)
		io->armed = 0;
	else if (acts)
		io->armed |= live & io->owned & STARTER_LATCHED_MOTIONS;
	if (is_controlling(starter, io->owned))
		take_action(starter, idle, now_us);
	if (acts)
		apply(starter, io->owned & (RELAYS | STARTER_EMERGENCY), 0, 0, now_us);
	io_takes_control(&starter->control);
	io->last = idle ? STARTER_IO_IDLE : STARTER_IO_NOTHING;
}

void starter_io_opened(struct starter *starter, unsigned outputs)
{
	struct starter_control *control = &starter->control;

	control->io.owned = outputs;
	/* The first data sets the relays even to the same levels, so that they are watched. */
	control->written &= ~(outputs & (RELAYS | STARTER_EMERGENCY));
	control->io.last = STARTER_IO_NOTHING;
	if (outputs & STARTER_MOTIONS)
		memset(control->held_by, 0, sizeof(control->held_by));
}

static bool strobe_bars_starts(const struct starter_control *control)
{
	return control->strobe.owned && !(control->strobe.last & STARTER_RUN);
}

/* The master may take this for a start: it is its first data, or a bit rises that is not armed. */
static bool seems_fresh(const struct starter_control *control, unsigned motions)
{
	return control->io.last == STARTER_IO_NOTHING || control->io.last == STARTER_IO_IDLE ||
	       motions & ~control->levels & ~control->io.armed;
}

/*
 * A bit that rises into a tie keeps its edge for when the other falls. It loses that edge if the
 * motor could not start, or has been stopped by something else.
 */
static unsigned edges_kept(struct starter *starter, unsigned levels, uint64_t now_us)
{
	const struct starter_control *control = &starter->control;
	const struct starter_status *status = &starter->shown;

	if (levels & RESTRAINTS || status->tripped || status->in_local)
		return 0;
	if (control->levels & STARTER_RUNS ? !live_motion(starter, now_us)
	                                   : !status->ready && !status->running)
		return 0;
	return control->io.armed & STARTER_RUNS;
}

void starter_io_news(struct starter *starter, unsigned levels, uint64_t now_us)
{
	struct starter_control *control = &starter->control;
	struct starter_source *io = &control->io;
	const unsigned tied = starter->policy.ties_hold && (levels & STARTER_RUNS) == STARTER_RUNS
	                              ? STARTER_RUNS
	                              : 0;
	const unsigned motions = levels & io->owned & STARTER_MOTIONS & ~tied;
	unsigned fresh;

	starter_status(starter, now_us);
	if (tied || io->is_tied)
		io->armed = (io->armed & ~STARTER_RUNS) | edges_kept(starter, levels, now_us);
	fresh = strobe_bars_starts(control) ? 0 : motions & io->armed;
	if (motions && !fresh && seems_fresh(control, motions) &&
	    (!starter->shown.running || io->is_tied) && !(levels & STARTER_MONITOR))
		starter->notices |= STARTER_NOTICE_HELD_RUN;
	starter->reasons.is_first_data = io->last == STARTER_IO_NOTHING;
	starter_note_io(starter, levels, fresh, seems_fresh(control, motions | tied));
	io->is_tied = tied;
	io->armed = (io->owned & STARTER_MOTIONS & ~levels) | (io->armed & tied);
	io->last = levels;
	io_takes_control(control);
	control->trip_due_us = STARTER_NEVER;
	apply(starter, io->owned, (levels & ~tied) | (control->levels & tied), fresh, now_us);
}

void starter_io_idle(struct starter *starter, uint64_t now_us)
{
	if (starter->control.io.last == STARTER_IO_IDLE)
		return;
	starter->control.trip_due_us = STARTER_NEVER;
	io_pauses(starter, true, now_us);
}

void starter_io_lost(struct starter *starter, uint64_t now_us)
{
	io_pauses(starter, false, now_us);
	starter_let_go_of_levels(starter, starter->control.io.owned);
	starter->control.io.owned = 0;
}

static bool strobe_controls(const struct starter_control *control)
{
	return !(control->levels & STARTER_MONITOR);
}

void starter_strobe_opened(struct starter *starter)
{
	starter->control.strobe =
		(struct starter_source){ .owned = STARTER_RUN, .last = STARTER_IO_NOTHING };
}

void starter_strobe_data(struct starter *starter, bool run, uint64_t now_us)
{
	struct starter_control *control = &starter->control;
	const bool io_speaks = control->io.owned & STARTER_MOTIONS
	                               ? control->io.last != STARTER_IO_IDLE &&
	                                         control->io.last != STARTER_IO_NOTHING
	                               : starter->policy.strobe_stands_alone;
	/* Under two-wire control, a run bit that is low means stop. */
	const bool io_allows = !(held_motions(control->io.owned) & ~control->levels & STARTER_RUN);
	const unsigned levels = run ? STARTER_RUN : 0;

	if (levels == control->strobe.last)
		return;
	starter_status(starter, now_us);
	if (run && !(control->strobe.armed && io_speaks && io_allows))
		starter_note_unheeded(starter, control->strobe.armed ? STARTER_REASON_POLL_BARS
		                                                     : STARTER_REASON_HELD_RUN);
	if (!run && strobe_controls(control)) {
		starter_note_stop(starter, STARTER_REASON_STROBE_FELL);
		starter_motor_stop(starter, false, now_us);
	} else if (run && control->strobe.armed && io_speaks && io_allows) {
		starter_queue_start(starter,
		                    starter->policy.strobe_motion ? starter->policy.strobe_motion
		                                                  : STARTER_RUN,
		                    now_us);
	}
	control->strobe.armed = ~levels & STARTER_RUN;
	control->strobe.last = levels;
	if (io_speaks)
		control->trip_due_us = STARTER_NEVER;
}

void starter_strobe_idle(struct starter *starter, uint64_t now_us)
{
	struct starter_source *strobe = &starter->control.strobe;

	if (strobe->last != STARTER_IO_IDLE && strobe_controls(&starter->control))
		take_action(starter, true, now_us);
	strobe->armed = 0;
	strobe->last = STARTER_IO_IDLE;
}

void starter_strobe_lost(struct starter *starter, uint64_t now_us)
{
	if (strobe_controls(&starter->control))
		take_action(starter, false, now_us);
	starter->control.strobe = (struct starter_source){ 0 };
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

static enum starter_result may_raise(const struct starter *starter, unsigned raised,
                                     unsigned levels)
{
	const unsigned motions = raised & STARTER_MOTIONS;

	if (raised & ~starter->control.offered ||
	    (motions && levels & STARTER_SET_2 & ~starter->control.offered))
		return STARTER_UNSUPPORTED;
	if (raised && starter_is_silent(starter))
		return STARTER_NO_ANSWER;
	if (motions && !starter_may_start(starter, motions, levels))
		return STARTER_REFUSED;
	return STARTER_DONE;
}

static void note_explicit_start(struct starter *starter, unsigned outputs, unsigned levels,
                                enum starter_result allowed)
{
	const unsigned before = starter->control.levels;
	const unsigned after = (before & ~outputs) | (levels & outputs);
	const unsigned rising = after & ~before & STARTER_MOTIONS;

	if (rising && allowed == STARTER_UNSUPPORTED)
		starter_note_refusal(starter, STARTER_REASON_LACKING);
	else if (rising && allowed != STARTER_DONE)
		starter_note_refusal(starter, starter_why_no_start(starter, rising, after));
	else if (!rising && outputs & levels & STARTER_MOTIONS && !(after & RESTRAINTS))
		starter_note_unheeded(starter, STARTER_REASON_HELD_RUN);
}

static enum starter_result begin_explicit_write(struct starter *starter, unsigned outputs,
                                                unsigned levels, struct starter_ask ask)
{
	struct starter_control *control = &starter->control;
	const unsigned raised = outputs & levels & ~control->levels & ~RESTRAINTS;
	unsigned *held = &control->held_by[ask.device];
	/* Another device's stop does not make a run that this one merely repeats fresh. */
	const enum starter_result allowed =
		raised & *held ? STARTER_REFUSED
			       : may_raise(starter, raised,
	                                   (control->levels & ~outputs) | (levels & outputs));

	if (raised & *held) {
		starter->notices |= STARTER_NOTICE_HELD_RUN;
		starter_note_refusal(starter, STARTER_REASON_HELD_RUN);
	} else if (allowed == STARTER_REFUSED) {
		starter_refuse_start(starter);
	}
	note_explicit_start(starter, outputs, levels, allowed);
	*held &= ~outputs | levels;
	/* Bits that stop or block the motor are applied even if the rest is refused. */
	if (allowed != STARTER_DONE)
		levels &= ~raised;
	*held |= outputs & levels & STARTER_MOTIONS;
	control->raised = levels & raised;
	/* Even a repeated explicit stop is sent: someone else may have started the motor. */
	control->written &= ~(outputs & (~levels | STARTER_HALT));
	control->awaited =
		apply(starter, outputs, levels, control->raised & STARTER_MOTIONS, ask.now_us);
	if (outputs & MOTOR_OUTPUTS) {
		const bool holds =
			!(control->levels & (STARTER_HALT | STARTER_MONITOR)) &&
			(control->levels & STARTER_MOTIONS || starter_own_motion(starter));

		control->holders = holds ? control->holders | 1U << ask.connection : 0;
		control->io.armed = 0;
		control->trip_due_us = STARTER_NEVER;
	}
	return allowed;
}

/* If an I/O connection has any run command, explicit messages cannot start or stop the motor. */
static unsigned io_owns(const struct starter_control *control)
{
	const unsigned owned = control->io.owned | control->strobe.owned;

	return owned & STARTER_MOTIONS ? owned | MOTOR_OUTPUTS : owned;
}

/* Nor can they stop it by changing its direction, or by taking control from the network. */
bool starter_is_owned(const struct starter *starter, unsigned outputs, unsigned levels)
{
	const struct starter_control *control = &starter->control;
	const unsigned changed = outputs & (levels ^ control->levels);

	return outputs & io_owns(control) ||
	       (io_owns(control) & STARTER_MOTIONS &&
	        changed & (STARTER_BACKWARD | (levels & STARTER_MONITOR)));
}

/* Only the master may trip, reset or otherwise steer a motor that its I/O runs. */
static bool is_off_limits(const struct starter *starter, unsigned outputs, struct starter_ask ask)
{
	return ask.is_guest && io_owns(&starter->control) & STARTER_MOTIONS && outputs & ~RELAYS;
}

enum starter_result starter_set_outputs(struct starter *starter, unsigned outputs, unsigned levels,
                                        struct starter_ask ask)
{
	struct starter_control *control = &starter->control;
	enum starter_result result = STARTER_DONE;
	unsigned undone;

	starter_status(starter, ask.now_us);
	if (!ask.resumed) {
		starter->reasons.client = ask.connection;
		if (starter_is_owned(starter, outputs, levels) ||
		    is_off_limits(starter, outputs, ask)) {
			if (outputs & levels & STARTER_MOTIONS)
				starter_note_unheeded(starter, STARTER_REASON_OWNED);
			return STARTER_NOT_OWNER;
		}
		if (!(outputs & control->offered))
			return STARTER_UNSUPPORTED;
		starter->reasons.is_explicit = true;
		result = begin_explicit_write(starter, outputs, levels, ask);
		starter->reasons.is_explicit = false;
		if (result != STARTER_DONE)
			return result;
	}
	result = await_slots(starter);
	if (result == STARTER_DONE || result == STARTER_PENDING)
		return result;
	/* A start that went unanswered may have been carried out all the same, so this stops it. */
	undone = control->raised & ~io_owns(control);
	if (undone & STARTER_MOTIONS)
		starter_note_stop(starter, STARTER_REASON_WRITE_UNDONE);
	apply(starter, undone, 0, 0, ask.now_us);
	control->held_by[ask.device] &= ~undone;
	if (undone & STARTER_MOTIONS)
		control->holders = 0;
	return result;
}

void starter_explicit_lost(struct starter *starter, unsigned connection, uint64_t now_us)
{
	if (!(starter->control.holders & 1U << connection))
		return;
	take_action(starter, false, now_us);
	starter->control.holders = 0;
}

enum starter_result starter_stop_and_reset(struct starter *starter, struct starter_ask ask)
{
	if (!ask.resumed) {
		if (is_off_limits(starter, STARTER_HALT, ask) ||
		    (ask.is_guest && starter_is_owned(starter, STARTER_RESET, 0)))
			return STARTER_NOT_OWNER;
		if (!starter_offers(starter, POINT_STOP))
			return STARTER_UNSUPPORTED;
		starter->reasons.client = ask.connection;
		starter_note_stop(starter, STARTER_REASON_RESET_SERVICE);
		starter_halt(starter, ask.now_us);
		starter->control.awaited =
			1U << SLOT_STOP | starter_queue_reset(starter, false, ask.now_us);
	}
	return await_slots(starter);
}
