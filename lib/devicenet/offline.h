/* The offline connection set: a tool finds a node that a duplicate MAC ID has faulted, and moves
 * it. */
#ifndef DEVICENET_OFFLINE_H
#define DEVICENET_OFFLINE_H

#include "devicenet/state.h"

/* A frame with DN_ID_FAULTED_REQUEST. dn_offline_run() must follow. */
void dn_offline_receive(struct dn_node *node, const struct dn_frame *frame, uint64_t now_us);
uint64_t dn_offline_run(struct dn_node *node, uint64_t now_us);

#endif
