/* Printing the lines of the daemon's log. */
#ifndef DEVICENETCTL_EVENTS_H
#define DEVICENETCTL_EVENTS_H

#include <jansson.h>
#include <stdbool.h>

struct events_follower {
	bool as_json;
	size_t most_old; /* of the lines from before it began */
	json_t *old;     /* an empty list, which it releases; NULL once they are printed */
};

void events_keep_last(json_t *events, size_t count);
void events_print(const json_t *events);

/* For client_follow(), with a struct events_follower. */
bool events_follow(const json_t *record, void *context);

#endif
