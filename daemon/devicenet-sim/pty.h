/* A pseudo-terminal with a symlink to it, which clients may open and close as a serial port. */
#ifndef DEVICENET_SIM_PTY_H
#define DEVICENET_SIM_PTY_H

#include <stdbool.h>

struct problem;

struct sim_pty {
	int slave;  /* held open, or the master would hang up between clients */
	int visits; /* readable once a client has come or gone */
	const char *link;
	char path[64];
};

/*
 * The master's descriptor, to close() after sim_pty_close(), or -1. A link that a killed simulator
 * has left is replaced; any other file is left alone.
 */
int sim_pty_open(struct sim_pty *pty, const char *link, struct problem *problem);
void sim_pty_close(struct sim_pty *pty);

/* Clears `visits`, and drops what the last client left: unread bytes and its exclusive use. */
void sim_pty_tidy(struct sim_pty *pty);

#endif
