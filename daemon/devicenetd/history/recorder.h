/*
 * Finds what has changed at a node, and keeps that as moments. It looks only when the node has had
 * a turn, which a poll that changes nothing does not give it.
 */
#ifndef DEVICENETD_HISTORY_RECORDER_H
#define DEVICENETD_HISTORY_RECORDER_H

#include "devicenetd/history/moments.h"
#include "gateway/gateway.h"

/* Starts as { 0 }. */
struct recorder {
	struct moments moments;
	struct recorder_side {
		const struct cip_assembly *assembly;
		uint8_t data[CIP_MAX_DATA];
	} input, output;
	const char *starter_state;
	bool in_local, strobe_is_on;
	uint32_t operators_request; /* its generation */
	int32_t current;
	uint64_t current_us;
};

void recorder_hear(struct recorder *recorder, const struct gateway_news *news);

/* Apart from the rest, so that an incident shows the current before it, and not its own effect. */
void recorder_take_current(struct recorder *recorder, const struct starter *starter);

#endif
