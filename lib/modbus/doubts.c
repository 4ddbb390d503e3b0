#include "modbus/doubts.h"

static bool is_live(const struct modbus_doubt *doubt, uint64_t now_us)
{
	return now_us - doubt->last_us < MODBUS_DOUBT_LIFETIME_US;
}

/* The earliest request that a reply can belong to. An exception shows only the function. */
static uint64_t earliest_us(const struct modbus_doubts *doubts, struct modbus_shape shape,
                            bool is_exception, uint64_t now_us)
{
	uint64_t earliest = STARTER_NEVER;

	for (size_t i = 0; i < doubts->count; i++) {
		const struct modbus_doubt *doubt = &doubts->list[i];

		if (is_live(doubt, now_us) && doubt->shape.function == shape.function &&
		    (is_exception || doubt->shape.detail == shape.detail) &&
		    doubt->first_us < earliest)
			earliest = doubt->first_us;
	}
	return earliest;
}

bool modbus_doubts_cover(const struct modbus_doubts *doubts, const struct modbus_request *request,
                         uint64_t now_us)
{
	return earliest_us(doubts, modbus_rtu_shape(request), false, now_us) != STARTER_NEVER;
}

/* Forgets the requests up to and including the one at `answered_us`, and those that are too old. */
static void settle(struct modbus_doubts *doubts, uint64_t answered_us, uint64_t now_us)
{
	size_t kept = 0;

	for (size_t i = 0; i < doubts->count; i++) {
		struct modbus_doubt doubt = doubts->list[i];

		if (doubt.last_us <= answered_us || !is_live(&doubt, now_us))
			continue;
		if (doubt.first_us <= answered_us)
			doubt.first_us = answered_us + 1;
		doubts->list[kept++] = doubt;
	}
	doubts->count = kept;
}

static void add(struct modbus_doubts *doubts, struct modbus_shape shape, uint64_t now_us)
{
	size_t i = 0;

	while (i < doubts->count && !modbus_shapes_equal(doubts->list[i].shape, shape))
		i++;
	if (i < doubts->count) {
		doubts->list[i].last_us = now_us;
		return;
	}
	i = doubts->count < MODBUS_DOUBT_LIMIT ? doubts->count++ : 0;
	doubts->list[i] = (struct modbus_doubt){ shape, now_us, now_us };
}

void modbus_doubts_judge(struct modbus_doubts *doubts, const struct modbus_request *request,
                         struct modbus_reply *reply, uint64_t now_us)
{
	const struct modbus_shape shape = modbus_rtu_shape(request);
	uint64_t answered_us = 0;

	if (reply->outcome != MODBUS_TIMED_OUT)
		answered_us = earliest_us(doubts, shape, reply->outcome == MODBUS_REJECTED, now_us);
	settle(doubts, answered_us, now_us);
	if (answered_us == STARTER_NEVER)
		return;
	if (reply->outcome != MODBUS_TIMED_OUT)
		reply->outcome = MODBUS_DOUBTFUL;
	add(doubts, shape, now_us);
}
