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
#include "starter/motor_state.h"
#include "starter/reason.h"

/* A measurement older than this is read again before anyone is given it. */
#define STARTER_FRESH_US 250000
/* The pause before a stop, or an output that went unanswered, is sent again. */
#define STARTER_REPEAT_US 250000

/* That may send explicit messages: the addresses of the network. */
#define STARTER_DEVICES 64

/* The levels that the network sets. */
enum starter_output {
	STARTER_RUN = 1 << 0,
	STARTER_RESET = 1 << 1,   /* acts as it rises */
	STARTER_RELAY_1 = 1 << 2, /* and the six bits above it are relays 2 to 7 */
	STARTER_RELAY_2 = 1 << 3,
	STARTER_EMERGENCY = 1 << 9,

	/*
	 * Like run, these start as they rise and stop as they fall. But where the outputs include
	 * STARTER_HALT, that alone stops run and the first four: three-wire control.
	 */
	STARTER_REVERSE = 1 << 10,
	STARTER_MOTOR_1 = 1 << 11,
	STARTER_MOTOR_2 = 1 << 12,
	STARTER_MOTOR_3 = 1 << 13,
	STARTER_JOG_FORWARD = 1 << 14,
	STARTER_JOG_REVERSE = 1 << 15,
	STARTER_CLEAN_AUTO = 1 << 16,
	STARTER_CLEAN_FORWARD = 1 << 17,
	STARTER_CLEAN_REVERSE = 1 << 18,
	STARTER_HEAT = 1 << 19,
	STARTER_HOLD = 1 << 20,

	STARTER_HALT = 1 << 21,  /* stops as it rises, and bars starts */
	STARTER_QUICK = 1 << 22, /* makes a stop a quick one, and bars starts */
	STARTER_SET_1 = 1 << 23, /* the parameter set that run starts with */
	STARTER_SET_2 = 1 << 24,
	STARTER_USER_TRIP = 1 << 25, /* trips as it rises, and bars the reset */
	STARTER_REMOTE = 1 << 26,    /* acts as it rises */
	STARTER_MONITOR = 1 << 27,   /* the writer leaves the motor alone, and is not controlling */

	/* Swaps forward and reverse. It starts nothing, but may turn a running drive round. */
	STARTER_BACKWARD = 1 << 28,
	/* Only a level: the profile holds the network's reference back. */
	STARTER_OWN_SPEED = 1 << 29,
};

#define STARTER_RUNS ((unsigned)(STARTER_RUN | STARTER_REVERSE))
#define STARTER_LATCHED_MOTIONS                                                         \
	((unsigned)(STARTER_RUN | STARTER_REVERSE | STARTER_MOTOR_1 | STARTER_MOTOR_2 | \
	            STARTER_MOTOR_3))
#define STARTER_STANDSTILL_MOTIONS ((unsigned)(STARTER_HEAT | STARTER_HOLD))
#define STARTER_MOTIONS (STARTER_RUN | (2U * STARTER_HOLD - STARTER_REVERSE))

enum starter_action {
	STARTER_ACTION_STOP,
	STARTER_ACTION_TRIP, /* stop, and show a fault until it is reset */
	STARTER_ACTION_NONE,
};

struct starter_policy {
	enum starter_action on_timeout;
	enum starter_action on_idle;
	bool restart_on_held_run;

	/* A profile may set these. */
	uint32_t trip_after_us; /* trip if control is lost for this long; 0 for never */
	bool idle_is_quick;
	bool ties_hold; /* while run and reverse are both on, nothing changes */
	/* A start against the motor's direction is not refused, but goes behind a stop. */
	bool turns_round;
	bool strobe_stands_alone;   /* it needs no I/O connection beside it */
	unsigned strobe_motion;     /* what a bit-strobe starts; 0 for STARTER_RUN */
	bool reset_spares_overload; /* STARTER_RESET leaves an overload trip alone */
};

/* Things that an operator should hear of. They collect in starter.notices until cleared. */
enum starter_notice {
	STARTER_NOTICE_HELD_RUN = 1 << 0,       /* run was high, but not freshly so */
	STARTER_NOTICE_NOT_READY = 1 << 1,      /* a fresh run met a starter that cannot start */
	STARTER_NOTICE_START_FAILED = 1 << 2,   /* the starter refused a start */
	STARTER_NOTICE_CONTROL_LOST = 1 << 3,   /* on_timeout was applied */
	STARTER_NOTICE_IDLE = 1 << 4,           /* on_idle was applied */
	STARTER_NOTICE_OUTPUT_LACKING = 1 << 5, /* an output was set that the backend lacks */
	STARTER_NOTICE_IN_LOCAL = 1 << 6,       /* a fresh run met a starter in local */
	STARTER_NOTICE_START_IGNORED = 1 << 7,  /* a start had no effect, and is withdrawn */
	STARTER_NOTICE_RUN_ENDED = 1 << 8,      /* our motor was stopped at the starter */
	STARTER_NOTICE_STOP_UNCONFIRMED = 1 << 9,
	STARTER_NOTICE_STOP_CONFIRMED = 1 << 10, /* late, after the alarm */
	STARTER_NOTICE_OUTPUT_SLIPPED = 1 << 11, /* starter.slipped says which */
	STARTER_NOTICE_RESET_IGNORED = 1 << 12,
	STARTER_NOTICE_REMOTE_IGNORED = 1 << 13,
	STARTER_NOTICE_EXPIRED = 1 << 14, /* a reset or an access found no time on the line */
	STARTER_NOTICE_TRIP_CUT_SHORT = 1 << 15, /* a pending trip has become a stop */
	/* A start was never sent, because of: */
	STARTER_NOTICE_START_EXPIRED = 1 << 16,
	STARTER_NOTICE_START_BEHIND_STOP = 1 << 17,
	STARTER_NOTICE_START_LACKS_SPEED = 1 << 18,
	/* Our own trip has not tripped the starter, because: */
	STARTER_NOTICE_TRIP_LACKING = 1 << 19,
	STARTER_NOTICE_TRIP_IGNORED = 1 << 20,
	STARTER_NOTICE_STILL_TURNING = 1 << 21, /* so a start the other way was never sent */
	STARTER_NOTICE_NOT_TURNED = 1 << 22,    /* a change of direction has only stopped it */
	STARTER_NOTICE_WRONG_WAY = 1 << 23,
	STARTER_NOTICE_STRAY_START = 1 << 24,
	STARTER_NOTICE_START_BARRED = 1 << 25, /* starter.reasons says why */
};

enum starter_trouble {
	STARTER_TROUBLE_NONE,
	STARTER_TROUBLE_STOP,    /* the starter has not obeyed a stop within 1 s */
	STARTER_TROUBLE_COMMAND, /* the last start, reset or output did not get through */
};

/* One of the two I/O connections that can command a motor. */
struct starter_source {
	unsigned owned; /* enum starter_output */
	unsigned last;  /* what it last said, or STARTER_IO_* */
	unsigned armed; /* the motions that it has shown low */
	bool is_tied;   /* it last had run and reverse on, and policy.ties_hold */
};

struct starter_control {
	struct starter_source io;
	struct starter_source strobe;
	unsigned levels;     /* as last written, but not by a strobe */
	unsigned written;    /* those that have been written at all */
	unsigned offered;    /* those that can be carried out */
	unsigned low_unseen; /* motions first written low while the starter was silent */

	unsigned holders; /* the explicit connections that control the motor, one bit each */
	unsigned raised;  /* by the explicit write that is pending */
	unsigned awaited; /* the slots that it waits for */
	/* The motions that each device has raised by explicit writes, and not lowered itself. */
	unsigned held_by[STARTER_DEVICES];

	enum starter_cause own_trip;
	uint64_t trip_due_us;
};

/* What the starter should have. It outlasts every connection, and a reset of the node. */
struct starter_debt {
	struct starter_motor {
		enum motor_state state;
		uint64_t since_us; /* a status that was asked for earlier proves nothing */
		unsigned motion;   /* of the latest start */
		bool is_reverse;   /* that motion, as the motor should have it */
		bool may_run;      /* a start was sent, and no stop has been confirmed since */

		uint64_t start_may_act_us;    /* a start may take effect until then */
		uint64_t stray_write_acts_us; /* likewise; STARTER_NEVER until the next status */
		uint64_t
			distrusts_until_us; /* a run that begins by then may come from that write */
		bool was_cut_short; /* our run has been seen stopping, without a stop from us */
		uint64_t first_start_fails_us; /* if a second start has followed it */
		unsigned found_bits; /* the high_bits of a motor that ran when it was first heard */

		/* Of a drive that has no flag for a stop. */
		uint64_t pace_changed_us; /* by a start or by a lower reference */
		bool is_settled;          /* since then, so it has no reason to slow down */
		bool slows_unasked;

		/* Of the stop that is owed. */
		bool quick;
		bool stop_tried, stop_answered;
		bool stop_falters; /* the starter has missed, refused or ignored the stop */
		bool was_at_speed;
		bool is_overdue;
		uint64_t alarm_us;
	} motor;

	struct starter_level {
		int32_t wanted;
		int32_t fixed; /* if is_fixed; else 0 */
		int32_t held;  /* what the starter made of it, after rounding */
		bool is_given;
		bool is_watched; /* its connection has not ended */
		bool is_fixed;   /* so it needs no connection to be watched */
		bool may_be_on;
		bool is_refused; /* as out of range, so a later try will most likely fail too */
		unsigned slips;  /* how often the starter has taken it, and then held another */
		uint64_t slipped_us;
	} levels[STARTER_OUTPUT_COUNT];

	/* Our own trip, as it is passed on to the starter. */
	struct starter_trip {
		enum {
			TRIP_NONE,
			TRIP_DUE,
			TRIP_SENT,
			TRIP_HELD,
		} state;
		uint64_t sent_us;
		bool was_ignored;
		enum starter_cause cause; /* of the starter's trip, for as long as that is ours */
	} trip;

	unsigned failed;           /* a bit for each command's slot whose last attempt has failed */
	uint64_t failed_us;        /* when a start, a reset or a switch last failed */
	enum starter_slot watched; /* a reset or switch whose effect is awaited, or SLOT_COUNT */
	uint64_t watched_us;
};

/* A debt, as it is handed to another node or process. */
struct starter_owed {
	bool stop, quick;
	bool may_run;     /* so that the scheduler stops this motor before idle ones */
	bool pressing;    /* the motor or an output may be on; if not, the debt is a precaution */
	unsigned outputs; /* bit i: levels[i] is owed to POINT_RELAY_1 + i */
	int32_t levels[STARTER_OUTPUT_COUNT];
};

/* The circumstances of a read or a write. */
struct starter_ask {
	enum starter_client client;
	bool resumed;
	uint16_t number; /* with POINT_NUMBERED */
	uint64_t now_us;
	const void *place;  /* with POINT_REGISTER; it must live as long as the starter */
	uint8_t connection; /* which explicit connection asks; below 32 */
	uint8_t device;     /* whose connection that is; below STARTER_DEVICES */
	bool is_guest;      /* it is not from the master that owns the node */
};

struct starter {
	struct starter_policy policy;
	struct starter_control control;
	struct starter_debt debt;
	struct starter_jobs jobs;
	unsigned notices;
	unsigned slipped; /* bit i: POINT_RELAY_1 + i. Cleared with its notice */
	struct starter_reasons reasons;

	const char *family;
	uint64_t start_within_us;
	uint64_t slack_us;
	uint64_t status_lifetime_us;
	uint64_t status_expires_us; /* STARTER_NEVER while the starter is silent */
	uint64_t silenced_us; /* a status that was asked for earlier does not end the silence */
	struct starter_status reported;
	struct starter_status shown; /* with silence, trouble and our own trip folded in */
	struct starter_fault last_fault;

	uint8_t access[POINT_COUNT];
	bool is_watched[POINT_COUNT];
	unsigned watch_changes; /* counts them, for the backend */
	struct starter_limits {
		int32_t min, max;
	} limits[POINT_COUNT];
	int32_t values[POINT_COUNT];
	uint64_t read_us[POINT_COUNT]; /* STARTER_NEVER for a value that is not known */
};

void starter_init(struct starter *starter, const struct starter_policy *policy);

/* Lets time pass. Returns when it next matters. */
uint64_t starter_advance(struct starter *starter, uint64_t now_us);

/* False if neither the backend nor the log has anything to do, as after most polls. */
static inline bool starter_has_news(const struct starter *starter)
{
	return (starter->jobs.busy | starter->notices) != 0;
}

/* The process image. */

static inline bool starter_is_silent(const struct starter *starter)
{
	return starter->status_expires_us == STARTER_NEVER;
}

static inline bool starter_offers(const struct starter *starter, enum starter_point point)
{
	return starter->access[point] != 0;
}

static inline bool starter_is_fixed(const struct starter *starter, enum starter_point point)
{
	return starter->access[point] & STARTER_FIXED;
}

/* The I/O data shows this point. If it is a measurement, the backend reads it more often. */
void starter_watch(struct starter *starter, enum starter_point point);
void starter_watch_nothing(struct starter *starter);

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

/* The latest value, without asking the starter. False if none came since its last silence. */
static inline bool starter_peek(const struct starter *starter, enum starter_point point,
                                int32_t *value)
{
	if (starter->read_us[point] == STARTER_NEVER)
		return false;
	*value = starter->values[point];
	return true;
}

/* Whether the starter's own fault codes are numbered as `family` numbers them. */
bool starter_is_of_family(const struct starter *starter, const char *family);

/* Changes when a parameter does. */
uint16_t starter_parameter_checksum(const struct starter *starter);

/* Access to points, through the backend. Motions, stops and outputs cannot be written here. */

enum starter_result starter_read(struct starter *starter, enum starter_point point, int32_t *value,
                                 struct starter_ask ask);
enum starter_result starter_write(struct starter *starter, enum starter_point point, int32_t value,
                                  struct starter_ask ask);

/* Control. Every way to move the motor is here, and control.h says where each safety rule is. */

/* The bits of enum starter_output that need this point. */
unsigned starter_levels_of_point(enum starter_point point);

/* An I/O connection that carries these outputs is established, and owns them until it is lost. */
void starter_io_opened(struct starter *starter, unsigned outputs);
void starter_io_news(struct starter *starter, unsigned levels, uint64_t now_us);
void starter_io_idle(struct starter *starter, uint64_t now_us);
void starter_io_lost(struct starter *starter, uint64_t now_us);

/* Nearly every poll repeats the last one, which then costs no call. */
static inline void starter_io_data(struct starter *starter, unsigned levels, uint64_t now_us)
{
	if (levels != starter->control.io.last)
		starter_io_news(starter, levels, now_us);
}

/* Likewise, if the profile has added STARTER_HALT or STARTER_QUICK for a reason of its own. */
static inline void starter_io_data_because(struct starter *starter, unsigned levels,
                                           enum starter_reason restraint, uint64_t now_us)
{
	if (levels == starter->control.io.last)
		return;
	starter->reasons.restraint = restraint;
	starter_io_news(starter, levels, now_us);
	starter->reasons.restraint = STARTER_REASON_UNKNOWN;
}

/*
 * A bit-strobe is a second run input beside the I/O connection: it starts only while that would
 * allow a start, and while it is off it bars the other's.
 */
void starter_strobe_opened(struct starter *starter);
void starter_strobe_data(struct starter *starter, bool run, uint64_t now_us);
void starter_strobe_idle(struct starter *starter, uint64_t now_us);
void starter_strobe_lost(struct starter *starter, uint64_t now_us);

/* An analog output or the speed reference, saturated. Give it before the start that needs it. */
void starter_set_analog(struct starter *starter, enum starter_point output, int32_t value,
                        uint64_t now_us);

static inline const struct starter_level *starter_reference(const struct starter *starter)
{
	return &starter->debt.levels[POINT_SPEED_REFERENCE - POINT_RELAY_1];
}

/* What has become of the latest value of that output. */
static inline enum starter_result starter_analog_result(const struct starter *starter,
                                                        enum starter_point output)
{
	return starter->jobs.slots[starter_output_slot(output)].result;
}

/* Whether I/O keeps an explicit write of these levels out. */
bool starter_is_owned(const struct starter *starter, unsigned outputs, unsigned levels);

/* An explicit write. It is done once the starter has taken it; a failed one raises nothing. */
enum starter_result starter_set_outputs(struct starter *starter, unsigned outputs, unsigned levels,
                                        struct starter_ask ask);

/* Every connection that has written to a run command since the start counts as controlling. */
void starter_explicit_lost(struct starter *starter, unsigned connection, uint64_t now_us);

/* Stops the motor and resets its faults, whoever controls it. Only a guest must yield to I/O. */
enum starter_result starter_stop_and_reset(struct starter *starter, struct starter_ask ask);

/* These act whatever the outputs are and whatever the trip's cause, and nobody waits for them. */
void starter_halt(struct starter *starter, uint64_t now_us);
void starter_quick_halt(struct starter *starter, uint64_t now_us);
void starter_reset_trip(struct starter *starter, uint64_t now_us);

/* The node has been shut down for good. Nobody will trip it later, so a pending trip stops now. */
void starter_leave(struct starter *starter, uint64_t now_us);

/* Forgets the levels and our own trip, as at start-up. What is owed stays owed. */
void starter_restart_control(struct starter *starter, uint64_t now_us);

/* What the starter is owed. */

/* True if the motor is not driven and no start is under way. */
bool starter_is_stopped(struct starter *starter, uint64_t now_us);

/* The motion that the starter has from us, or is about to be given; else 0. */
static inline unsigned starter_own_motion(const struct starter *starter)
{
	return starter->debt.motor.state >= MOTOR_START_BEHIND_STOP ? starter->debt.motor.motion
	                                                            : 0;
}

/* For a silent starter, this goes by its last status and the commands sent since. */
static inline bool starter_may_run(const struct starter *starter)
{
	return starter->debt.motor.may_run || starter_status_is_energised(&starter->reported);
}

static inline bool starter_owes_stop(const struct starter *starter)
{
	return starter_jobs_busy(&starter->jobs, SLOT_STOP);
}

/* True if a stop is owed and has not been sent even once. */
static inline bool starter_stop_is_untried(const struct starter *starter)
{
	return starter_owes_stop(starter) && !starter->debt.motor.stop_tried;
}

/* True if a stop is owed, and it is too early to tell whether the starter obeys. */
static inline bool starter_stop_is_undecided(const struct starter *starter)
{
	return starter_stop_is_untried(starter) ||
	       (starter_owes_stop(starter) && !starter->debt.motor.is_overdue &&
	        !starter_is_silent(starter));
}

/* True if our own trip has still to be sent to a starter that could take it now. */
static inline bool starter_trip_is_unsent(const struct starter *starter)
{
	return starter_jobs_busy(&starter->jobs, SLOT_TRIP) && !starter->debt.trip.was_ignored;
}

static inline enum starter_trouble starter_trouble(const struct starter *starter)
{
	if (starter->debt.motor.is_overdue)
		return STARTER_TROUBLE_STOP;
	return starter->debt.failed ? STARTER_TROUBLE_COMMAND : STARTER_TROUBLE_NONE;
}

/*
 * What must still be done when the network is gone: a stop, and the outputs that are to be switched
 * off or lowered. Nothing is switched on or raised for a master that may no longer want it.
 */
bool starter_is_in_debt(const struct starter *starter);
struct starter_owed starter_owed(const struct starter *starter);

/* Call it once the backend has offered its points. */
void starter_inherit(struct starter *starter, const struct starter_owed *owed, uint64_t now_us);

#endif
