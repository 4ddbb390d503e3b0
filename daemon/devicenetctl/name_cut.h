/* Shortens the nodes' names for a column, leaving out only what the long ones have in common. */
#ifndef DEVICENETCTL_NAME_CUT_H
#define DEVICENETCTL_NAME_CUT_H

#include <jansson.h>

struct name_cut {
	int limit;      /* a name up to this length stays whole */
	int head, tail; /* the letters that a longer one loses; a mark takes their place */
	int width;      /* of the longest result, which may be above the limit */
};

struct name_cut name_cut_plan(const json_t *nodes, int limit);

#endif
