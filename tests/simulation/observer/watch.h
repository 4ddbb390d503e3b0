/* The observer's books, and how its parts call each other. */
#ifndef TESTS_SIMULATION_WATCH_H
#define TESTS_SIMULATION_WATCH_H

#include "simulation/observer/observer.h"
#include "time/compare.h"

#define HAS(signals, name) (((signals)&BIT(SIGNAL_##name)) != 0)
#define MAX_MESSAGE 262
#define RECENT_STATUSES 4
#define ACCOUNTS 7

#define CHOICE_POLL 0x02
#define CHOICE_CHANGE 0x30
#define CHOICE_NO_ACKS 0x40

/* From devicenetd(8) and devicenet-line(7). */
#define START_LIFETIME_US (2 * SECOND)
#define STOP_REPEAT_US (250 * MS)
#define STOP_ALARM_US SECOND
#define REFUSED_PAUSE_US SECOND
#define DOUBT_US (10 * SECOND)
#define SLACK_GAPS 6

enum source {
	SOURCE_POLL, /* instance 2, which also carries the outputs of COS and cyclic */
	SOURCE_STROBE,
	SOURCE_EXPLICIT,
};

/*
 * A reading of a line's clock, which stands still while first stops have the line: the promises
 * put those ahead of everything, and a PLC can ask for any number of them.
 */
struct stamp {
	uint64_t us;
};

struct line_watch {
	const struct cable *cable;
	struct watch *watches[CABLE_UNITS];
	size_t count;
	struct promise promise;
	uint64_t transaction_us; /* the longest, if it times out */
	uint64_t slack_us;       /* what a long gap_ms adds to every time limit */
	uint64_t round_us; /* the worst time between a unit's polls, with commands among them */

	bool is_open;
	uint64_t paused_us, resumes_us; /* the last pause */
	struct stamp resumed;           /* no deadline counts from earlier than this */
	uint64_t urgent_us, urgent_until_us, busy_until_us;
	uint64_t aside_us;   /* of its clock, what the promise of a status's age leaves out */
	struct stamp missed; /* when a timeout last ended */
	const struct watch *last_read; /* if the last request was a read, of this address */
	uint32_t last_address;
	uint64_t owing; /* a bit for each bay that is owed a stop */

	/* The connection, on a network. */
	struct stream {
		uint64_t heard_us;   /* its last byte, or its beginning */
		unsigned unanswered; /* the requests since then */
		/* Of its last request. */
		bool may_have_answered;
		uint64_t ends_us;
	} stream;
};

/* What is half said on the bus. */
struct wire {
	struct message {
		uint8_t bytes[MAX_MESSAGE];
		size_t size;
		int last; /* the fragment byte that the next must follow, or -1 */
	} outputs, body;
	struct request {
		enum {
			REQUEST_NONE,
			REQUEST_NEW,
			REQUEST_PENDING
		} state;
		uint64_t began_us;
		uint8_t service;
		struct path path;
		uint8_t data[MAX_MESSAGE];
		size_t size;
	} connected, unconnected;
	int answers_due; /* to polls */
	struct dn_frame unacknowledged;
};

/* What the network has told a node. A moment orders what happens within one microsecond. */
struct ledger {
	struct ledger_source {
		bool open;
		unsigned carried;
		enum {
			SAID_NOTHING,
			SAID_IDLE,
			SAID_DATA
		} said;
		unsigned last;     /* its last data, on this connection or an earlier one */
		uint64_t moment;   /* of that */
		unsigned seen_low; /* since start-up, a trip, silence or a local stop */
		bool monitors;
		/* While Run and Reverse are both on, and in the data that ends that. */
		bool is_tied;
		unsigned tied_edges;
	} sources[SOURCE_EXPLICIT + 1];
	unsigned levels, raised; /* the latter by the last explicit write */
	bool selects_reverse, is_negative, is_at_zero, is_backward, has_sent_reference;
	unsigned awaits_rest; /* the motions whose permits oppose the motor */
	struct stamp right_way;
	bool has_had_motions;
	bool explicit_controls, explicit_may_control;
	bool loss_may_stop, loss_must_stop;
	bool sync, freeze, own_trip;
	uint64_t tidies_until_us; /* a reset or a switch to remote may go out until then */
	uint64_t may_trip_us, must_trip_us; /* after a loss; else NEVER */
	bool may_be_tripped;                /* the starter, from a cause until no fault is shown */
	struct stamp trip_waits;

	struct permit {
		uint64_t moment; /* 0 for none */
		uint64_t expires_us;
		enum source source;
		enum tally kind;
	} permits[SIGNAL_STOP], parked;
	uint64_t permit_moment; /* of the latest */
	unsigned offered;      /* the motions that have had a permit since the last stop was owed */
	uint64_t start_due_us; /* a start or a word in the log is due by then; else NEVER */

	struct {
		enum signal motion; /* that the node has started, and that may still run */
		uint64_t permit_moment, sent_us, ends_us;
		/* The first of the starts that no status has shown yet. */
		enum signal unseen;
		uint64_t unseen_us;
		bool was_accepted;
		bool served, believed, seen; /* in any status, in one beyond doubt, on the panel */
		bool by_explicit, is_reverse;
		uint64_t ignored_moment; /* of the excuse, if "no effect" is the only one */
	} run;
};

/* How a starter has been answering. */
struct hearing {
	unsigned misses, sure_misses; /* in a row; a late reply leaves the gateway a choice */
	bool was_cut;                 /* its last request, by a reset */
	uint64_t doubted_until_us;
	uint64_t split_until_us; /* after a rejected read, its points are read one by one */
	struct stamp asked, polled, answered_status, ailed, commanded;
	struct stamp returned;        /* its last request while it was missing */
	uint64_t began_us, ends_us;   /* its last transaction */
	uint64_t aside_us, urgent_us; /* the line's, when it was last polled */
	struct stamp worked;          /* the last write or ailment, which reads may follow */

	/* Since the last status that the gateway had to believe. */
	unsigned failures, clean_statuses;
	bool has_cause_for_silence;
	bool was_read; /* by this node */
	uint64_t busy_since_us;

	unsigned statuses[RECENT_STATUSES], status_count;
	unsigned flags; /* as they are now */
	struct stamp changed[FLAG_COUNT];

	struct account {
		uint32_t address;
		uint64_t since_us, paced_until_us;
	} accounts[ACCOUNTS];
	unsigned unread_stops;   /* acknowledged, since it was last read */
	bool has_clamped;        /* the setting, and has answered well since */
	unsigned refusals, told; /* a bit for each exception to a write, and for those in the log */
};

/* The stop that a starter is owed, and those that it may be sent. */
struct debt {
	bool owed;
	bool is_asked_for;   /* and never sent, though the motor may be at rest */
	bool is_known;       /* to the gateway, for sure */
	bool is_inherited;   /* from an earlier process */
	bool superseded;     /* by a fresh command, so that it need not be repeated */
	bool is_watched;     /* the motor has obeyed, and is decelerating */
	bool knows_of_start; /* the gateway, of one that a stalled peer may hold */
	bool is_stray;       /* a peer may hold a write, and no status has come since */
	uint64_t distrusts_until_us;
	uint64_t sequence_ends_us; /* of a reset that began at rest */
	bool was_slowing;          /* by the last status that was shown */

	/* What has become of the stops since the last start, or since all was settled. */
	bool tried, answered, acknowledged, was_refused;
	bool awaits_status; /* one has been acknowledged since the last status */
	uint64_t sent_us, answer_moment;

	/* Its deadlines. */
	uint64_t due_us, alarm_us;
	struct stamp waits, last_sent, unproven;
	unsigned rivals; /* the most missing units that have needed a stop meanwhile */

	/* The gateway knows the first for sure, and may think the second. */
	bool runs, may_run;

	/* An excuse lasts until a newer start, or until the motor has rested for a while. */
	bool is_excused;
	uint64_t excuse_moment, excused_us;
	struct stamp unsettled;
	unsigned first_reads, follow_ups; /* transactions around a stop's write */
};

struct level {
	enum {
		LEVEL_FREE,
		LEVEL_OWED,
		LEVEL_KEPT /* it has been held, and the node must restore it */
	} state;
	unsigned wanted, actual;
	bool may_rise, is_raising, was_switched_on, is_given;
	bool is_let_go;  /* its connection or its node has ended, so once held it is left alone */
	bool is_noticed; /* the gateway has read that it has slipped */
	struct stamp waits, told; /* the latter: when the node last showed trouble */
	uint64_t slipped_us;      /* when the starter last changed it by itself */
};

struct watch {
	const struct device *device;
	struct line_watch *line;
	struct place place;
	uint64_t moment, next_us;

	/* These outlast the node. */
	struct hearing hearing;
	struct debt stop;
	struct level levels[OUTPUT_COUNT];
	struct stamp asked; /* the network's last news */
	uint64_t asked_us;

	enum {
		NODE_ABSENT,
		NODE_ON_BUS,
		NODE_OFF_BUS
	} node;
	bool has_heir;
	struct node_settings settings;
	const struct dialect *dialect;
	struct panel panel;
	struct view view;
	struct wire wire;
	struct ledger ledger;
};

static inline void count(const struct watch *watch, enum tally situation, bool has_happened)
{
	run.tallies[situation][watch->dialect - dialects] += has_happened;
}

static inline uint64_t start_lifetime_us(const struct watch *watch)
{
	return START_LIFETIME_US + watch->line->slack_us;
}

static inline uint64_t stop_alarm_us(const struct watch *watch)
{
	return run.now_us + STOP_ALARM_US + watch->line->slack_us;
}

static inline uint64_t busy_tolerance_us(const struct watch *watch)
{
	return time_later(SECOND,
	                  (watch->settings.retries + 1U) * MS * watch->line->cable->timeout_ms);
}

static inline struct stamp line_clock(const struct line_watch *line)
{
	return (struct stamp){ time_later(run.now_us, line->urgent_until_us) - line->urgent_us };
}

static inline struct stamp later(struct stamp a, struct stamp b)
{
	return a.us > b.us ? a : b;
}

static inline uint64_t waited_us(const struct watch *watch, struct stamp since)
{
	const uint64_t now_us = line_clock(watch->line).us;

	return now_us - time_earlier(now_us, later(since, watch->line->resumed).us);
}

static inline void note_news(struct watch *watch)
{
	watch->asked = line_clock(watch->line);
	watch->asked_us = run.now_us;
}

/* wire.c: the node has gone on to other things without an answer. */
void wire_leave_pending(struct watch *watch);

/* links.c: what the node has agreed to. */
void links_allocate(struct watch *watch, uint8_t choice, uint8_t master);
void links_release(struct watch *watch, uint8_t choice);
void links_set(struct watch *watch, enum instance instance, uint8_t attribute, const uint8_t *data,
               size_t size);
void links_reset(struct watch *watch, enum instance instance);
void links_heard(struct watch *watch, enum instance instance);
void links_cut(struct watch *watch, enum tally cause);
uint64_t links_time(struct watch *watch);

/* commands.c. Signals are sets of BIT(). */
void judge_opened(struct watch *watch, enum source which, unsigned carried);
void judge_data(struct watch *watch, enum source which, unsigned signals);
void judge_idle(struct watch *watch, enum source which);
void judge_lost(struct watch *watch, enum source which, enum tally cause);
void judge_node_reset(struct watch *watch);
void judge_leaving(struct watch *watch);
uint64_t judge_time(struct watch *watch);
bool judge_owned(const struct watch *watch, unsigned carried);
/* An explicit write. One that is refused at once still stops the motor, but raises nothing. */
void judge_write(struct watch *watch, unsigned carried, unsigned signals, bool refused);
void judge_written(struct watch *watch, unsigned carried, unsigned signals);
void judge_write_failed(struct watch *watch);
/* A stop or a reset by a service. */
void judge_halt(struct watch *watch);
void judge_may_reset(struct watch *watch);
/* The network is changing on_timeout, or has. */
void judge_fault_mode(struct watch *watch, bool stops, bool settled);
void judge_sync(struct watch *watch, bool on);
void judge_freeze(struct watch *watch, bool on);

/* directions.c. The signals of a poll, with the direction that results as SIGNAL_BACKWARD. */
unsigned directions_take(struct watch *watch, const struct layout *layout, const uint8_t *data);
/* From the network's motion to the motor's, or back. */
enum signal directed(const struct watch *watch, enum signal motion);
/* Returns the runs that a drive may go on with. */
unsigned directions_change(struct watch *watch, unsigned signals);
void directions_permitted(struct watch *watch, unsigned motions);
void directions_exchange(struct watch *watch, const struct exchange *exchange);
void directions_check(struct watch *watch);

/* starts.c */
bool permit_is_good(const struct permit *permit);
/* The motions that have a good one. */
unsigned permits_held(const struct watch *watch);
/* Returns true if one of them was still good. */
bool permits_revoke(struct watch *watch, unsigned motions);
/* After this, only an edge starts the motor. */
void permits_disarm(struct watch *watch);
void starts_exchange(struct watch *watch, const struct exchange *exchange);
void starts_status_served(struct watch *watch, unsigned flags, bool is_sure);
/* A held Run does not undo a stop at the starter. */
void starts_note_local_stop(struct watch *watch);
void starts_failure_told(struct watch *watch);
void starts_status_shown(struct watch *watch, unsigned before, bool was_silent);
void starts_check(struct watch *watch);

/* stops.c */
void stop_excuse(struct watch *watch);
void stop_demand(struct watch *watch, enum tally cause);
/* One that the gateway finds out by itself, and that cancels no newer command. */
void stop_expect(struct watch *watch, enum tally cause);
void stop_forget(struct watch *watch);
void stops_exchange(struct watch *watch, const struct exchange *exchange);
void stops_answered(struct watch *watch, const struct exchange *exchange);
void stops_status_served(struct watch *watch, unsigned flags);
void stops_terminals(struct watch *watch);
void stops_check(struct watch *watch);

/* trips.c */
void trip_excuse(struct watch *watch);
void trips_exchange(struct watch *watch, const struct exchange *exchange);
void trips_status_shown(struct watch *watch, unsigned before);
void trips_check(struct watch *watch);

/* timing.c */
bool may_be_keep_alive(const struct watch *watch, const struct exchange *exchange);
bool is_keep_alive(const struct watch *watch, const struct exchange *exchange);
void timing_exchange(struct watch *watch, const struct exchange *exchange);
void timing_check(struct watch *watch);

/* stream.c */
void stream_begin(struct line_watch *line);
void stream_heard(struct line_watch *line);
void stream_exchange(struct watch *watch, const struct exchange *exchange);

/* outputs.c */
void outputs_want(struct watch *watch, enum output output, unsigned wanted);
/* `signals` has the levels of those in `carried`. */
void outputs_want_signals(struct watch *watch, unsigned carried, unsigned signals);
/* The gateway may drop them, or raise those in `signals`. */
void outputs_release(struct watch *watch, unsigned carried, unsigned signals);
void outputs_let_go(struct watch *watch, unsigned carried);
void outputs_written(struct watch *watch, unsigned signals);
void outputs_setting_accepted(struct watch *watch, unsigned deciamperes);
void outputs_setting_failed(struct watch *watch, uint8_t status, uint64_t began_us);
void outputs_read(struct watch *watch, const struct exchange *exchange);
void outputs_landing(struct watch *watch, const struct exchange *exchange);
void outputs_terminals(struct watch *watch);
void outputs_check(struct watch *watch);

/* status.c */
void judge_inputs(struct watch *watch, unsigned carried, unsigned signals);
void status_exchange(struct watch *watch, const struct exchange *exchange);
void status_terminals(struct watch *watch);
void status_check(const struct watch *watch);

static inline bool motor_runs(const struct watch *watch)
{
	return watch->panel.flags & FLAGS_ENERGISED && !(watch->panel.flags & FLAG_STOPPING);
}

/* line.c */
void line_exchange(struct watch *watch, const struct exchange *exchange);
void line_check(const struct watch *watch);
void line_resume(struct line_watch *line);
/* How many of its units have missed their last reply, in all or with a motor that may run. */
unsigned line_missing(const struct line_watch *line, bool running_only);
/* The longest that a unit that has missed a reply may have to wait for its next request. */
uint64_t line_missing_turn_us(const struct line_watch *line);

#endif
