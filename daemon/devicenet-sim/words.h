/* What users type, on the command line and on standard input. Names may be in any letter case. */
#ifndef DEVICENET_SIM_WORDS_H
#define DEVICENET_SIM_WORDS_H

#include "devicenet-sim/server.h"
#include "devicenet-sim/unit.h"

#include <stdio.h>

#define SIM_NUMBER_SIZE 16

/* How to read a number and what to call it. `min` and `max` count 10^-decimals of the unit. */
struct sim_quantity {
	const char *name, *unit;
	unsigned decimals;
	int32_t min, max;
};

extern const struct sim_quantity sim_delay_quantity, sim_noise_quantity;

bool sim_words_number(const char *text, const struct sim_quantity *quantity, int32_t *value,
                      struct problem *problem);
const char *sim_words_format(char text[SIM_NUMBER_SIZE], int32_t value, unsigned decimals);

/* Marks the units of a list such as "1-8,12". */
bool sim_words_units(const char *text, bool chosen[SIM_MAX_UNIT + 1], struct problem *problem);

bool sim_words_point(const char *name, enum starter_point *point, struct problem *problem);
bool sim_words_cause(const char *name, enum starter_cause *cause, struct problem *problem);

/* A point that can be written, and a value for it in engineering units. */
bool sim_words_setting(const char *name, const char *text, enum starter_point *point,
                       int32_t *value, struct problem *problem);

bool sim_words_is_powered(const struct sim_unit *unit, struct problem *problem);

/* sim_write(), with its refusal in words. */
bool sim_words_write(struct sim_unit *unit, enum starter_point point, int32_t value,
                     struct problem *problem);

/* One command's line in a list of them. */
void sim_words_help(FILE *out, const char *name, const char *arguments, const char *help);

#endif
