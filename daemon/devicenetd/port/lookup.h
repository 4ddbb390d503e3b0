/* The addresses of a TCP port's host. A name is looked up on a thread, and on only one at a time.
 */
#ifndef DEVICENETD_PORT_LOOKUP_H
#define DEVICENETD_PORT_LOOKUP_H

#include "common/device/tcp_link.h"
#include "common/message/problem.h"

#include <systemd/sd-event.h>

struct lookup {
	/* The owner sets these, and zeroes the rest. */
	sd_event *loop;
	const char *name;             /* as tcp_address_join() gives it */
	void (*ended)(void *context); /* a lookup on a thread has */
	void *context;

	struct tcp_link_addresses addresses; /* from the last lookup that gave any */
	struct problem failure;              /* of the last lookup, or empty */
	struct work *work;                   /* NULL unless one is under way */
	uint64_t due_us;
};

/* Begins a lookup, unless the last one is too recent. A numeric host has its address at once. */
void lookup_refresh(struct lookup *lookup, uint64_t now_us);

/* Does not wait for the thread. */
void lookup_close(struct lookup *lookup);

#endif
