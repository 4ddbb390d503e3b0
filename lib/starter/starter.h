/*
 * The starter model as a profile sees it: a process image, the outputs that the network
 * commands, and access to the starter's points. starter/backend.h is the other side.
 *
 * A call that can answer STARTER_PENDING is repeated with `resumed` set until it answers
 * something else. A call without `resumed` replaces any earlier one.
 */
#ifndef STARTER_STARTER_H
#define STARTER_STARTER_H

#include "starter/backend.h"
#include "starter/jobs.h"

/* A measurement older than this is read again before anyone is given it. */
#define STARTER_FRESH_US 250000

/* The levels that the network sets. Run and reset act on their edges. */
enum starter_output {
	STARTER_RUN = 1 << 0,
	STARTER_RESET = 1 << 1,
	STARTER_RELAY_1 = 1 << 2,
	STARTER_RELAY_2 = 1 << 3,
};

enum starter_action {
	STARTER_ACTION_STOP,
	STARTER_ACTION_TRIP, /* stop, and show a fault until it is reset */
	STARTER_ACTION_NONE,
};

struct starter_policy {
	enum starter_action on_timeout;
	enum starter_action on_idle;
	bool restart_on_held_run;
	bool reset_spares_overload; /* STARTER_RESET leaves an overload trip alone */
};

/* Things that an operator should hear of. They collect in starter.notices until cleared. */
enum starter_notice {
	STARTER_NOTICE_HELD_RUN = 1 << 0,      /* run was high, but not freshly so */
	STARTER_NOTICE_NOT_READY = 1 << 1,     /* a fresh run met a starter that cannot start */
	STARTER_NOTICE_START_FAILED = 1 << 2,  /* the starter refused a start, or did not answer */
	STARTER_NOTICE_CONTROL_LOST = 1 << 3,  /* on_timeout was applied */
	STARTER_NOTICE_IDLE = 1 << 4,          /* on_idle was applied */
	STARTER_NOTICE_OUTPUT_LACKING = 1 << 5 /* an output was set that the backend lacks */
};

struct starter_control {
	unsigned levels;  /* enum starter_output, as last written */
	unsigned written; /* those that have been written at all */
	unsigned io_owned;
	unsigned offered;    /* those that the backend can carry out */
	unsigned io_last;    /* what the I/O connection last said, or STARTER_IO_* */
	unsigned raised;     /* by the explicit write that is pending */
	unsigned awaited;    /* the slots that it waits for */
	bool armed;          /* the I/O connection's run bit has been seen low */
	bool explicit_holds; /* the explicit connection is the controlling one */
	bool commanded;      /* our last word to the starter was start */
	bool start_unseen;   /* and no status has been read since */
	bool stop_taken;     /* our last word was stop, and the starter acknowledged it */
	bool network_trip;
};

struct starter {
	struct starter_policy policy;
	struct starter_control control;
	struct starter_jobs jobs;
	unsigned notices;

	const char *family;
	uint64_t status_lifetime_us;
	uint64_t status_expires_us; /* STARTER_NEVER while the starter is silent */
	struct starter_status reported;
	struct starter_status shown; /* with silence and our own trip folded in */
	struct starter_fault last_fault;

	uint8_t access[POINT_COUNT];
	int32_t values[POINT_COUNT];
	uint64_t read_us[POINT_COUNT]; /* STARTER_NEVER for a value that is not known */
};

void starter_init(struct starter *starter, const struct starter_policy *policy);

/* Lets time pass. Returns when it next matters. */
uint64_t starter_advance(struct starter *starter, uint64_t now_us);

/* The process image. */

static inline bool starter_is_silent(const struct starter *starter)
{
	return starter->status_expires_us == STARTER_NEVER;
}

static inline bool starter_offers(const struct starter *starter, enum starter_point point)
{
	return starter->access[point] != 0;
}

/* Never stale: a silent starter is tripped, not ready and not running. */
static inline const struct starter_status *starter_status(struct starter *starter, uint64_t now_us)
{
	if (now_us >= starter->status_expires_us)
		starter_report_silence(starter, now_us);
	return &starter->shown;
}

/* The present fault, or else the most recent one. */
static inline struct starter_fault starter_latest_fault(const struct starter *starter)
{
	return starter->shown.tripped ? starter->shown.fault : starter->last_fault;
}

/* The latest value, without asking the starter. False if there is none since it last fell silent.
 */
bool starter_peek(const struct starter *starter, enum starter_point point, int32_t *value);

/* Whether the starter's own fault codes are numbered as `family` numbers them. */
bool starter_is_of_family(const struct starter *starter, const char *family);

/* Changes when a parameter does. */
uint16_t starter_parameter_checksum(const struct starter *starter);

/* Access to points, through the backend. Start, stop and the outputs cannot be written here. */

enum starter_result starter_read(struct starter *starter, enum starter_point point, int32_t *value,
                                 bool resumed, uint64_t now_us);
enum starter_result starter_write(struct starter *starter, enum starter_point point, int32_t value,
                                  bool resumed, uint64_t now_us);

/* Control. Every way to move the motor is here, and control.c holds the safety rules. */

/* An I/O connection that carries these outputs is established, and owns them until it is lost. */
void starter_io_opened(struct starter *starter, unsigned outputs);
void starter_io_data(struct starter *starter, unsigned levels, uint64_t now_us);
void starter_io_idle(struct starter *starter, uint64_t now_us);
void starter_io_lost(struct starter *starter, uint64_t now_us);

/* An explicit write. It is done once the starter has taken it; a failed one raises nothing. */
enum starter_result starter_set_outputs(struct starter *starter, unsigned outputs, unsigned levels,
                                        bool resumed, uint64_t now_us);
void starter_explicit_lost(struct starter *starter, uint64_t now_us);

/* Stops the motor and resets its faults, whoever controls it. */
enum starter_result starter_stop_and_reset(struct starter *starter, bool resumed, uint64_t now_us);

/* Asks the starter to reset its trip, whatever the cause and the outputs. Nobody waits for it. */
void starter_reset_trip(struct starter *starter, uint64_t now_us);

/* Forgets all outputs and our own trip, as at start-up. */
void starter_restart_control(struct starter *starter, uint64_t now_us);

/* True if the motor is not driven and no start is under way. */
bool starter_is_stopped(struct starter *starter, uint64_t now_us);

/* True while a stop or a relay's level has yet to be confirmed. */
bool starter_has_unconfirmed_work(const struct starter *starter);

#endif
