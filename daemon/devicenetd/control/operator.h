/* What an operator may do to a node. Nothing here can start a real motor. */
#ifndef DEVICENETD_CONTROL_OPERATOR_H
#define DEVICENETD_CONTROL_OPERATOR_H

#include "common/control/request.h"
#include "devicenetd/host_node.h"

enum operator_outcome {
	OPERATOR_PENDING, /* call again soon, until it is something else */
	OPERATOR_DONE,
	OPERATOR_FAILED,
};

/* Starts as { 0 }. */
struct operator_task {
	uint64_t began_us;
	bool has_turn;        /* at the starter, which takes one read or write at a time */
	bool revives, resets; /* what a reset has set going */
	int32_t value;        /* what a get or a set has found */
};

/*
 * For the verbs from CONTROL_GET on. `words` comes empty, and tells the outcome unless the value
 * does.
 */
enum operator_outcome operator_act(struct node *node, const struct control_request *request,
                                   struct operator_task *task, struct problem *words,
                                   uint64_t now_us);

/* The latest value of a point, without asking the starter. False if there is none. */
bool operator_peek(struct starter *starter, enum starter_point point, int32_t *value,
                   uint64_t now_us);

#endif
