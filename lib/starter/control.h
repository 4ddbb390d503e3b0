/*
 * The safety rules, for every profile and backend. devicenetd(8) states them for users.
 * Private to lib/starter. Each file calls only those below it:
 *
 *   backend.c     what the backend takes and tells; the passing of time
 *   starter.c     reads and writes of points
 *   control.c     judges what the network says: rules 1 to 3
 *   command.c     turns its levels into commands
 *   debt.h        what the starter is owed, and what has failed: rules 4 and 7
 *   status.c      what may be shown: rule 5
 *   jobs.c        the requests that wait for the backend
 *   reason.c      notes why a motor is stopped or not started, and decides nothing
 *
 * Rule 8 is the scheduler's, in modbus/line.c.
 */
#ifndef STARTER_CONTROL_H
#define STARTER_CONTROL_H

#include "starter/starter.h"

void starter_control_init(struct starter *starter);
uint64_t starter_control_advance(struct starter *starter, uint64_t now_us);

/* The starter has just tripped or fallen silent. */
void starter_control_interrupted(struct starter *starter, uint64_t now_us);

/* Its first status after a silence has just come. */
void starter_control_contact(struct starter *starter, uint64_t now_us);

#endif
