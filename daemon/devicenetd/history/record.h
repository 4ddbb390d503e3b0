/* A history as JSON. devicenetctl(1) lists the fields. */
#ifndef DEVICENETD_HISTORY_RECORD_H
#define DEVICENETD_HISTORY_RECORD_H

#include <jansson.h>

#include "devicenetd/history/history.h"

/* The next "incident", the newest first, or NULL at the end. `cursor` starts at 0. */
json_t *history_record_next(const struct histories *histories, const struct node *node,
                            uint64_t *cursor);

/* The "curve". */
json_t *history_record_curve(const struct histories *histories, const struct node *node);

#endif
