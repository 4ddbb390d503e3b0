/* Answering one request of the control socket, a record at a time. */
#ifndef DEVICENETD_CONTROL_ANSWER_H
#define DEVICENETD_CONTROL_ANSWER_H

#include <jansson.h>

#include "devicenetd/control/operator.h"
#include "devicenetd/control/selection.h"
#include "devicenetd/reload.h"

enum control_step {
	CONTROL_STEP_WAIT, /* there is no record yet; ask again soon, even if the client has left */
	CONTROL_STEP_IDLE, /* likewise; ask again after `wake`, or a new line in the log */
	CONTROL_STEP_MORE,
	CONTROL_STEP_LAST,
};

enum control_result {
	CONTROL_RESULT_OK,
	CONTROL_RESULT_FAILED,
	CONTROL_RESULT_USAGE,
};

struct control_answer {
	/* The caller sets these, and zeroes the rest. */
	struct host *host;
	struct reload *reload;
	struct control_request request;
	void (*wake)(void *context); /* must not call back at once */
	void *context;
	const struct selected *node;  /* for a verb that needs one; a reload may replace it */
	const struct selection *only; /* for status and events; NULL for all */

	bool has_caught_up; /* with the log that it follows */
	uint64_t cursor;    /* how far the answer has come, in the verb's own terms */
	struct operator_task task;
	struct tracer *tracer;
};

/* Unless it says to wait, gives a record to release, which is NULL if memory is short. */
enum control_step control_answer_step(struct control_answer *answer, json_t **record,
                                      uint64_t now_us);

/* Also takes an answer that is all zeros. */
void control_answer_close(struct control_answer *answer);

/* The last record of an answer. */
json_t *control_result(enum control_result result, const struct problem *words);

#endif
