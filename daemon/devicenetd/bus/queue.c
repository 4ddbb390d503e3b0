#include "devicenetd/bus/queue.h"

#include <string.h>

void bus_queue_push(struct bus_queue *queue, const struct bus_entry *entry, uint64_t now_us)
{
	struct bus_entry *entries = queue->entries;

	if (queue->count == BUS_QUEUE_CAPACITY)
		bus_queue_expire(queue, now_us);
	if (queue->count == BUS_QUEUE_CAPACITY) {
		queue->counters->queue_full++;
		if (entry->frame.id >= entries[0].frame.id)
			return;
		memmove(entries, entries + 1, --queue->count * sizeof(*entries));
	}

	size_t place = queue->count++;

	for (; place > 0 && entries[place - 1].frame.id <= entry->frame.id; place--)
		entries[place] = entries[place - 1];
	entries[place] = *entry;
}

const struct bus_entry *bus_queue_peek(struct bus_queue *queue, uint64_t now_us)
{
	for (; queue->count > 0; queue->count--) {
		const struct bus_entry *next = &queue->entries[queue->count - 1];

		if (now_us < next->expires_us)
			return next;
		queue->counters->expired++;
	}
	return NULL;
}

void bus_queue_pop(struct bus_queue *queue)
{
	queue->count--;
}

void bus_queue_expire(struct bus_queue *queue, uint64_t now_us)
{
	size_t kept = 0;

	for (size_t i = 0; i < queue->count; i++)
		if (now_us < queue->entries[i].expires_us)
			queue->entries[kept++] = queue->entries[i];
	queue->counters->expired += queue->count - kept;
	queue->count = kept;
}

void bus_queue_cancel(struct bus_queue *queue, const void *sender)
{
	size_t kept = 0;

	for (size_t i = 0; i < queue->count; i++)
		if (queue->entries[i].sender != sender)
			queue->entries[kept++] = queue->entries[i];
	queue->counters->cancelled += queue->count - kept;
	queue->count = kept;
}

void bus_queue_flush(struct bus_queue *queue)
{
	queue->counters->link_down += queue->count;
	queue->count = 0;
}
