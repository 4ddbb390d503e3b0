/*
 * From the network's levels to the starter's commands. Private to lib/starter. Those that queue
 * work return a bit for each slot that they have filled.
 */
#ifndef STARTER_COMMAND_H
#define STARTER_COMMAND_H

#include "starter/starter.h"

/* The same for starter_status.high_bits. */
unsigned starter_motions_of_bits(unsigned high_bits);

bool starter_may_start(const struct starter *starter, unsigned motion, unsigned levels);
/* Adds the notice that says why the start is refused. */
void starter_refuse_start(struct starter *starter);

unsigned starter_queue_start(struct starter *starter, unsigned motion, uint64_t now_us);
unsigned starter_queue_reset(struct starter *starter, bool any_cause, uint64_t now_us);
/* Sends the relays, the emergency mode and the switch to remote among `changed`. */
unsigned starter_queue_levels(struct starter *starter, unsigned changed, uint64_t now_us);
/* The connection that gave these levels, and any analog output, has ended. */
void starter_let_go_of_levels(struct starter *starter, unsigned levels);

#endif
