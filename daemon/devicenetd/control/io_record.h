#ifndef DEVICENETD_CONTROL_IO_RECORD_H
#define DEVICENETD_CONTROL_IO_RECORD_H

#include <jansson.h>

#include "gateway/node.h"

/* A node's inputs and outputs, as bytes and by name. NULL without memory. */
json_t *control_record_io(struct node *node, uint64_t now_us);

#endif
