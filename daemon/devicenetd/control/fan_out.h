/*
 * Finds the nodes that a request names. For a list, it runs one answer for each node, all at the
 * same time, so a silent starter holds up no other's stop. Their records go out as
 * { "of": NAME, "record": RECORD }, and the last record says whether all have succeeded.
 */
#ifndef DEVICENETD_CONTROL_FAN_OUT_H
#define DEVICENETD_CONTROL_FAN_OUT_H

#include "devicenetd/control/answer.h"

/* Starts as { 0 }. */
struct fan_out {
	struct selection *selection;
	struct fan_out_part *parts; /* one for each selected node, or NULL */
	size_t failures;
};

/* These stand in for control_answer_step() and control_answer_close(). */
enum control_step fan_out_step(struct fan_out *fan, struct control_answer *answer, json_t **record,
                               uint64_t now_us);
void fan_out_close(struct fan_out *fan, struct control_answer *answer);

#endif
