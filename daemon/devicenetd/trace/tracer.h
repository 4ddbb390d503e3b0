/*
 * One client's trace of one node. Transactions wait here as they came, and are put into words only
 * when the client has room. What does not fit is counted and dropped, so the line never waits.
 */
#ifndef DEVICENETD_TRACE_TRACER_H
#define DEVICENETD_TRACE_TRACER_H

#include "devicenetd/trace/sieve.h"

#define TRACER_CAPACITY 256

struct traced {
	struct modbus_transaction transaction; /* its `unit` may be gone */
	uint64_t began_wall_us;
	bool has_before; /* the same read was last shown with these words */
	uint16_t before[MODBUS_BIT_READ_LIMIT];
};

struct tracer {
	struct tracer **list, *next; /* `list` is NULL once the node is gone */
	bool shows_all;
	void (*wake)(void *context);
	void *context;

	struct sieve sieve;
	struct traced queue[TRACER_CAPACITY];
	size_t first, count;
	uint64_t dropped; /* since the last in the queue; the reader clears it when that is empty */
};

/* Joins a node's list, which starts as NULL. `wake` tells of news. NULL if memory is short. */
struct tracer *tracer_open(struct tracer **list, bool shows_all, void (*wake)(void *context),
                           void *context);

/* Takes NULL. */
void tracer_close(struct tracer *tracer);

/* NULL if none waits. It is good until the next tracers_note(). */
const struct traced *tracer_take(struct tracer *tracer);

void tracers_note(struct tracer *list, const struct modbus_map *map,
                  const struct modbus_transaction *transaction);

/* The node is going. */
void tracers_dismiss(struct tracer **list);

#endif
