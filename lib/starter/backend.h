/*
 * The starter model as a backend sees it. A backend pulls requests, one at a time, and pushes
 * what it learns. What may be sent, and when it must be sent again, is decided by the model;
 * a backend never starts a motor on its own account.
 */
#ifndef STARTER_BACKEND_H
#define STARTER_BACKEND_H

#include <stdbool.h>
#include <stdint.h>

#include "starter/point.h"

#define STARTER_NEVER UINT64_MAX

/* A start that has had no effect by then is withdrawn, unless the backend allows longer. */
#define STARTER_START_WITHIN_MS 2000

/* The family of a simulated starter, whose own fault codes are those of whichever profile asks. */
#define STARTER_ANY_FAMILY "any"

struct starter;

enum starter_result {
	STARTER_DONE,
	STARTER_PENDING,
	STARTER_UNSUPPORTED, /* the starter has no such point */
	STARTER_READ_ONLY,
	STARTER_BAD_VALUE,
	STARTER_REFUSED, /* not in the starter's present state */
	STARTER_NO_ANSWER,
	STARTER_NOT_OWNER, /* an I/O connection owns that output */
};

enum starter_access {
	STARTER_READABLE = 1 << 0,
	STARTER_WRITABLE = 1 << 1,
	STARTER_IN_HZ = 1 << 2, /* the backend converts the speed reference by max_frequency */
	/* The backend is never asked for these. */
	STARTER_FIXED = 1 << 3,   /* the user has given the value */
	STARTER_DERIVED = 1 << 4, /* it follows from other points */
};

/* In rising order. */
enum starter_urgency {
	STARTER_NO_WORK,
	STARTER_URGENCY_ACCESS, /* someone waits for a read or a write */
	STARTER_URGENCY_COMMAND,
	STARTER_URGENCY_STOP_AGAIN, /* the starter has answered it before, and not obeyed */
	STARTER_URGENCY_STOP,
};

struct starter_request {
	enum starter_point point;
	uint16_t number;   /* with POINT_NUMBERED */
	const void *place; /* with POINT_REGISTER, in the backend's terms */
	bool write;
	int32_t value;
	uint32_t generation; /* lets the model discard the result of a request it has dropped */
};

struct starter_fault {
	enum starter_cause cause;
	uint16_t code; /* the starter's own; 0 if it gives none */
};

/* A field whose point the backend does not offer is left zero. */
struct starter_status {
	bool ready;    /* would take a start; ignored while running */
	bool running;  /* drives the motor: starting, at speed or stopping */
	bool at_speed; /* the ramp has ended */
	bool stopping; /* decelerating or braking */
	bool tripped;
	bool warning;
	bool overload_lockout; /* too hot to start */
	bool in_local;         /* under the control of its keypad */
	bool reversing;
	bool jogging;
	bool heating; /* these two energise a motor that is not running */
	bool holding;
	bool decelerating;          /* a drive slows, for a stop or for a lower reference */
	struct starter_fault fault; /* ignored unless tripped */
	/* 1 << point, for each motion whose bit was high when it was last read. */
	unsigned high_bits;
	bool bits_are_first; /* they have just been read for the first time since a silence */
};

static inline bool starter_status_is_energised(const struct starter_status *status)
{
	return status->running || status->jogging || status->heating || status->holding;
}

/*
 * Called before anything else, and again if the lifetime changes. `family` names the numbering of
 * the starter's own fault codes and must outlive the model. A status older than
 * `status_lifetime_us` counts as silence.
 */
void starter_attach(struct starter *starter, const char *family, uint64_t status_lifetime_us);
void starter_offer(struct starter *starter, enum starter_point point, unsigned access);

/* Offers a value that the starter cannot tell. An output has it until the network gives another. */
void starter_fix(struct starter *starter, enum starter_point point, int32_t value);

/* After all other offers: also offers the points that follow from them. */
void starter_offer_derived(struct starter *starter);

/* For a starter that is slow to start, or whose line adds `slack_us` to every time limit. */
void starter_allow(struct starter *starter, uint64_t start_within_us, uint64_t slack_us);

/* For a starter that takes less of a setting than the point allows. */
void starter_limit(struct starter *starter, enum starter_point point, int32_t min, int32_t max);

/* How urgent the most urgent waiting request is. */
enum starter_urgency starter_urgency(const struct starter *starter, uint64_t now_us);

/* False if there is no work. Every request taken must be finished before the next is taken. */
bool starter_take(struct starter *starter, struct starter_request *request, uint64_t now_us);

/*
 * False once a taken request has been cancelled or has expired. A backend asks before each
 * message that it sends for a request, a retry included, and on false finishes it with any result.
 */
bool starter_wants(const struct starter *starter, const struct starter_request *request,
                   uint64_t now_us);

/*
 * With STARTER_DONE, `value` is what the starter now holds, after any rounding. STARTER_PENDING
 * hands the request back unfinished, to make way for a stop. A start that may have arrived ends
 * as STARTER_NO_ANSWER, and is never sent again; one that surely has not, as another failure.
 */
void starter_finish(struct starter *starter, const struct starter_request *request,
                    enum starter_result result, int32_t value, uint64_t now_us);

/*
 * A value that the backend has read unasked: a measurement, a counter, a parameter or an
 * output. It is ignored while the starter is silent.
 */
void starter_report(struct starter *starter, enum starter_point point, int32_t value,
                    uint64_t now_us);

/* The starter answers, but no longer gives this value. */
void starter_forget(struct starter *starter, enum starter_point point);

/*
 * A whole status. `sampled_us` is when the backend began to ask for it: only a status asked for
 * after a command can confirm that command.
 */
void starter_report_status(struct starter *starter, const struct starter_status *status,
                           uint64_t sampled_us, uint64_t now_us);

/* A request has gone unanswered, or met a busy starter. That is no silence yet. */
void starter_report_miss(struct starter *starter);

/* A write that may start the motor is unanswered, and may act whenever the starter wakes up. */
void starter_report_stray_write(struct starter *starter);

/* The starter has stopped answering, or its line is gone. The next status ends the silence. */
void starter_report_silence(struct starter *starter, uint64_t now_us);

#endif
