#include "modbus/doubts.h"

#include <string.h>

static bool is_live(const struct modbus_doubt *doubt, uint64_t now_us)
{
	return now_us - doubt->ended_us < MODBUS_DOUBT_LIFETIME_US;
}

/* The earliest request that a reply fits, or `count`. An exception shows only its function. */
static size_t earliest(const struct modbus_doubts *doubts, struct modbus_shape shape,
                       bool is_exception, uint64_t now_us)
{
	for (size_t i = 0; i < doubts->count; i++) {
		const struct modbus_doubt *doubt = &doubts->list[i];

		if (is_live(doubt, now_us) && doubt->shape.function == shape.function &&
		    (is_exception || doubt->shape.detail == shape.detail))
			return i;
	}
	return doubts->count;
}

bool modbus_doubts_cover(const struct modbus_doubts *doubts, const struct modbus_request *request,
                         uint64_t now_us)
{
	return earliest(doubts, modbus_rtu_shape(request), false, now_us) < doubts->count;
}

static void forget_first(struct modbus_doubts *doubts, size_t count)
{
	doubts->count -= count;
	memmove(doubts->list, doubts->list + count, doubts->count * sizeof(doubts->list[0]));
}

void modbus_doubts_judge(struct modbus_doubts *doubts, const struct modbus_request *request,
                         struct modbus_reply *reply, uint64_t now_us)
{
	const struct modbus_shape shape = modbus_rtu_shape(request);

	/* A converter's exception is not the unit's reply, which may still come. */
	if (!modbus_reply_is_lost(reply)) {
		const size_t answered =
			earliest(doubts, shape, reply->outcome == MODBUS_REJECTED, now_us);

		doubts->met_exception =
			reply->outcome == MODBUS_REJECTED && answered < doubts->count;
		if (answered == doubts->count) {
			doubts->count = 0;
			return;
		}
		forget_first(doubts, answered + 1);
		reply->outcome = MODBUS_DOUBTFUL;
	}
	if (doubts->count == MODBUS_DOUBT_LIMIT)
		forget_first(doubts, 1);
	doubts->list[doubts->count++] = (struct modbus_doubt){ shape, now_us };
}
