/* The map's fieldbus tasks, in front of the registers. A task is done as soon as it is toggled. */
#ifndef DEVICENET_SIM_FIELDBUS_TASK_H
#define DEVICENET_SIM_FIELDBUS_TASK_H

#include "devicenet-sim/registers/registers.h"

/* As sim_registers_read() and sim_registers_write(), which get all that is not the tasks'. */
int sim_tasks_read(struct sim_registers *registers, const struct modbus_span *span,
                   uint16_t *words);
int sim_tasks_write(struct sim_registers *registers, const struct modbus_span *span,
                    const uint16_t *words, bool multiple);

/* What a write to `span` is about: for a task's toggle, the task's parameter; else `span`. */
struct modbus_span sim_tasks_subject(const struct sim_registers *registers,
                                     const struct modbus_span *span);

#endif
