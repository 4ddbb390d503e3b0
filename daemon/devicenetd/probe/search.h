/* Getting a first reply from a node's starter, with whatever settings that takes. */
#ifndef DEVICENETD_PROBE_SEARCH_H
#define DEVICENETD_PROBE_SEARCH_H

#include "devicenetd/probe/link.h"

/*
 * True if the link is tuned to a starter that replies to `contact`, if only with an exception.
 * Prints what it notices on the way, and what to check if it fails.
 */
bool probe_search(struct probe_link *link, const struct node_config *node,
                  struct modbus_span *contact);

#endif
