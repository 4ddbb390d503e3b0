/* --probe: reads a node's starter, and searches for it if it does not answer. It never writes. */
#ifndef DEVICENETD_PROBE_PROBE_H
#define DEVICENETD_PROBE_PROBE_H

#include "devicenetd/config/config.h"

/* `node` has a real starter. Returns the exit status. */
int probe_run(const struct config *config, const struct node_config *node);

#endif
