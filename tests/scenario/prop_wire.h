/*
 * The observer's eyes: follows a node's connections from its frames, as devicenet(7) describes
 * them, and tells prop_rules.c what they say. It checks rule 3 itself.
 */
#ifndef TESTS_PROP_WIRE_H
#define TESTS_PROP_WIRE_H

#include <devicenet/frame.h>

#include "scenario/prop_rules.h"

#define PROP_GROUP_2(mac_id, message) ((uint16_t)(0x400U | (unsigned)(mac_id) << 3 | (message)))

enum prop_instance {
	LINK_EXPLICIT = 1,
	LINK_POLL,
	LINK_STROBE,
	LINK_CHANGE,
	LINK_END
};

struct prop_link {
	enum {
		LINK_ABSENT,
		LINK_CONFIGURING,
		LINK_ESTABLISHED,
		LINK_TIMED_OUT,
		LINK_DEFERRED
	} state;
	bool heard, engaged;
	uint8_t action;
	uint16_t rate_ms;
	uint64_t expires_us;
	const struct prop_layout *consumed, *produced;
};

/* The master may steer by this. */
extern struct prop_view {
	const struct prop_dialect *dialect;
	uint8_t mac_id, master, allocation;
	size_t class_size, instance_size;
	struct prop_link links[LINK_END];
} prop_view;

void prop_wire_begin(const struct prop_dialect *dialect, uint8_t mac_id, size_t class_size,
                     size_t instance_size);
/* Call it whenever the clock has moved, and at the time that it returns. */
uint64_t prop_wire_time(void);

void prop_wire_to_node(const struct dn_frame *frame);
void prop_wire_from_node(const struct dn_frame *frame);
/* The node has said all that it will say at once. */
void prop_wire_pause(void);
/* The node is taken off the bus. */
void prop_wire_cut(enum prop_tally cause);

#endif
