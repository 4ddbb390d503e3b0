/* One starter on the line. */
#ifndef DEVICENET_SIM_UNIT_H
#define DEVICENET_SIM_UNIT_H

#include "devicenet-sim/quirks.h"

#define SIM_STATE_SIZE 192

struct sim_unit {
	unsigned address;
	struct sim_registers registers;

	uint64_t timeout_us; /* 0 for none */
	uint64_t heard_us;   /* when the last request came */
	uint64_t replied_us; /* when the last reply ends on the wire; 0 before the first */
	uint64_t due_us;     /* when to advance it next */

	struct sim_quirks quirks;
	bool was_in_local;

	char state[SIM_STATE_SIZE]; /* in words, as last logged */
};

void sim_unit_init(struct sim_unit *unit, unsigned address, const struct modbus_map *map,
                   uint64_t now_us);

/* Lets time pass, and logs the state if it has changed. Call it before and after any change. */
void sim_unit_advance(struct sim_unit *unit, uint64_t now_us);

#endif
