/*
 * What has happened to each node since the daemon began. A history goes by its node's name, so it
 * outlives a reload that replaces the node. It only observes.
 */
#ifndef DEVICENETD_HISTORY_HISTORY_H
#define DEVICENETD_HISTORY_HISTORY_H

#include "devicenetd/history/curve.h"
#include "devicenetd/history/judge.h"
#include "devicenetd/history/recorder.h"

struct history {
	char name[NODE_NAME_SIZE]; /* empty if it is free */
	struct recorder recorder;
	struct judge judge;
	struct incidents incidents;
	struct curve *curve;
	bool has_curve, draws_curve;
	bool was_at_rest; /* or slowing down */
};

/*
 * Starts as zeros, and must not move. It is laid out so that a page is first touched when something
 * happens: the nodes' first incidents lie together, then their second ones, and so on.
 */
struct histories {
	struct history *of_slot[GATEWAY_SLOTS];
	struct history all[GATEWAY_SLOTS];
	struct curve curves[GATEWAY_SLOTS];
	struct incident incidents[INCIDENTS_CAPACITY][GATEWAY_SLOTS];
};

/* Takes all of the gateway's news. */
void histories_hear(struct histories *histories, const struct gateway *gateway,
                    const struct gateway_news *news);

/* NULL for a lingering node that has had to give its history away. */
static inline const struct history *histories_of(const struct histories *histories,
                                                 const struct node *node)
{
	return histories->of_slot[node->slot];
}

#endif
