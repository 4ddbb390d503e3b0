/* The map's task mailbox, in front of the registers. A task is done as soon as it is toggled. */
#ifndef DEVICENET_SIM_MAILBOX_H
#define DEVICENET_SIM_MAILBOX_H

#include "devicenet-sim/registers.h"

/* As sim_registers_read() and sim_registers_write(), which get all that is not the mailbox's. */
int sim_mailbox_read(struct sim_registers *registers, const struct modbus_span *span,
                     uint16_t *words);
int sim_mailbox_write(struct sim_registers *registers, const struct modbus_span *span,
                      const uint16_t *words, bool multiple);

/* What a write to `span` is about: for the mailbox's toggle, the task's parameter; else `span`. */
struct modbus_span sim_mailbox_subject(const struct sim_registers *registers,
                                       const struct modbus_span *span);

#endif
