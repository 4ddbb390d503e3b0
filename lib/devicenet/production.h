/* I/O messages that the node begins: change of state and cyclic, with their acknowledgements. */
#ifndef DEVICENET_PRODUCTION_H
#define DEVICENET_PRODUCTION_H

#include "devicenet/state.h"

/* Gives the Acknowledge Handler its defaults. */
void dn_production_init(struct dn_node *node);

/* Makes the next run send the inputs, even if they have not changed. */
void dn_production_begin(struct dn_node *node, uint64_t now_us);

void dn_production_receive_ack(struct dn_node *node, const struct dn_frame *frame, uint64_t now_us);
uint64_t dn_production_run(struct dn_node *node, uint64_t now_us);

#endif
