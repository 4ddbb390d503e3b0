#include "starter/starter.h"

void starter_note_stop(struct starter *starter, enum starter_reason reason)
{
	if (starter->reasons.has_stop)
		return;
	starter->reasons.has_stop = true;
	starter->reasons.stop = reason;
	starter->reasons.stop_is_explicit = starter->reasons.is_explicit;
}

void starter_note_refusal(struct starter *starter, enum starter_reason reason)
{
	if (starter->notices & STARTER_NOTICE_START_BARRED)
		return;
	starter->notices |= STARTER_NOTICE_START_BARRED;
	starter->reasons.refusal = reason;
}

void starter_note_unheeded(struct starter *starter, enum starter_reason reason)
{
	if (!starter_own_motion(starter) &&
	    !(starter->debt.motor.state == MOTOR_FREE && starter->shown.running))
		starter_note_refusal(starter, reason);
}

static enum starter_reason restraint(const struct starter *starter, enum starter_reason usual)
{
	return starter->reasons.restraint ? starter->reasons.restraint : usual;
}

enum starter_reason starter_why_stop(const struct starter *starter, unsigned outputs,
                                     unsigned before)
{
	const unsigned levels = starter->control.levels;

	if (outputs & levels & STARTER_MONITOR)
		return STARTER_REASON_MONITORING;
	if (outputs & levels & STARTER_HALT)
		return restraint(starter, STARTER_REASON_STOP_BIT);
	/* The earlier levels were then another connection's. */
	if (starter->reasons.is_first_data && !starter->reasons.is_explicit)
		return STARTER_REASON_RUN_WAS_LOW;
	return before & ~levels & STARTER_MOTIONS ? STARTER_REASON_RUN_FELL
	                                          : STARTER_REASON_RUN_WAS_LOW;
}

enum starter_reason starter_why_no_start(const struct starter *starter, unsigned motion,
                                         unsigned levels)
{
	const struct starter_status *status = &starter->shown;

	if (starter_is_silent(starter))
		return STARTER_REASON_SILENT;
	if (status->tripped || levels & STARTER_USER_TRIP)
		return status->overload_lockout ? STARTER_REASON_TOO_HOT : STARTER_REASON_TRIPPED;
	if (status->in_local)
		return STARTER_REASON_IN_LOCAL;
	if (levels & STARTER_MONITOR)
		return STARTER_REASON_MONITORING;
	if (levels & STARTER_HALT)
		return restraint(starter, STARTER_REASON_STOP_BIT);
	if (motion & (motion - 1))
		return STARTER_REASON_TWO_MOTIONS;
	if (levels & STARTER_SET_1 && levels & STARTER_SET_2)
		return STARTER_REASON_TWO_SETS;
	if (!status->running && !status->ready && !status->heating && !status->holding)
		return status->overload_lockout ? STARTER_REASON_TOO_HOT : STARTER_REASON_NOT_READY;
	if (levels & STARTER_QUICK)
		return restraint(starter, STARTER_REASON_QUICK_BIT);
	if (starter_own_motion(starter) & ~(motion | STARTER_STANDSTILL_MOTIONS))
		return STARTER_REASON_OTHER_MOTION;
	if (status->running)
		return motion & STARTER_RUNS ? STARTER_REASON_OTHER_WAY
		                             : STARTER_REASON_OTHER_MOTION;
	return STARTER_REASON_UNKNOWN;
}

void starter_note_io(struct starter *starter, unsigned levels, unsigned fresh, bool seems_fresh)
{
	const struct starter_control *control = &starter->control;
	const unsigned motions = levels & control->io.owned & STARTER_MOTIONS;
	const bool rises = motions & control->io.armed;
	const bool is_let_go = control->levels & ~levels & (STARTER_HALT | STARTER_MONITOR);

	if (!motions || !(rises || seems_fresh || is_let_go))
		return;
	if (levels & STARTER_MONITOR)
		starter_note_unheeded(starter, STARTER_REASON_MONITORING);
	else if (fresh)
		return;
	else if (starter->policy.ties_hold && (motions & STARTER_RUNS) == STARTER_RUNS)
		starter_note_unheeded(starter, STARTER_REASON_TWO_MOTIONS);
	else
		starter_note_unheeded(starter,
		                      rises ? STARTER_REASON_STROBE_BARS : STARTER_REASON_HELD_RUN);
}
