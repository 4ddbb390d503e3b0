/* Frames that wait for the wire, in the order in which arbitration would let them through. */
#ifndef DEVICENETD_BUS_QUEUE_H
#define DEVICENETD_BUS_QUEUE_H

#include "devicenetd/bus/bus.h"

/* Every MAC ID can have 255 bytes of I/O, which are 37 fragments, and three more frames waiting. */
#define BUS_QUEUE_CAPACITY ((size_t)(DN_MAX_MAC_ID + 1) * 40)

struct bus_entry {
	struct dn_frame frame;
	void *sender;
	uint64_t expires_us;
};

/* Starts as all zeros but for `counters`, where each dropped frame is counted. */
struct bus_queue {
	struct bus_counters *counters;
	size_t count;
	struct bus_entry entries[BUS_QUEUE_CAPACITY]; /* the next to leave is last */
};

/* A full queue drops its expired frames, or else the frame that would have left last. */
void bus_queue_push(struct bus_queue *queue, const struct bus_entry *entry, uint64_t now_us);

/* The next frame that has not expired, or NULL. bus_queue_pop() removes it. */
const struct bus_entry *bus_queue_peek(struct bus_queue *queue, uint64_t now_us);
void bus_queue_pop(struct bus_queue *queue);

void bus_queue_expire(struct bus_queue *queue, uint64_t now_us);
void bus_queue_cancel(struct bus_queue *queue, const void *sender);

/* Drops everything, because the link has gone. */
void bus_queue_flush(struct bus_queue *queue);

#endif
