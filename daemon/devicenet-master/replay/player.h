/* Shared by the files that play the steps of one node. */
#ifndef DEVICENET_MASTER_REPLAY_PLAYER_H
#define DEVICENET_MASTER_REPLAY_PLAYER_H

#include "devicenet-master/replay/replay.h"

#define PLAYER_UNKNOWN_SIZE SIZE_MAX

struct player {
	const struct replay *replay;
	struct client *client;
	uint8_t mac_id;
	uint64_t bit; /* the node, as a set */
	struct master_node *node;

	uint8_t started;   /* as in struct link */
	uint8_t refused;   /* connections that the node would not give */
	bool tries_cyclic; /* where COS is only a guess */
	size_t output_size;
	bool strobe_has_data;

	bool gave_up, withholds_commands;
	unsigned silences; /* in a row */
	unsigned compared, differences, live_inputs, withheld, left_out;
	struct digests said;
};

enum finding {
	FINDING_DIFFERS,
	FINDING_LIVE,
	FINDING_NOTE,
	FINDING_LEFT_OUT,
};

/* report.c. A line is said once, however often it is found. `line` is of the log, or 0. */
void report_finding(struct player *player, enum finding finding, unsigned line, struct phrase text);
void report_reply(struct player *player, const struct replay_step *step);
void report_left_out(struct player *player, const struct replay_step *step);
void report_input(struct player *player, const struct replay_step *step, size_t size,
                  const struct value *data);
void report_end(struct player *player);

/* connections.c. Gives the node the connections that a step needs, as far as it takes them. */
void player_follow(struct player *player, const struct replay_step *step);
/* Sends a Set of an I/O connection's packet rate, and begins its traffic, idle. */
void player_start(struct player *player, const struct master_request *request);
/* Ends the traffic of connections that the master no longer holds. */
void player_forget_ended(struct player *player);
/* Waits for a node that has been reset. */
void player_await_restart(struct player *player);

#endif
