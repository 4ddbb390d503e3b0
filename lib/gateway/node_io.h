/* Which assemblies a node's I/O data is in. */
#ifndef GATEWAY_NODE_IO_H
#define GATEWAY_NODE_IO_H

#include "gateway/node.h"

/* What a new connection would carry. NULL if the network has selected no outputs. */
const struct cip_assembly *node_default_assembly(const struct node *node, bool is_output);

/* What an established connection carries. Without one, the default inputs, and no outputs. */
const struct cip_assembly *node_io_assembly(const struct node *node, bool is_output);

#endif
