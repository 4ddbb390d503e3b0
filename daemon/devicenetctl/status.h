/* The daemon's status: completing it, and putting its parts into words. */
#ifndef DEVICENETCTL_STATUS_H
#define DEVICENETCTL_STATUS_H

#include <jansson.h>

#define STATUS_LOAD_WINDOW_US 250000 /* long enough between two answers to give the load */

struct status_phrase {
	char text[128];
};

/*
 * The document that devicenetctl(1) describes, from an answer to "status". The bus load is that
 * since the `earlier` answer, and null without one.
 */
json_t *status_compose(const json_t *answer, const json_t *earlier);

void status_print(const json_t *status);

/* A field such as "at_speed" with spaces for its underscores. */
struct status_phrase status_word(const json_t *record, const char *path);

/* The local time of a field, to the millisecond. */
struct status_phrase status_time(const json_t *record, const char *path);

/* "overload (code 35)", or "" for a starter without a fault. */
struct status_phrase status_fault(const json_t *node);

/* The one thing that an operator most needs to know of the node, in few words; or "". */
struct status_phrase status_note(const json_t *node);

size_t status_count_healthy(const json_t *nodes);

/* "41.6 A", or "-". */
struct status_phrase status_current(const json_t *node);

/* "125 kbit/s, load 3.2 %" */
struct status_phrase status_load(const json_t *bus);

/* One of the controller's error counters: "8", or "unknown". */
struct status_phrase status_errors(const json_t *bus, const char *path);

long long status_drops(const json_t *bus);

#endif
