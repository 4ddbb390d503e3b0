/* What the process image and the safety rules tell each other. Private to lib/starter. */
#ifndef STARTER_CONTROL_H
#define STARTER_CONTROL_H

#include "starter/starter.h"

/* Values of starter_control.io_last that no set of levels has. */
#define STARTER_IO_NOTHING 0x40000000U
#define STARTER_IO_IDLE 0x80000000U

void starter_control_offer(struct starter *starter, enum starter_point point);
void starter_control_taken(struct starter *starter, enum starter_slot slot);
void starter_control_finished(struct starter *starter, enum starter_slot slot,
                              enum starter_result result);

/* The starter has just tripped or fallen silent. */
void starter_control_interrupted(struct starter *starter, uint64_t now_us);
void starter_control_contact(struct starter *starter, uint64_t now_us);
void starter_control_confirm(struct starter *starter, uint64_t sampled_us);

/* Recomputes starter.shown. */
void starter_show_status(struct starter *starter);

#endif
