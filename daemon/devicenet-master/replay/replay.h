/* Plays a plan's steps against a node, and reports how its replies differ from the recorded ones.
 */
#ifndef DEVICENET_MASTER_REPLAY_REPLAY_H
#define DEVICENET_MASTER_REPLAY_REPLAY_H

#include "devicenet-master/client/client.h"
#include "devicenet-master/replay/plan.h"

struct replay {
	const struct plan *plan;
	uint8_t recorded; /* the node in the log */
	uint8_t mac_id;   /* the node on the bus */
	bool force;       /* sends commands even to another product */
	struct client *client;
	FILE *out;
};

/* True if the node matches. It is released afterwards, unless the client has halted. */
bool replay_node(const struct replay *replay);

#endif
