/* Measurements, outputs and settings, in the form that their registers have. */
#ifndef DEVICENET_SIM_REGISTERS_VALUES_H
#define DEVICENET_SIM_REGISTERS_VALUES_H

#include "devicenet-sim/registers/layout.h"
#include "devicenet-sim/registers/registers.h"

/* `field` is the point's own, or its enable. */
uint32_t sim_values_raw(const struct sim_registers *registers, enum starter_point point,
                        const struct modbus_field *field);

/* Takes what the write gives that point, if anything. */
enum starter_result sim_values_write(struct sim_registers *registers, enum starter_point point,
                                     const struct sim_request_words *write);

/* False if the starter has no such parameter. */
bool sim_values_read_numbered(struct sim_registers *registers, unsigned number, uint32_t *raw);
enum starter_result sim_values_write_numbered(struct sim_registers *registers,
                                              const struct sim_request_words *write);

void sim_values_apply_parameters(struct sim_registers *registers);

#endif
