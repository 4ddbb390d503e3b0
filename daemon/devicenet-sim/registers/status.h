/* The starter's status, in whichever registers the map has it. */
#ifndef DEVICENET_SIM_REGISTERS_STATUS_H
#define DEVICENET_SIM_REGISTERS_STATUS_H

#include "devicenet-sim/registers/registers.h"

/* `span` is one register or bit. The bits of `word` that tell no status stay as they are. */
void sim_status_put(const struct sim_registers *registers, const struct modbus_span *span,
                    uint16_t *word);

#endif
