/* A motor control centre from a seed: its lines, its bays, and what befalls the gateway there. */
#ifndef TESTS_SIMULATION_SITE_H
#define TESTS_SIMULATION_SITE_H

#include "simulation/plant/plc.h"
#include "time/compare.h"

/* A node's group in the configuration. A reload leaves the node alone if it has the same one. */
struct group {
	struct node_settings settings;
	struct bay *bay;
	char name[16];
};

struct bay {
	struct device device;
	struct watch *watch;
	struct plc plc;
	bool uses_alias; /* for its port */
	uint64_t next_us;
};

/* By bay; NULL where there is no node. */
struct configuration {
	const struct group *groups[MAX_BAYS];
};

extern struct site {
	struct cable cables[MAX_LINES];
	struct network networks[MAX_LINES]; /* of the cables that are not RS-485 */
	size_t cable_count;
	struct bay bays[MAX_BAYS];
	size_t bay_count;
	uint64_t bays_next_us;
} site;

/* Call it after anything that may have brought one of the bay's times forward. */
static inline void bay_reschedule(struct bay *bay)
{
	bay->next_us = time_earlier(time_earlier(bay->plc.next_us, observer_next_us(bay->watch)),
	                            device_next_us(&bay->device));
	site.bays_next_us = time_earlier(site.bays_next_us, bay->next_us);
}

/* How long a gateway has run, and its nodes together. */
struct span {
	uint64_t gateway_us, node_us;
};

/* One episode, which follows from its seed alone. */
struct span site_run(uint64_t seed);

#endif
