#include "devicenetctl/serve/cache.h"

#include "common/control/client.h"

#include <stdio.h>
#include <string.h>

static const struct reading no_such_node = { .outcome = READING_NO_SUCH_NODE };

/* The daemon's own spelling of the name, or NULL. */
static const char *find_listed(const struct cache *cache, const char *name)
{
	const json_t *node;
	size_t index;

	json_array_foreach (client_find(cache->status.reading.answer, "nodes"), index, node)
		if (name[0] != '\0' && strcmp(client_text(node, "name"), name) == 0)
			return client_text(node, "name");
	return NULL;
}

static struct cache_topic *find_topic(struct cache *cache, const char *name)
{
	for (unsigned i = 0; i < GATEWAY_SLOTS; i++)
		if (name[0] != '\0' && strcmp(cache->nodes[i].node, name) == 0)
			return &cache->nodes[i];
	return NULL;
}

/* Takes the place of a node that is gone. NULL if the only such places are still in the queue. */
static struct cache_topic *add_topic(struct cache *cache, const char *name)
{
	for (unsigned i = 0; i < GATEWAY_SLOTS; i++) {
		struct cache_topic *topic = &cache->nodes[i];

		if (topic->turn != 0 || find_listed(cache, topic->node))
			continue;
		snprintf(topic->node, sizeof(topic->node), "%s", name);
		topic->fresh_until_us = 0;
		return topic;
	}
	return NULL;
}

static const struct reading *want(struct cache *cache, struct cache_topic *topic)
{
	if (topic && topic->turn == 0)
		topic->turn = ++cache->turns;
	return NULL;
}

const struct reading *cache_look(struct cache *cache, const char *node, uint64_t now_us)
{
	struct cache_topic *topic = node ? find_topic(cache, node) : NULL;

	if (topic && now_us < topic->fresh_until_us)
		return &topic->reading;
	if (now_us >= cache->status.fresh_until_us)
		return want(cache, &cache->status);
	if (!node || cache->status.reading.outcome != READING_OK)
		return &cache->status.reading;
	node = find_listed(cache, node);
	if (!node)
		return &no_such_node;
	return want(cache, topic ? topic : add_topic(cache, node));
}

/* The status goes first, since every page needs it. */
static struct cache_topic *first_in_queue(struct cache *cache)
{
	struct cache_topic *first = NULL;

	if (cache->status.turn != 0)
		return &cache->status;
	for (unsigned i = 0; i < GATEWAY_SLOTS; i++)
		if (cache->nodes[i].turn != 0 && (!first || cache->nodes[i].turn < first->turn))
			first = &cache->nodes[i];
	return first;
}

uint64_t cache_deadline(struct cache *cache)
{
	return !cache->asked && first_in_queue(cache) ? cache->rest_until_us : UINT64_MAX;
}

const struct cache_topic *cache_take(struct cache *cache, uint64_t now_us)
{
	if (now_us < cache_deadline(cache))
		return NULL;
	cache->asked = first_in_queue(cache);
	return cache->asked;
}

void cache_store(struct cache *cache, const struct reading *reading, uint64_t now_us)
{
	struct cache_topic *topic = cache->asked;

	reading_free(&topic->reading);
	topic->reading = *reading;
	topic->fresh_until_us = now_us + CACHE_FRESH_US;
	topic->turn = 0;
	cache->asked = NULL;
	cache->rest_until_us = now_us + CACHE_REST_US;
	/* All who wait get this failure, so the daemon is not tried again for each of them. */
	if (topic == &cache->status && reading->outcome != READING_OK)
		for (unsigned i = 0; i < GATEWAY_SLOTS; i++)
			cache->nodes[i].turn = 0;
}

void cache_close(struct cache *cache)
{
	reading_free(&cache->status.reading);
	for (unsigned i = 0; i < GATEWAY_SLOTS; i++)
		reading_free(&cache->nodes[i].reading);
}
