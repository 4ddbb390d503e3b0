/*
 * What the daemon has said lately, shared by all visitors, and what to ask it next. However many
 * look, it is asked for one topic at a time, with a rest between, and for none more than once a
 * second. While nobody looks, it is asked nothing.
 */
#ifndef DEVICENETCTL_SERVE_CACHE_H
#define DEVICENETCTL_SERVE_CACHE_H

#include <stdint.h>

#include "devicenetctl/serve/reading.h"

#define CACHE_FRESH_US 1000000
#define CACHE_REST_US 50000

struct cache_topic {
	char node[NODE_NAME_SIZE]; /* empty for the status */
	struct reading reading;
	uint64_t fresh_until_us;
	uint64_t turn; /* in the queue for the daemon, or 0 if nobody waits for it */
};

/* It starts as all zeros. */
struct cache {
	struct cache_topic status, nodes[GATEWAY_SLOTS];
	struct cache_topic *asked; /* NULL unless the daemon is being asked */
	uint64_t rest_until_us, turns;
};

/*
 * The status, or with a name the details of that node. NULL means: look again after the next
 * cache_store(). Only a name that the daemon itself has listed is ever passed on to it.
 */
const struct reading *cache_look(struct cache *cache, const char *node, uint64_t now_us);

/* When cache_take() will have a topic, or UINT64_MAX. */
uint64_t cache_deadline(struct cache *cache);

/* The topic to ask for now, or NULL. */
const struct cache_topic *cache_take(struct cache *cache, uint64_t now_us);

/* Takes over the answer for the topic that was taken. */
void cache_store(struct cache *cache, const struct reading *reading, uint64_t now_us);

void cache_close(struct cache *cache);

#endif
