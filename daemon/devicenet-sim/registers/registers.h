/* A simulated starter as a register map shows it. */
#ifndef DEVICENET_SIM_REGISTERS_REGISTERS_H
#define DEVICENET_SIM_REGISTERS_REGISTERS_H

#include "modbus/map.h"
#include "sim/sim.h"

struct sim_tasks {
	uint16_t task[MODBUS_TASK_WORDS], toggle;
	uint16_t response[MODBUS_TASKS_RESPONSE_BITS], result;
};

/* What has been written, and is yet to reach the starter. */
struct sim_deferred {
	/* By command: when its pulse will have lasted long enough, or 0. */
	uint64_t pulse_ends_us[MODBUS_COMMAND_COUNT];
	/* By point: a parameter that waits for apply_parameters. */
	bool is_unapplied[POINT_COUNT];
	int32_t values[POINT_COUNT];
};

struct sim_registers {
	const struct modbus_map *map;
	uint64_t now_us;
	struct sim sim;
	struct sim_deferred deferred;
	struct sim_tasks tasks;
	/* By point: the word last written to its register, for bits that the starter only holds. */
	uint16_t written[POINT_COUNT];
	uint16_t control_word; /* the same for the map's control_enable */
	/* By point: the value that a setting returns to when its enable register is set. */
	int32_t parked[POINT_COUNT];
	/* By point: its enable register is set, although its level is 0. */
	bool on_at_zero[POINT_COUNT];
	/* By command: how far its sequence has come. */
	struct sim_progress {
		uint8_t passed;    /* the items up to and including the latest word */
		uint64_t since_us; /* when that word came */
	} sequences[MODBUS_COMMAND_COUNT];
	uint64_t kept_alive_us;  /* when the keep-alive last came, or was not needed */
	int32_t reference_basis; /* the max_frequency that the speed reference is a share of */
};

/* `map` must outlive the registers. The starter gets the map's fixed values, and may be a drive. */
void sim_registers_init(struct sim_registers *registers, const struct modbus_map *map,
                        uint64_t now_us);

/* Lets time pass for the starter too. Call it before and after any change. */
void sim_registers_advance(struct sim_registers *registers, uint64_t now_us);
uint64_t sim_registers_deadline_us(const struct sim_registers *registers);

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

/* Lowers a setting to `max`. False if it was not above that. */
bool sim_registers_clamp(struct sim_registers *registers, enum starter_point point, int32_t max);

/* The motor coasts. Command words, outputs and a trip are lost; parameters and counts are kept. */
void sim_registers_lose_power(struct sim_registers *registers);

#endif
