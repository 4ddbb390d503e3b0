/* Harmless reads that clear a doubt; see doubts.h. */
#ifndef MODBUS_PROBE_H
#define MODBUS_PROBE_H

#include "modbus/doubts.h"

/* The read to send ahead of `request`, whose reply would be in doubt. */
struct modbus_request modbus_probe_for(const struct modbus_doubts *doubts,
                                       const struct modbus_map *map,
                                       const struct modbus_request *request, uint64_t now_us);

#endif
