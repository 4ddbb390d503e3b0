/* The running daemon: all the configured nodes on one bus. */
#ifndef DEVICENETD_GATEWAY_H
#define DEVICENETD_GATEWAY_H

#include "devicenetd/member.h"

struct gateway;

/* NULL on a problem. */
struct gateway *gateway_open(sd_event *loop, struct config *config, struct problem *problem);
void gateway_close(struct gateway *gateway);

/*
 * Takes every node off line, which applies on_timeout. The loop is ended once the starters have
 * confirmed their stops, or have had long enough to.
 */
void gateway_shut_down(struct gateway *gateway);
bool gateway_is_shutting_down(const struct gateway *gateway);

/* There are CONFIG_MAX_NODES slots. NULL for one that is empty. */
struct member *gateway_member(struct gateway *gateway, unsigned slot);

/* `node` is one of `config`, and a slot is empty. */
bool gateway_add(struct gateway *gateway, struct config *config, const struct node_config *node,
                 struct problem *problem);

/* The member has been shut down. */
void gateway_remove(struct gateway *gateway, struct member *member);

/* Lets a node that a duplicate MAC ID or a bus-off has silenced try again. */
void gateway_revive(struct gateway *gateway, struct member *member, uint64_t now_us);

struct bus *gateway_bus(const struct gateway *gateway);
enum dn_baud gateway_baud(const struct gateway *gateway);

#endif
