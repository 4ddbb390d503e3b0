/* The requests that need no connection: Allocate and Release in group 2, and UCMM's in group 3. */
#ifndef DEVICENET_UNCONNECTED_H
#define DEVICENET_UNCONNECTED_H

#include "devicenet/state.h"

void dn_unconnected_receive(struct dn_node *node, const struct dn_frame *frame, uint64_t now_us);

#endif
