/* Finds a word that meets several demands on its bits at once. */
#ifndef DEVICENET_SIM_REGISTERS_DEMANDS_H
#define DEVICENET_SIM_REGISTERS_DEMANDS_H

#include "modbus/map.h"

#define SIM_MAX_DEMANDS 32

/* These bits must hold one of the patterns, or else none of them. */
struct sim_demand {
	uint64_t bits;
	uint64_t patterns[MODBUS_MAP_MAX_STATES];
	unsigned count;
	bool is_forbidden;
};

/* It begins as all zeros. */
struct sim_demands {
	struct sim_demand met[SIM_MAX_DEMANDS];
	unsigned count;
	uint64_t bits; /* of all demands, whether they are met or not */
	uint64_t word; /* a bit is 1 only if some demand needs that */
};

/* A demand that contradicts the earlier ones, or finds no room, is not met. */
void sim_demands_add(struct sim_demands *demands, const struct sim_demand *demand);

#endif
