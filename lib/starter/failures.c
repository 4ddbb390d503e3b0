/* The commands that have failed: safety rule 7. */
#include "starter/debt.h"

/* Long enough for monitoring to see a failure; limited, since a PLC may wait for it to end. */
#define FAILURE_SHOWN_US 60000000

void starter_note_failure(struct starter *starter, enum starter_slot slot, uint64_t now_us)
{
	starter->debt.failed |= 1U << slot;
	if (!starter_slot_is_output(slot))
		starter->debt.failed_us = now_us;
}

/* Outputs are repeated until they work. Other commands are not, so their failures expire. */
uint64_t starter_failures_advance(struct starter *starter, uint64_t now_us)
{
	struct starter_debt *debt = &starter->debt;

	if (!(debt->failed & ~OUTPUT_SLOTS))
		return STARTER_NEVER;
	if (now_us < debt->failed_us + FAILURE_SHOWN_US)
		return debt->failed_us + FAILURE_SHOWN_US;
	if (!(starter->control.levels & STARTER_MOTIONS))
		debt->failed &= OUTPUT_SLOTS;
	return STARTER_NEVER;
}
