/* The commands of standard input. */
#ifndef DEVICENET_SIM_COMMANDS_H
#define DEVICENET_SIM_COMMANDS_H

#include "devicenet-sim/line.h"

#include <stdio.h>

/*
 * Carries out one line, which it takes apart. Its answer ends with a line "ok" or "error: ...".
 * A blank line or a comment gets none.
 */
void sim_commands_run(struct sim_line *line, char *text, FILE *out, uint64_t now_us);

/* The same without that last line. */
bool sim_commands_obey(struct sim_line *line, char *text, FILE *out, uint64_t now_us,
                       struct problem *problem);

/* A line for each command. */
void sim_commands_help(FILE *out);

#endif
