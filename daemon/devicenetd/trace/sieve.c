#include "devicenetd/trace/sieve.h"

#include <string.h>

/* SIEVE_REQUESTS if there is none. */
static size_t find(const struct sieve *sieve, const struct modbus_request *request)
{
	for (size_t i = 0; i < sieve->count && i < SIEVE_REQUESTS; i++) {
		const struct modbus_request *known = &sieve->memories[i].request;

		if (known->write == request->write && known->span.count == request->span.count &&
		    modbus_span_contains(&known->span, &request->span))
			return i;
	}
	return SIEVE_REQUESTS;
}

const struct sieve_memory *sieve_recall(const struct sieve *sieve,
                                        const struct modbus_request *request)
{
	const size_t index = find(sieve, request);

	return index < SIEVE_REQUESTS ? &sieve->memories[index] : NULL;
}

static bool moves_by_itself(enum starter_point point)
{
	return starter_points[point].kind == STARTER_KIND_MEASUREMENT || point == POINT_CLOCK;
}

/* Sets the bits that the entry looks at. */
static void mark(const struct modbus_entry *entry, uint16_t *words)
{
	modbus_field_put(&entry->field, words,
	                 modbus_field_get(&entry->field, words) |
	                         (entry->mask ? entry->mask : UINT32_MAX));
}

/*
 * Bits that the map does not name count too, because they may say why a starter does not start. But
 * a whole register without a name, read along with meters, is most likely a meter.
 */
static bool differs_beyond_meters(const struct modbus_map *map, const struct modbus_span *span,
                                  const uint16_t *words, const uint16_t *before)
{
	uint16_t meters[MODBUS_BIT_READ_LIMIT] = { 0 }, others[MODBUS_BIT_READ_LIMIT] = { 0 };
	bool has_meters = false;

	for (enum starter_point point = 0; point < POINT_COUNT; point++) {
		const struct modbus_entry *entry = &map->entries[point];

		if (!entry->access || !modbus_span_contains(span, &entry->field.span))
			continue;
		has_meters |= moves_by_itself(point);
		mark(entry, (moves_by_itself(point) ? meters : others) +
		                    (entry->field.span.address - span->address));
	}
	for (unsigned i = 0; i < span->count; i++)
		if ((words[i] ^ before[i]) & (others[i] | ~meters[i]) && (others[i] || !has_meters))
			return true;
	return false;
}

bool sieve_is_news(const struct sieve *sieve, const struct modbus_map *map,
                   const struct modbus_transaction *transaction)
{
	const struct modbus_request *request = &transaction->request;
	const struct modbus_reply *reply = &transaction->reply;
	const struct sieve_memory *last = sieve_recall(sieve, request);

	if (!last || (request->write && transaction->purpose != POINT_KEEP_ALIVE) ||
	    reply->outcome != last->reply.outcome || reply->exception != last->reply.exception)
		return true;
	if (reply->outcome != MODBUS_ANSWERED)
		return transaction->ended_us - last->shown_us >= SIEVE_REMINDER_US;
	if (request->write)
		return request->words[0] != last->request.words[0];
	return memcmp(reply->words, last->reply.words, request->span.count * sizeof(uint16_t)) !=
	               0 &&
	       differs_beyond_meters(map, &request->span, reply->words, last->reply.words);
}

/* So that a change is shown once, though several reads include its register. */
static void pass_on(struct sieve *sieve, const struct modbus_span *span, const uint16_t *words)
{
	for (size_t i = 0; i < sieve->count && i < SIEVE_REQUESTS; i++) {
		struct sieve_memory *memory = &sieve->memories[i];
		const struct modbus_span *other = &memory->request.span;

		for (unsigned word = 0; modbus_span_overlaps(span, other) && word < span->count;
		     word++) {
			const int place = span->address + (int)word - other->address;

			if (place >= 0 && place < other->count)
				memory->reply.words[place] = words[word];
		}
	}
}

void sieve_remember(struct sieve *sieve, const struct modbus_transaction *transaction)
{
	size_t index = find(sieve, &transaction->request);

	if (!transaction->request.write && transaction->reply.outcome == MODBUS_ANSWERED)
		pass_on(sieve, &transaction->request.span, transaction->reply.words);
	if (index == SIEVE_REQUESTS)
		index = sieve->count++ % SIEVE_REQUESTS;
	sieve->memories[index] = (struct sieve_memory){ transaction->request, transaction->reply,
		                                        transaction->ended_us };
}
