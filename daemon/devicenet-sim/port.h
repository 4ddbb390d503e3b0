/* Where the line is: a serial port, a pty, the CAN loopback or TCP, on the event loop. */
#ifndef DEVICENET_SIM_PORT_H
#define DEVICENET_SIM_PORT_H

#include "common/time/timer.h"
#include "devicenet-sim/network.h"
#include "devicenet-sim/options.h"
#include "devicenet-sim/pty.h"

struct sim_channel {
	struct sim_port *port;
	sd_event_source *source; /* NULL unless open */
};

struct sim_port {
	const struct sim_options *options;
	struct sim_line *line;
	const char *name;
	struct timer timer;
	struct sim_network network;
	struct sim_pty pty;
	sd_event_source *visits;
	/* By unit on the CAN loopback. A serial line has only channel 0. */
	struct sim_channel channels[SIM_MAX_UNIT + 1];
};

/* The port must not move afterwards. If it is lost, the loop ends with EXIT_FAILURE. */
bool sim_port_open(struct sim_port *port, sd_event *loop, const struct sim_options *options,
                   struct sim_line *line, struct problem *problem);
/* Also takes a port that failed to open, or is all zeros. */
void sim_port_close(struct sim_port *port);

/* Advances the line. For whoever has changed a starter. */
void sim_port_wake(struct sim_port *port);

#endif
