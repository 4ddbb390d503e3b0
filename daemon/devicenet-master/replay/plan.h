/*
 * A log boiled down to the steps that are worth playing. What only repeats is dropped, so the plan
 * of an hour is hardly longer than that of a minute.
 */
#ifndef DEVICENET_MASTER_REPLAY_PLAN_H
#define DEVICENET_MASTER_REPLAY_PLAN_H

#include "devicenet-master/eds/sheet.h"
#include "devicenet-master/replay/digests.h"
#include "devicenet-master/replay/link.h"

#define PLAN_MOST_STEPS 30000
/* A command is a write, or a change of the outputs. */
#define PLAN_MOST_COMMANDS 5000
#define PLAN_LONGEST_PAUSE_US 1000000
#define PLAN_ALL_PAUSES_US 600000000

struct replay_step {
	enum replay_step_kind {
		REPLAY_REQUEST,
		REPLAY_LEFT_OUT, /* a request that is only named */
		REPLAY_INPUT,
		REPLAY_OUTPUT_SIZE,
		REPLAY_OUTPUT,
		REPLAY_PAUSE,
	} kind;
	unsigned line;
	/* The connections that it needs; see struct link. */
	uint8_t held, started;
	bool change_guessed;
	uint64_t link_digest;
	bool is_bridge; /* it repeats a step, and only leads to the connections of a later one */

	struct master_request request;
	struct master_reply reply; /* for I/O, the data is here */
	enum stream_kind stream;
	uint64_t pause_us;
};

struct node_plan {
	struct replay_step *steps;
	size_t step_count, step_room;
	size_t sizes[STREAM_KINDS]; /* of the latest messages */
	/* What has no step. */
	uint64_t outputs_left_out, refusals_left_out, multicasts_left_out, commands_cut;
};

struct plan {
	/* Set these in a zeroed plan. */
	uint64_t wanted;   /* the nodes that get steps */
	bool or_only_node; /* so does the first node that answers, which may be the only one */
	bool with_outputs, with_writes;
	const struct sheet *sheet; /* or NULL */

	uint64_t asked, answering; /* all such nodes of the log */
	unsigned cut_line;         /* commands end here because of a limit, or 0 */
	struct node_plan nodes[MASTER_NODES];
	struct digests known;
};

/* Call plan_free() whether or not this succeeds. */
bool plan_read(struct plan *plan, const struct log_source *source, struct problem *problem);
void plan_free(struct plan *plan);

/* Whether the recorded node gave a matching reply to this request, at this step or another. */
bool plan_has_reply(const struct plan *plan, uint8_t mac_id, const struct replay_step *step,
                    const struct master_reply *reply);

#endif
