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

/* The inputs and the current. Call it after the judge, so that no incident shows its own effects.
 */
void recorder_take_readings(struct recorder *recorder, struct node *node);

#endif
