/*
 * The reads that nobody asks for. Each round goes through its points in address order, with as
 * few reads as the map's blocks allow. If a read of several fields is rejected, they are read one
 * by one for a while, so that a bad register costs only its own point.
 */
#ifndef MODBUS_POLL_H
#define MODBUS_POLL_H

#include "modbus/image.h"
#include "modbus/rtu.h"

/* One for each point of the status, one for the word of the stop, and one for thermal. */
#define MODBUS_POLL_MOST_STATUS_READS (POINT_FAULT_CODE - POINT_READY + 3)

enum modbus_round {
	MODBUS_ROUND_STATUS,
	MODBUS_ROUND_WATCHED,
	MODBUS_ROUND_MEASUREMENTS,
	MODBUS_ROUND_PARAMETERS,
	MODBUS_ROUND_COUNT,
};

enum modbus_poll_news {
	MODBUS_POLL_NOTHING,
	MODBUS_POLL_STATUS,   /* a whole status has been reported */
	MODBUS_POLL_NO_STATUS /* running or tripped cannot be read */
};

struct modbus_poll {
	struct modbus_poll_point {
		enum modbus_round round; /* MODBUS_ROUND_COUNT if it is in none */
		bool due;
		bool alone;
		bool watched;
		bool was_raised; /* a motion, since the last stop */
		bool is_doubted; /* that stop should have lowered its bit */
	} points[POINT_COUNT];
	uint64_t merge_again_us;
	uint8_t attempts[MODBUS_ROUND_COUNT];
	uint8_t most_attempts;

	/* The read in flight. */
	enum modbus_round round;
	enum starter_point first;

	uint32_t raw[POINT_COUNT]; /* of the status being gathered */
	uint64_t sampled_us;
	bool wants_details;
	bool knows_motions;  /* their bits have been read since contact was made */
	bool missed_motions; /* in this status, the unit was too busy to give one of them */

	bool has_watched;
	unsigned watch_changes; /* the starter's, when the rounds were last set by it */

	unsigned background_count;
	bool swept;                 /* every parameter has been asked for since contact was made */
	enum starter_point enabled; /* its enable register has just read "on" */

	enum starter_point rejected; /* what the last reply has given up on, or POINT_COUNT */
};

void modbus_poll_init(struct modbus_poll *poll, const struct modbus_map *map, uint8_t retries);

/* Moves the measurements that the starter watches to their own round. No read is in flight. */
void modbus_poll_follow_watched(struct modbus_poll *poll, const struct modbus_map *map,
                                const struct starter *starter);

/* A stop should have lowered every motion's bit. The next status reads those that were high. */
void modbus_poll_forget_motions(struct modbus_poll *poll);

/* A job has written the point. An output is watched from then on. */
void modbus_poll_written(struct modbus_poll *poll, const struct modbus_map *map,
                         enum starter_point point);

/* The reads of one whole status. Returns their number. */
size_t modbus_poll_status_reads(const struct modbus_map *map,
                                struct modbus_request reads[MODBUS_POLL_MOST_STATUS_READS]);

/* Begins every round anew, as at first contact. */
void modbus_poll_restart(struct modbus_poll *poll);

/* The next read: of the status, if `has_watched` of those, and of the rest. False if there is none.
 */
struct modbus_span modbus_poll_status(struct modbus_poll *poll, const struct modbus_map *map,
                                      uint64_t now_us);
struct modbus_span modbus_poll_watched(struct modbus_poll *poll, const struct modbus_map *map);
bool modbus_poll_background(struct modbus_poll *poll, const struct modbus_map *map,
                            struct modbus_span *span);

/* How that read ended: a status that is busy has been waited for already. Tells `starter` what it
 * has learnt. */
enum modbus_poll_news modbus_poll_reply(struct modbus_poll *poll, struct modbus_image *image,
                                        struct starter *starter, const struct modbus_span *span,
                                        const struct modbus_reply *reply, uint64_t now_us);

#endif
