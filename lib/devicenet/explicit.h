/* Explicit messages: the unconnected port, and the connection with its acknowledged fragments. */
#ifndef DEVICENET_EXPLICIT_H
#define DEVICENET_EXPLICIT_H

#include "devicenet/state.h"

void dn_explicit_receive_unconnected(struct dn_node *node, const struct dn_frame *frame,
                                     uint64_t now_us);
void dn_explicit_receive(struct dn_node *node, const struct dn_frame *frame, uint64_t now_us);

/* Resumes a pending request, and repeats an unacknowledged fragment. */
uint64_t dn_explicit_run(struct dn_node *node, uint64_t now_us);

#endif
