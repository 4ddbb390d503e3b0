/* The status as a table, with one line for each node. */
#ifndef DEVICENETCTL_STATUS_BRIEF_H
#define DEVICENETCTL_STATUS_BRIEF_H

#include <jansson.h>

void status_brief_print(const json_t *status);

#endif
