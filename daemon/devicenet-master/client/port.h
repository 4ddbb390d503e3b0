/* The master's access to the bus and the clock. Tests replace it with simulated ones. */
#ifndef DEVICENET_MASTER_CLIENT_PORT_H
#define DEVICENET_MASTER_CLIENT_PORT_H

#include "common/device/can_socket.h"

struct master_port {
	uint64_t (*now_us)(struct master_port *port);
	enum can_sent (*send)(struct master_port *port, const struct dn_frame *frame);
	/* Waits for a frame until the deadline, or until it sets `interruption`. */
	enum can_received (*receive)(struct master_port *port, struct dn_frame *frame,
	                             uint64_t deadline_us);
	const char *interruption; /* why the program should end, or NULL */
};

struct socket_port {
	struct master_port port;
	int bus_fd, signal_fd;
};

/*
 * Waits up to `patience_us` for a `unix:` bus, whose daemon may be starting.
 * From here on, signals and a closed stdout interrupt the program instead of killing it.
 */
bool socket_port_open(struct socket_port *port, const char *interface, uint64_t patience_us,
                      struct problem *problem);
void socket_port_close(struct socket_port *port);

#endif
