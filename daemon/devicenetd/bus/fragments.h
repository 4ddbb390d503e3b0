/*
 * Gathers the fragments of an I/O message, which a node sends one straight after the other, so that
 * the bus gets them together.
 */
#ifndef DEVICENETD_BUS_FRAGMENTS_H
#define DEVICENETD_BUS_FRAGMENTS_H

#include <devicenet/node.h>

/* Of 255 bytes. */
#define BUS_MOST_FRAGMENTS 37

/* Starts as zeros. */
struct bus_fragments {
	size_t count;
	struct dn_frame frames[BUS_MOST_FRAGMENTS];
};

/* Takes each frame of `slave`. Returns how many of `frames` are to be sent now: 0 if more follow.
 */
size_t bus_fragments_add(struct bus_fragments *fragments, const struct dn_node *slave,
                         const struct dn_frame *frame);

#endif
