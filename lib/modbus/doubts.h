/*
 * The requests that a unit has left unanswered, and may answer yet.
 *
 * RTU has no transaction number, and no wait proves that a reply will not come. But a unit answers
 * in order, and a reply shows the shape of its request. So a reply is believed only if no
 * unanswered request has its shape, and any reply rules out replies to the requests before its
 * own. To clear a doubt, ask something harmless of another shape first. Even if that is in doubt
 * too, each reply accounts for one request, so asking again gets through them all.
 */
#ifndef MODBUS_DOUBTS_H
#define MODBUS_DOUBTS_H

#include "modbus/rtu.h"

/* A reply that is later still is assumed never to come. */
#define MODBUS_DOUBT_LIFETIME_US 10000000
/* More than a silent unit is sent in that time, which is a stop and a read every 250 ms. */
#define MODBUS_DOUBT_LIMIT 96

struct modbus_doubts {
	struct modbus_doubt {
		struct modbus_shape shape;
		uint64_t ended_us;
	} list[MODBUS_DOUBT_LIMIT]; /* oldest first */
	size_t count;
	bool met_exception; /* the last doubtful reply was one, so it showed only its function */
};

bool modbus_doubts_cover(const struct modbus_doubts *doubts, const struct modbus_request *request,
                         uint64_t now_us);

/* Learns from the end of a transaction, and makes its outcome MODBUS_DOUBTFUL if it is. */
void modbus_doubts_judge(struct modbus_doubts *doubts, const struct modbus_request *request,
                         struct modbus_reply *reply, uint64_t now_us);

#endif
