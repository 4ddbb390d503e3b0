/* What a node tells the network unasked: its heartbeat, and that it is going off line. */
#ifndef DEVICENET_ANNOUNCE_H
#define DEVICENET_ANNOUNCE_H

#include "devicenet/state.h"

enum dn_shutdown_code {
	DN_SHUTDOWN_REMOTE_RESET = 0x0004,
	DN_SHUTDOWN_STOPPED = 0x0200, /* the first vendor-specific code */
};

/* `cause_class` is that of the object responsible, or 0. */
void dn_announce_shutdown(const struct dn_node *node, uint16_t cause_class,
                          enum dn_shutdown_code code, uint64_t now_us);
uint64_t dn_heartbeat_run(struct dn_node *node, uint64_t now_us);

#endif
