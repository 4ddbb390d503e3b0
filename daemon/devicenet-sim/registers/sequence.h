/* Commands that are several words in turn. */
#ifndef DEVICENET_SIM_REGISTERS_SEQUENCE_H
#define DEVICENET_SIM_REGISTERS_SEQUENCE_H

#include "devicenet-sim/registers/registers.h"

bool sim_sequence_has_word(const struct modbus_sequence *sequence, uint16_t word);

/* Where the command's sequence stands, once `word` is written to its register. */
struct sim_progress sim_sequence_after(const struct sim_registers *registers,
                                       enum starter_point command, uint16_t word);

/* Whether `word` would give the command. A stop acts at its first word, any other at its last. */
bool sim_sequence_gives(const struct sim_registers *registers, enum starter_point command,
                        uint16_t word);

/* Whether the sequence has begun, and has not yet given its command. */
bool sim_sequence_is_under_way(const struct sim_registers *registers, enum starter_point command);

/* The items that wait for the state that the sequence has reached. Returns how many there are. */
unsigned sim_sequence_state(const struct sim_registers *registers, enum starter_point command,
                            const struct modbus_item **waits);

#endif
