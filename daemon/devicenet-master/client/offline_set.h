/* The offline connection set (group 4), which reaches nodes that a duplicate MAC ID has faulted. */
#ifndef DEVICENET_MASTER_CLIENT_OFFLINE_SET_H
#define DEVICENET_MASTER_CLIENT_OFFLINE_SET_H

#include "devicenet-master/client/client.h"

#define OFFLINE_MOST_NODES 256
#define OFFLINE_NO_MAC_ID 0xFF

struct faulted_node {
	uint16_t vendor_id;
	uint32_t serial_number;
	uint8_t mac_id; /* where it is faulted, or OFFLINE_NO_MAC_ID */
};

/* Zero it. */
struct offline_set {
	struct client *client;
	bool is_ours;
	struct faulted_node nodes[OFFLINE_MOST_NODES];
	size_t node_count;
	bool overflowed;

	/* What has been heard since the latest request. */
	bool has_rival;
	uint8_t rival;
	bool identified;
	uint64_t identified_at;
	uint8_t asked_mac_id;
	struct faulted_node mover;
	bool mover_checks, mover_is_opposed;
};

/*
 * Only one tool at a time may use the set. From here until offline_leave(), the client answers
 * other tools' claims. All calls return false with a problem, or if the client has halted.
 */
bool offline_claim(struct offline_set *set, struct client *client, struct problem *problem);
void offline_leave(struct offline_set *set);

/* Fills `nodes`. This takes 13 s for each MAC ID that has faulted nodes. */
bool offline_find(struct offline_set *set);
/* Makes the node flash its network LED for some time. */
bool offline_flash(struct offline_set *set, const struct faulted_node *node, uint64_t time_us,
                   struct problem *problem);
/* Gives the node its `mac_id`, if that is free, and checks that it comes on line there. */
bool offline_move(struct offline_set *set, const struct faulted_node *node,
                  struct problem *problem);

#endif
