/* Writes to the registers of commands. */
#ifndef DEVICENET_SIM_REGISTERS_CONTROL_H
#define DEVICENET_SIM_REGISTERS_CONTROL_H

#include "devicenet-sim/registers/layout.h"
#include "devicenet-sim/registers/registers.h"

/* Carries out the command, if the write gives it. */
enum starter_result sim_control_write(struct sim_registers *registers, enum starter_point command,
                                      const struct sim_request_words *write);

/* After all commands have seen a write: moves their sequences on. */
void sim_control_follow(struct sim_registers *registers, const struct sim_request_words *write);

/* Carries out the commands whose pulses have now lasted long enough. */
void sim_control_end_pulses(struct sim_registers *registers);
uint64_t sim_control_deadline_us(const struct sim_registers *registers);

#endif
