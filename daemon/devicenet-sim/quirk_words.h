/* The commands for simulated faults. All have one form: NAME [VALUE] [WHICH] [HOW LONG]. */
#ifndef DEVICENET_SIM_QUIRK_WORDS_H
#define DEVICENET_SIM_QUIRK_WORDS_H

#include "devicenet-sim/unit.h"

#include <stdio.h>

struct suggestion;

/* False if no kind has that name. Each name is then offered to `suggestion`. */
bool sim_quirk_words_find(const char *name, enum sim_quirk_kind *kind,
                          struct suggestion *suggestion);

/* Begins or ends a quirk. `words` are those after its name, and end with NULL. */
bool sim_quirk_words_run(struct sim_unit *unit, enum sim_quirk_kind kind, char *const *words,
                         uint64_t now_us, struct problem *problem);

/* The same for a kind that takes a number, for every request and with no end. 0 is none. */
void sim_quirk_words_preset(struct sim_unit *unit, enum sim_quirk_kind kind, int32_t value);

void sim_quirk_words_help(FILE *out);

#endif
