/* Explicit connections: their acknowledged fragments, and whose request is served when. */
#ifndef DEVICENET_EXPLICIT_H
#define DEVICENET_EXPLICIT_H

#include "devicenet/state.h"

/* Takes any frame that may belong to an explicit connection. dn_explicit_run() must follow. */
void dn_explicit_receive(struct dn_node *node, const struct dn_frame *frame, uint64_t now_us);

/* Serves requests, and repeats an unacknowledged fragment. */
uint64_t dn_explicit_run(struct dn_node *node, uint64_t now_us);

#endif
