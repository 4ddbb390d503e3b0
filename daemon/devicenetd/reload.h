/* Reading the configuration again, on a thread, and telling what the gateway has made of it. */
#ifndef DEVICENETD_RELOAD_H
#define DEVICENETD_RELOAD_H

#include "common/message/problem.h"
#include "devicenetd/host.h"

struct reload;

struct reload_outcome {
	bool success;
	struct problem words;
};

/* The host's configuration was read from `path`. NULL if memory is short. */
struct reload *reload_new(struct host *host, const char *path);
void reload_free(struct reload *reload);

/* Returns a ticket. If a reload is under way, another follows it. */
uint64_t reload_request(struct reload *reload);

/* NULL until a reload that began after the request has ended. */
const struct reload_outcome *reload_outcome(const struct reload *reload, uint64_t ticket);

#endif
