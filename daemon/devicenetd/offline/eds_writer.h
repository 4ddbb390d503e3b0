/* A node's electronic data sheet, from the same tables that answer the network. */
#ifndef DEVICENETD_OFFLINE_EDS_WRITER_H
#define DEVICENETD_OFFLINE_EDS_WRITER_H

#include <stdio.h>

#include "devicenetd/config/config.h"

/* ASCII with CRLF, and the same bytes each time. False if memory is short. */
bool eds_writer_print(FILE *out, const struct node_config *node);

#endif
