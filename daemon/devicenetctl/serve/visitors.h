/* The open connections, and which of them must go. This only decides; the caller closes. */
#ifndef DEVICENETCTL_SERVE_VISITORS_H
#define DEVICENETCTL_SERVE_VISITORS_H

#include <stdint.h>

#include "devicenetctl/serve/address.h"

#define VISITORS_LIMIT 64
#define VISITORS_ROOM (2 * VISITORS_LIMIT) /* with those that are dismissed and not yet closed */
#define VISITORS_PATIENCE_US 10000000      /* to send a whole request, and take its whole answer */

struct visitor {
	void *connection; /* NULL for a free place */
	union address address;
	uint64_t since_us; /* when it came, or had taken its last answer */
	bool is_dismissed;
	bool is_waiting; /* for the daemon */
};

struct visitors {
	struct visitor all[VISITORS_ROOM];
};

/* NULL if there is no room. Zero the visitor when its connection has closed. */
struct visitor *visitors_add(struct visitors *visitors, void *connection,
                             const union address *address, uint64_t now_us);

/*
 * Marks and returns one that must go, or NULL. That is one whose time is up. Over the limit, it is
 * the oldest of the computer that has the most, so that a greedy computer displaces only itself.
 */
struct visitor *visitors_dismiss(struct visitors *visitors, uint64_t now_us);

/* When the next one's time is up, or UINT64_MAX. */
uint64_t visitors_deadline(const struct visitors *visitors);

#endif
