/*
 * A line with Modbus starters on it, each the backend of a starter model. Bytes and the time go
 * in; bytes and the next deadline come out.
 *
 * The scheduler keeps safety rule 8. A unit is missing from a missed reply until its next reply.
 * The line goes to the first of these classes that has work, and bounds.h has the figures:
 *
 *   1. Stops that have had no answer yet, to units that are not missing. Running motors go first.
 *   2. Rescues: stops to missing units whose motors may run. They take at most half of the line.
 *   3. Jobs: other commands, stops that were not obeyed, and explicit requests, oldest first.
 *      A poll follows every two of their transactions.
 *   4. Polls, the oldest status first. All the missing units together get one turn in a round.
 *
 * On TCP, class 3 waits until the connection has answered; see stream.h.
 */
#ifndef MODBUS_LINE_H
#define MODBUS_LINE_H

#include "modbus/stream.h"
#include "modbus/unit.h"

/* One that has ended, for a trace. */
struct modbus_transaction {
	const struct modbus_unit *unit;
	enum modbus_work work;
	enum starter_point purpose;  /* of its job; POINT_COUNT for a poll or a probe */
	enum modbus_trouble trouble; /* if it has timed out */
	struct modbus_request request;
	struct modbus_reply reply;
	struct modbus_bytes sent, heard;
	uint64_t began_us, ended_us;
};

struct modbus_line {
	struct modbus_client client;
	struct modbus_stream stream;
	struct modbus_transaction ended; /* the owner sets its unit to NULL once it has seen it */
	struct modbus_unit *units;
	struct modbus_unit *current; /* had the last transaction, or has it */
	/* The reads between the statuses: of watched measurements, and of the rest. */
	struct modbus_rota {
		struct modbus_unit *last;
		unsigned statuses; /* since its read */
	} watched, background;
	uint64_t deadline_us;

	uint64_t began_us; /* of the last transaction */
	bool is_rescue;
	bool may_be_late; /* it is a read or a stop, which does no harm at any time */
	unsigned jobs_in_a_row;
	uint64_t rescue_due_us;
	uint64_t searched_us;   /* the missing units' place among the polls */
	uint64_t search_due_us; /* for those of them that are silent */

	/* The last unit removed. A new unit at its address must not believe late replies to it. */
	uint8_t parted_address;
	struct modbus_doubts parted_doubts;
};

void modbus_line_init(struct modbus_line *line, const struct modbus_wire *wire);

/* Attaches `starter`, and offers it the map's points. All must outlive the line, and not move. */
void modbus_line_add(struct modbus_line *line, struct modbus_unit *unit,
                     const struct modbus_unit_settings *settings, struct starter *starter);

/* A transaction that the unit has in flight runs its course, and counts as unanswered. */
void modbus_line_remove(struct modbus_line *line, struct modbus_unit *unit);

void modbus_line_receive(struct modbus_line *line, const uint8_t *bytes, size_t size,
                         uint64_t now_us);

/*
 * Returns the size of a frame to send now, or 0. Call it after receiving, when a starter has new
 * work, and at `deadline_us`, which it sets. Hand over all received bytes first.
 */
size_t modbus_line_advance(struct modbus_line *line, const uint8_t **frame, uint64_t now_us);

/* A TCP connection has ended, and a new one is being made. Only the request in flight is lost. */
void modbus_line_break(struct modbus_line *line, uint64_t now_us);

/* The port is gone, and every unit is silent. Advance again once it is back. */
void modbus_line_lose(struct modbus_line *line, uint64_t now_us);

#endif
