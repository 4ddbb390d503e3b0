/* What may be shown of a starter's status: safety rule 5. Private to lib/starter. */
#ifndef STARTER_STATUS_H
#define STARTER_STATUS_H

#include "starter/starter.h"

/* Makes `status` starter.reported, and fills in what the starter leaves unsaid. */
void starter_take_status(struct starter *starter, const struct starter_status *status);

/* Recomputes starter.shown. */
void starter_show_status(struct starter *starter);

#endif
