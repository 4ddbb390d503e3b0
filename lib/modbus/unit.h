/* One starter on a line: its job, its polls and its health. line.c decides whose turn it is. */
#ifndef MODBUS_UNIT_H
#define MODBUS_UNIT_H

#include "modbus/client.h"
#include "modbus/doubts.h"
#include "modbus/job.h"
#include "modbus/mailbox.h"
#include "modbus/poll.h"

struct modbus_unit_settings {
	uint8_t address;
	const struct modbus_map *map;
	uint32_t timeout_us; /* for the unit to think; the time on the wire is added */
	uint8_t retries;
};

enum modbus_health {
	MODBUS_UNHEARD,
	MODBUS_ANSWERING,
	MODBUS_SILENT,
};

enum modbus_work {
	MODBUS_WORK_JOB,
	MODBUS_WORK_STATUS,
	MODBUS_WORK_BACKGROUND,
};

struct modbus_unit {
	struct modbus_unit_settings settings;
	struct starter *starter;

	/* For the owner, which clears `told`. */
	enum modbus_health health;
	enum modbus_trouble trouble; /* while silent */
	bool told;                   /* the model has been told something */
	uint64_t slowest_reply_us;   /* as its timeout counts: without the time on the wire */

	struct modbus_image image;
	struct modbus_poll poll;
	struct modbus_doubts doubts;
	struct modbus_mailbox mailbox;

	enum {
		MODBUS_NO_JOB,
		MODBUS_MODEL_JOB,
		MODBUS_LOWERING_JOB
	} holds;
	struct modbus_job job;
	enum starter_urgency job_urgency;
	uint8_t job_failures;
	bool stop_doubted;   /* the reply to the stop in hand was doubtful */
	bool stop_delivered; /* the last job was a stop, and no status has been read since */

	enum modbus_work work; /* in flight, or waiting for the probe that is */
	bool in_mailbox;       /* it is a part of the request that the mailbox has in hand */
	bool probing;
	struct modbus_request probe;
	bool probe_unanswered;

	/* Since the last reply that was beyond doubt. */
	unsigned timeouts, stop_timeouts;

	/* The line's own. */
	struct modbus_unit *next;
	uint64_t status_due_us;
	unsigned passed_over;
	bool stop_had_turn;
};

void modbus_unit_init(struct modbus_unit *unit, const struct modbus_unit_settings *settings,
                      struct starter *starter, uint64_t status_lifetime_us);

/* How urgent its next job is. Lets go of one that is no longer wanted, or is in a stop's way. */
enum starter_urgency modbus_unit_urgency(struct modbus_unit *unit, uint64_t now_us);

/* The next transaction of that work. False if there turns out to be none. */
bool modbus_unit_next(struct modbus_unit *unit, enum modbus_work work,
                      struct modbus_request *request, uint64_t now_us);

/* How the client's transaction has ended. True if it has completed a status. */
bool modbus_unit_reply(struct modbus_unit *unit, const struct modbus_client *client,
                       struct modbus_reply *reply, uint64_t now_us);

void modbus_unit_silence(struct modbus_unit *unit, enum modbus_trouble trouble, uint64_t now_us);

#endif
