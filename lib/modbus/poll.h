/*
 * The reads that nobody asks for. Each round goes through its points in address order, with as
 * few reads as the map's blocks allow. If a read of several fields is rejected, they are read one
 * by one for a while, so that a bad register costs only its own point.
 */
#ifndef MODBUS_POLL_H
#define MODBUS_POLL_H

#include "modbus/image.h"
#include "modbus/rtu.h"

enum modbus_round {
	MODBUS_ROUND_STATUS,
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
		bool rejected; /* at any time */
	} points[POINT_COUNT];
	uint64_t merge_again_us;
	uint8_t attempts[MODBUS_ROUND_COUNT];

	/* The read in flight. */
	enum modbus_round round;
	enum starter_point first;

	uint32_t raw[POINT_COUNT]; /* of the status being gathered */
	uint64_t sampled_us;
	bool wants_details;

	unsigned background_count;
	bool swept;                 /* every parameter has been asked for since contact was made */
	enum starter_point enabled; /* its enable register has just read "on" */

	/* A point rejected for the first time, or POINT_COUNT. For the log to clear. */
	enum starter_point newly_rejected;
};

void modbus_poll_init(struct modbus_poll *poll, const struct modbus_map *map);

/* Begins every round anew, as at first contact. */
void modbus_poll_restart(struct modbus_poll *poll);

/* The next read of the status, and of a measurement or parameter. False if the map has none. */
struct modbus_span modbus_poll_status(struct modbus_poll *poll, const struct modbus_map *map,
                                      uint64_t now_us);
bool modbus_poll_background(struct modbus_poll *poll, const struct modbus_map *map,
                            struct modbus_span *span);

/* How that read ended. Tells `starter` what it has learnt. */
enum modbus_poll_news modbus_poll_reply(struct modbus_poll *poll, struct modbus_image *image,
                                        struct starter *starter, const struct modbus_span *span,
                                        const struct modbus_reply *reply, uint64_t now_us);

#endif
