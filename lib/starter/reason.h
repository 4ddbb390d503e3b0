/*
 * Why a stop was ordered, or a start was never queued. This only observes: no rule reads it. The
 * first reason stands until the notices are cleared.
 */
#ifndef STARTER_REASON_H
#define STARTER_REASON_H

#include <stdbool.h>

struct starter;

enum starter_reason {
	STARTER_REASON_UNKNOWN, /* another notice may tell */

	/* Of a stop. */
	STARTER_REASON_RUN_FELL,
	STARTER_REASON_RUN_WAS_LOW, /* and somebody else had started the motor */
	STARTER_REASON_STROBE_FELL,
	STARTER_REASON_DIRECTION,
	STARTER_REASON_WRITE_UNDONE,
	STARTER_REASON_RESET_SERVICE,
	STARTER_REASON_CLEARED,
	STARTER_REASON_OWN_TRIP,
	STARTER_REASON_OPERATOR,
	STARTER_REASON_SAME_STARTER,

	/* Of either. */
	STARTER_REASON_STOP_BIT,
	STARTER_REASON_MONITORING,
	STARTER_REASON_UNKNOWN_BIT,
	STARTER_REASON_SELECTION,

	/* Of a refusal. */
	STARTER_REASON_HELD_RUN,
	STARTER_REASON_SILENT,
	STARTER_REASON_TRIPPED,
	STARTER_REASON_IN_LOCAL,
	STARTER_REASON_TOO_HOT,
	STARTER_REASON_NOT_READY,
	STARTER_REASON_QUICK_BIT,
	STARTER_REASON_TWO_MOTIONS,
	STARTER_REASON_TWO_SETS,
	STARTER_REASON_OTHER_MOTION,
	STARTER_REASON_OTHER_WAY,
	STARTER_REASON_LACKING,
	STARTER_REASON_NO_SPEED,
	STARTER_REASON_STROBE_BARS,
	STARTER_REASON_POLL_BARS,
	STARTER_REASON_OWNED,
	STARTER_REASON_NO_SYNC,
	STARTER_REASON_COUNT
};

struct starter_reasons {
	bool has_stop; /* cleared with the notices */
	enum starter_reason stop;
	bool stop_is_explicit;       /* it came by an explicit message */
	enum starter_reason refusal; /* with STARTER_NOTICE_START_BARRED */
	unsigned client;             /* the explicit connection that has last given a command */
	bool is_first_data;          /* the latest I/O data was the first of its connection */

	/* Only during the call that sets them. */
	bool is_explicit;
	enum starter_reason restraint; /* see starter_io_data_because() */
};

/* Call it before the stop is ordered. */
void starter_note_stop(struct starter *starter, enum starter_reason reason);
void starter_note_refusal(struct starter *starter, enum starter_reason reason);

/* A command that is not acted on. That is no refusal if the motor is running anyway. */
void starter_note_unheeded(struct starter *starter, enum starter_reason reason);

/* The rest is private to lib/starter. */

/* These outputs have just been written, and mean a stop. `before` are the earlier levels. */
enum starter_reason starter_why_stop(const struct starter *starter, unsigned outputs,
                                     unsigned before);

/* starter_may_start() has said no. */
enum starter_reason starter_why_no_start(const struct starter *starter, unsigned motion,
                                         unsigned levels);

/* New I/O data, before it is applied. `seems_fresh`: the master may take it for a start. */
void starter_note_io(struct starter *starter, unsigned levels, unsigned fresh, bool seems_fresh);

#endif
