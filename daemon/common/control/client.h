/* Asking the daemon over its control socket. */
#ifndef COMMON_CONTROL_CLIENT_H
#define COMMON_CONTROL_CLIENT_H

#include <jansson.h>
#include <stdbool.h>

struct problem;

/*
 * Returns the answer's records folded into one object: "bus", the lists "nodes", "events",
 * "points", "incidents" and "curves", and "result", "message" and "quote". NULL if no whole answer
 * came. For a list of nodes, "each" has such an object under each node's name.
 */
json_t *client_ask(const char *path, const char *request, int patience_ms, struct problem *problem);

/*
 * For an answer without end: gives each record to `take`, until that returns false or the daemon
 * sends a "result". Returns that last record, or NULL. Only the first must come within the
 * patience.
 */
json_t *client_follow(const char *path, const char *request, int patience_ms,
                      bool (*take)(const json_t *record, void *context), void *context,
                      struct problem *problem);

/* Whether the daemon has done what was asked. If not, the problem is the daemon's. */
bool client_succeeded(const json_t *answer, struct problem *problem);

/* The value at a path of keys such as "starter.fault.cause", or NULL. */
json_t *client_find(const json_t *record, const char *path);

/* Likewise, but "" and 0 for one that is absent or null. True is 1. */
const char *client_text(const json_t *record, const char *path);
double client_number(const json_t *record, const char *path);

#endif
