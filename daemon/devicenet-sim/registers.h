/* A simulated starter as a register map shows it. */
#ifndef DEVICENET_SIM_REGISTERS_H
#define DEVICENET_SIM_REGISTERS_H

#include "modbus/map.h"
#include "sim/sim.h"

struct sim_tasks {
	uint16_t task[MODBUS_TASK_WORDS], toggle;
	uint16_t response[MODBUS_TASKS_RESPONSE_BITS], result;
};

struct sim_registers {
	const struct modbus_map *map;
	struct sim sim;
	struct sim_tasks tasks;
	/* By point: the word last written to its register, for bits that the starter only holds. */
	uint16_t written[POINT_COUNT];
	uint16_t control_word; /* the same for the map's control_enable */
	/* By point: the value that a setting returns to when its enable register is set. */
	int32_t parked[POINT_COUNT];
	/* By point: its enable register is set, although its level is 0. */
	bool on_at_zero[POINT_COUNT];
};

/* `map` must outlive the registers. */
void sim_registers_init(struct sim_registers *registers, const struct modbus_map *map,
                        uint64_t now_us);

/* These return a Modbus exception code, or 0. A refused write changes nothing. */
int sim_registers_read(struct sim_registers *registers, const struct modbus_span *span,
                       uint16_t *words);
int sim_registers_write(struct sim_registers *registers, const struct modbus_span *span,
                        const uint16_t *words, bool multiple);

/* Whether that write would give the command. */
bool sim_registers_gives(const struct sim_registers *registers, enum starter_point command,
                         const struct modbus_span *span, const uint16_t *words);

/* Begins the motion whose bit is high, as if the bit had just risen. */
void sim_registers_obey_held_bits(struct sim_registers *registers);

/* The motor coasts. Command words, outputs and a trip are lost; parameters and counts are kept. */
void sim_registers_lose_power(struct sim_registers *registers);

#endif
