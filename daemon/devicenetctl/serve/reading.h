/*
 * All that the server ever asks of the daemon. It uses only the read-only socket, and it blocks,
 * so it runs in a thread.
 */
#ifndef DEVICENETCTL_SERVE_READING_H
#define DEVICENETCTL_SERVE_READING_H

#include <jansson.h>
#include <stdint.h>

#include "gateway/gateway.h"

struct reading {
	enum {
		READING_FAILED,
		READING_OK,
		READING_NO_SUCH_NODE,
	} outcome;
	char *text;    /* JSON, or after a failure its cause; NULL if memory was short */
	char *metrics; /* this and the rest only for a status */
	json_t *answer;
	uint64_t time_us;
};

/* The bus load is that since the `earlier` reading, if it is recent. */
struct reading reading_of_status(const char *control_socket, const struct reading *earlier);

struct reading reading_of_node(const char *control_socket, const char *name);

void reading_free(struct reading *reading);

#endif
