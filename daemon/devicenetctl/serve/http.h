/* libmicrohttpd, run from the caller's loop. */
#ifndef DEVICENETCTL_SERVE_HTTP_H
#define DEVICENETCTL_SERVE_HTTP_H

#include "devicenetctl/serve/cache.h"
#include "devicenetctl/serve/visitors.h"

struct http {
	/* The owner sets these, and zeroes the rest. */
	struct cache *cache;
	const char *names; /* as address_is_ours() takes them */

	struct MHD_Daemon *server;
	int fd; /* readable when http_run() has work */
	struct visitors visitors;
};

/* If the address has port 0, it gets the port that the system has chosen. */
bool http_open(struct http *http, union address *address, struct problem *problem);

/* Never blocks. Returns when to call it again at the latest, or UINT64_MAX. */
uint64_t http_run(struct http *http);

/* Lets the requests that wait for the daemon look into the cache again, in the next run. */
void http_wake(struct http *http);

void http_close(struct http *http);

#endif
