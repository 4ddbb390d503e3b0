/* Finds the nodes on a bus. */
#ifndef DEVICENET_MASTER_COMMANDS_SCAN_H
#define DEVICENET_MASTER_COMMANDS_SCAN_H

#include "devicenet-master/commands/identity.h"

#define SCAN_PROBE_US 500000

struct scan {
	uint64_t present, by_ucmm;
	uint64_t connected; /* the others that are present have only a refusal */
	uint64_t owned;     /* by a master that does not pass requests on */
	struct identity identities[MASTER_NODES];
};

/* A node counts if it gives a sign of life within `probe_us`. */
void scan_run(struct scan *scan, struct client *client, uint64_t nodes, uint64_t probe_us);
void scan_print(const struct scan *scan, FILE *out);
void scan_print_json(const struct scan *scan, FILE *out);

#endif
