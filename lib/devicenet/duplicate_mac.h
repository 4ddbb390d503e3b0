/* The duplicate MAC ID check: claiming an address, and defending it. */
#ifndef DEVICENET_DUPLICATE_MAC_H
#define DEVICENET_DUPLICATE_MAC_H

#include "devicenet/state.h"

void dn_check_sent(struct dn_node *node, const struct dn_frame *frame, uint64_t now_us);
void dn_check_receive(struct dn_node *node, const struct dn_frame *frame, uint64_t now_us);
uint64_t dn_check_run(struct dn_node *node, uint64_t now_us);

#endif
