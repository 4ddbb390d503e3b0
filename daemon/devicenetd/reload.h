/*
 * Reading the configuration again, and replacing the nodes that have changed. Files are read on a
 * thread, and nodes are replaced one in each turn of the loop, so the others miss no poll.
 */
#ifndef DEVICENETD_RELOAD_H
#define DEVICENETD_RELOAD_H

#include "common/problem.h"
#include "devicenetd/gateway.h"

struct reload;

struct reload_outcome {
	bool success;
	struct problem words;
};

/* `config` is in force, and was read from `path`. NULL if memory is short. */
struct reload *reload_new(sd_event *loop, struct gateway *gateway, const char *path,
                          struct config *config);
void reload_free(struct reload *reload);

/* Returns a ticket. If a reload is under way, another follows it. */
uint64_t reload_request(struct reload *reload);

/* NULL until a reload that began after the request has ended. */
const struct reload_outcome *reload_outcome(const struct reload *reload, uint64_t ticket);

#endif
