/* The line's clients over TCP. One that does not read, or says nothing, holds up no other. */
#ifndef DEVICENET_SIM_NETWORK_H
#define DEVICENET_SIM_NETWORK_H

#include "common/device/tcp_address.h"
#include "common/time/timer.h"
#include "devicenet-sim/line.h"

struct sim_connection {
	struct sim_network *network;
	sd_event_source *source; /* NULL unless open */
	uint64_t heard_us;
};

struct sim_network {
	struct sim_line *line;
	struct timer *wake;
	sd_event_source *listener;
	char name[TCP_NAME_SIZE]; /* with the port that it has got */
	bool has_warned;
	struct sim_connection connections[SIM_LINE_MAX_CLIENTS];
};

/* `host` is numeric, and port 0 takes any that is free. `wake` advances the line. */
bool sim_network_open(struct sim_network *network, struct sim_line *line, struct timer *wake,
                      const char *host, uint16_t port, struct problem *problem);
/* Also takes one that failed to open, or is all zeros. */
void sim_network_close(struct sim_network *network);

#endif
