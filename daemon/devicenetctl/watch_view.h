/* Drawing the live view, with curses. */
#ifndef DEVICENETCTL_WATCH_VIEW_H
#define DEVICENETCTL_WATCH_VIEW_H

#include <jansson.h>

#include "common/message/problem.h"

#define WATCH_TREND_LENGTH 12

struct watch_view {
	json_t *status; /* NULL while there is a problem */
	struct problem problem;
	json_t *trends; /* the latest currents by the node's name, oldest first */
	int top;        /* the first node shown; drawing keeps it in range */
	bool is_lit;    /* the phase of the flashing LEDs */
	bool has_colour, has_unicode;
};

void watch_view_init(struct watch_view *view);
void watch_view_draw(struct watch_view *view);

/* How many nodes fit on the screen. */
int watch_view_rows(void);

#endif
