/* The latest values of the points, with those that are fixed or derived. Private to lib/starter. */
#ifndef STARTER_VALUES_H
#define STARTER_VALUES_H

#include "starter/starter.h"

/* A value that the starter has given, or with STARTER_NEVER one that it no longer gives. */
void starter_values_set(struct starter *starter, enum starter_point point, int32_t value,
                        uint64_t read_us);

/* The starter answers again after a silence, which has hidden the fixed values too. */
void starter_values_show_fixed(struct starter *starter, uint64_t now_us);

#endif
