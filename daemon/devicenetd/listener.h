/* A SOCK_SEQPACKET socket in the file system, which accepts clients from the event loop. */
#ifndef DEVICENETD_LISTENER_H
#define DEVICENETD_LISTENER_H

#include "common/time/timer.h"

#include <stdbool.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/un.h>
#include <systemd/sd-event.h>

struct problem;

struct listener {
	/* The owner sets these, and zeroes the rest. */
	void (*accepted)(void *context, int fd); /* takes over a non-blocking descriptor */
	void *context;
	mode_t mode; /* 0 leaves it to the umask */

	struct sockaddr_un address;
	struct stat file; /* all zeros until we have made it */
	sd_event_source *source;
	unsigned accepts; /* in this period */
	struct timer period;
};

/*
 * Replaces the socket of a daemon that was killed, and nothing else. A problem begins with `label`
 * and the path. Close the listener even after a failure.
 */
bool listener_open(struct listener *listener, sd_event *loop, const char *label, const char *path,
                   struct problem *problem);

/* Removes the file too, if it is still ours. */
void listener_close(struct listener *listener);

#endif
