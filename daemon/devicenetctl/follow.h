/* What the commands share that print until they are interrupted. */
#ifndef DEVICENETCTL_FOLLOW_H
#define DEVICENETCTL_FOLLOW_H

#include <jansson.h>

/* From now on, Ctrl-C and SIGTERM end the program with success. Flush each record. */
void follow_until_signal(void);

/* On one line. */
void follow_print_json(const json_t *record);

#endif
