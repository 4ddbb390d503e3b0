/* Asking the daemon over its control socket. */
#ifndef DEVICENETCTL_CLIENT_H
#define DEVICENETCTL_CLIENT_H

#include <jansson.h>
#include <stdbool.h>

struct problem;

/*
 * Returns the answer's records folded into one object: "bus", the lists "nodes", "events" and
 * "points", and "result", "message" and "quote". NULL if no whole answer came.
 */
json_t *client_ask(const char *path, const char *request, int patience_ms, struct problem *problem);

/* Whether the daemon has done what was asked. If not, the problem is the daemon's. */
bool client_succeeded(const json_t *answer, struct problem *problem);

/* The value at a path of keys such as "starter.fault.cause", or NULL. */
json_t *client_find(const json_t *record, const char *path);

/* Likewise, but "" and 0 for one that is absent or null. True is 1. */
const char *client_text(const json_t *record, const char *path);
double client_number(const json_t *record, const char *path);

#endif
