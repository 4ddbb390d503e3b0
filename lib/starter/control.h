/*
 * The safety rules, for every profile and backend. devicenetd(8) states them for users.
 * Private to lib/starter.
 *
 * control.c judges what the network says:
 *   1. A motor starts only on a fresh command.
 *   2. Losing the controlling connection applies on_timeout, and idle applies on_idle.
 *   3. While an I/O connection owns an output, explicit writes to it are refused.
 * command.c and jobs.c carry it out:
 *   4. A stop overtakes all work, cancels a start, and is repeated until confirmed.
 * status.c:
 *   5. A silent starter is shown as faulted, and its run command is withdrawn.
 */
#ifndef STARTER_CONTROL_H
#define STARTER_CONTROL_H

#include "starter/starter.h"

#define STARTER_RELAYS (0x7FU * STARTER_RELAY_1)
#define STARTER_LATCHED_MOTIONS                                                         \
	((unsigned)(STARTER_RUN | STARTER_REVERSE | STARTER_MOTOR_1 | STARTER_MOTOR_2 | \
	            STARTER_MOTOR_3))
#define STARTER_STANDSTILL_MOTIONS ((unsigned)(STARTER_HEAT | STARTER_HOLD))
#define STARTER_MOTIONS (STARTER_RUN | (2U * STARTER_HOLD - STARTER_REVERSE))

/* Values of starter_source.last that no set of levels has. */
#define STARTER_IO_NOTHING 0x40000000U
#define STARTER_IO_IDLE 0x80000000U

/* command.c. Those that queue work return a bit for each slot that they have filled. */
bool starter_may_start(const struct starter *starter, unsigned motion, unsigned levels);
unsigned starter_queue_start(struct starter *starter, unsigned motion, uint64_t now_us);
unsigned starter_queue_stop(struct starter *starter, bool quick, uint64_t now_us);
unsigned starter_queue_reset(struct starter *starter, bool any_cause, uint64_t now_us);
/* Sends the relays, the emergency mode and the switch to remote among `changed`. */
unsigned starter_queue_levels(struct starter *starter, unsigned changed, uint64_t now_us);

/* The motion that the starter has been given, or is about to be. */
unsigned starter_own_motion(const struct starter *starter);

/* Whatever is in SLOT_START will not be carried out, or has not been. */
void starter_drop_start(struct starter *starter, uint64_t now_us);

void starter_control_offer(struct starter *starter, enum starter_point point);
void starter_control_taken(struct starter *starter, enum starter_slot slot);
void starter_control_finished(struct starter *starter, enum starter_slot slot,
                              enum starter_result result, uint64_t now_us);
void starter_control_contact(struct starter *starter, uint64_t now_us);
void starter_control_confirm(struct starter *starter, uint64_t sampled_us);

/* control.c */
void starter_control_init(struct starter *starter);
uint64_t starter_control_advance(struct starter *starter, uint64_t now_us);
/* The starter has just tripped or fallen silent. */
void starter_control_interrupted(struct starter *starter, uint64_t now_us);

/* status.c: recomputes starter.shown. */
void starter_show_status(struct starter *starter);

#endif
