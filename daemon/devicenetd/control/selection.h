/* The nodes that a request names, as in "pump-1", "5", "1-8,fan" or "all". */
#ifndef DEVICENETD_CONTROL_SELECTION_H
#define DEVICENETD_CONTROL_SELECTION_H

#include "devicenetd/host_node.h"

struct selection {
	bool is_list; /* by how it was written, even if it has found only one node */
	bool is_all;
	size_t count;
	struct selected {
		char name[NODE_NAME_SIZE];
		unsigned slot;
		uint64_t serial;
	} nodes[GATEWAY_SLOTS];
};

/* A node's name wins over any other meaning of a word. Each word must find a node. */
bool selection_make(struct selection *selection, const struct gateway *gateway, const char *text,
                    struct problem *problem);

/* NULL and "all" have every name, even that of a node that a reload adds later. */
bool selection_has_name(const struct selection *selection, const char *name);

#endif
