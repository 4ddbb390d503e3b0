/*
 * The control socket; common/control/request.h has its protocol. A client gets one record in each
 * turn of the loop, after any frame that waits, and one that is stuck is dropped, unless it
 * follows a trace or the log.
 *
 * A second socket, for the status page, refuses whatever acts or reaches a starter. It has its own
 * places for clients, so its users cannot keep the operator out.
 */
#ifndef DEVICENETD_CONTROL_CONTROL_H
#define DEVICENETD_CONTROL_CONTROL_H

#include "common/control/request.h"
#include "devicenetd/reload.h"

#define CONTROL_PATH_SIZE (PATH_MAX + sizeof(CONTROL_DEFAULT_NAME))

struct control;

/* Where a daemon with this configuration listens. */
void control_socket_path(const struct config *config, char path[CONTROL_PATH_SIZE]);

/* NULL on a problem. A default path that is unusable only gets a warning. */
struct control *control_open(struct host *host, struct reload *reload, struct problem *problem);

/* Takes NULL. */
void control_close(struct control *control);

#endif
