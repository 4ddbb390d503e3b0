/* One starter on a line: its job, its polls and its health. line.c decides whose turn it is. */
#ifndef MODBUS_UNIT_H
#define MODBUS_UNIT_H

#include "modbus/client.h"
#include "modbus/doubts.h"
#include "modbus/fieldbus_task.h"
#include "modbus/job.h"
#include "modbus/poll.h"
#include "starter/starter.h"

/* Before a unit that is busy is asked again. */
#define MODBUS_BUSY_PAUSE_US 50000

struct modbus_unit_settings {
	uint8_t address;
	const struct modbus_map *map;
	uint32_t timeout_us; /* for the unit to think; the time on the wire is added */
	uint8_t retries;
};

/* Whether the unit gives its status. Only its own failures make it silent. */
enum modbus_health {
	MODBUS_UNHEARD,
	MODBUS_ANSWERING,
	MODBUS_SILENT,
};

/* Whether its last request got a reply of any kind. */
enum modbus_presence {
	MODBUS_UNASKED,
	MODBUS_PRESENT,
	MODBUS_MISSING,
};

enum modbus_work {
	MODBUS_WORK_JOB,
	MODBUS_WORK_STATUS,
	MODBUS_WORK_WATCHED, /* measurements that the I/O data shows */
	MODBUS_WORK_BACKGROUND,
};

/* What the line needs to know of a transaction that has ended. */
enum modbus_turn {
	MODBUS_TURN_PLAIN,
	MODBUS_TURN_STATUS,    /* it has completed a status */
	MODBUS_TURN_BUSY,      /* the status must wait */
	MODBUS_TURN_NO_STATUS, /* the unit answers, but does not give one */
	MODBUS_TURN_MISSED,
};

struct modbus_unit {
	struct modbus_unit_settings settings;
	struct starter *starter;
	uint64_t patience_us; /* with busy answers */

	/* For the owner, which clears `told`, and what is news. */
	enum modbus_health health;
	enum modbus_trouble trouble; /* while silent */
	bool told;                   /* the model or the owner has been told something */
	uint64_t slowest_reply_us;   /* as its timeout counts: without the time on the wire */
	struct modbus_failures failures;
	struct modbus_bytes garbled; /* the last reply that could not be understood */
	bool garbled_is_news;
	uint64_t garbled_quiet_us; /* until then, more of them are no news */

	struct modbus_image image;
	struct modbus_poll poll;
	struct modbus_doubts doubts;
	struct modbus_tasks tasks;

	enum {
		MODBUS_NO_JOB,
		MODBUS_MODEL_JOB,
		MODBUS_LOWERING_JOB,
		MODBUS_KEEP_ALIVE_JOB,
	} holds;
	struct modbus_job job;
	enum starter_urgency job_urgency;
	uint8_t job_furthest_step;
	uint8_t job_misses; /* since it reached that step */
	bool knows_before;
	int32_t before;            /* the value of the job's point as it began */
	uint64_t job_due_us;       /* after a pause */
	uint64_t waiting_since_us; /* for its next job to end, or STARTER_NEVER */
	uint64_t job_stalled_us;   /* since when it has been pausing, or STARTER_NEVER */
	uint64_t pulse_ends_us;    /* only a stop may cut a pulse short */
	uint64_t keep_alive_us;    /* when it is due */
	bool kept_alive_last;      /* so the model's work goes next */
	bool stop_doubted;         /* the reply to the last stop was doubtful */
	bool stop_awaits_status;   /* it has been acknowledged */

	enum modbus_work work; /* in flight, or waiting for the probe that is */
	bool in_tasks;         /* it is a part of the request that `tasks` has in hand */
	bool probing;
	struct modbus_request probe;
	bool probe_unanswered;

	enum modbus_presence presence;
	unsigned timeouts;          /* since the last reply that was beyond doubt */
	uint64_t status_stalled_us; /* since when the status has been busy, or STARTER_NEVER */

	/* The line's own. */
	struct modbus_unit *next;
	uint64_t status_due_us;
	uint64_t rescued_us;
};

void modbus_unit_init(struct modbus_unit *unit, const struct modbus_unit_settings *settings,
                      struct starter *starter, const struct modbus_client *client);

/* How urgent its next job is. Lets go of one that is no longer wanted, or is in a stop's way. */
enum starter_urgency modbus_unit_urgency(struct modbus_unit *unit, uint64_t now_us);

/* Whether the job in hand is a stop. */
bool modbus_unit_is_stopping(const struct modbus_unit *unit);

static inline bool modbus_unit_has_fresh_word(const struct modbus_unit *unit, uint64_t now_us)
{
	return unit->holds != MODBUS_NO_JOB && now_us < unit->job.word_expires_us;
}

/* The next transaction of that work. False if there turns out to be none. */
bool modbus_unit_next(struct modbus_unit *unit, enum modbus_work work,
                      struct modbus_request *request, uint64_t now_us);

/* How the client's transaction has ended. */
enum modbus_turn modbus_unit_reply(struct modbus_unit *unit, const struct modbus_client *client,
                                   struct modbus_reply *reply, uint64_t now_us);

/* Ends the job in hand, if there is one, as unanswered. */
void modbus_unit_drop_job(struct modbus_unit *unit, uint64_t now_us);

/* The port is gone. What the unit is like when it returns is not known. */
void modbus_unit_lose(struct modbus_unit *unit, uint64_t now_us);

#endif
