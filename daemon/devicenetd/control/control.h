/*
 * The control socket; common/control_request.h has its protocol. A client gets one record in each
 * turn of the loop, after any frame that waits, and one that is stuck is dropped.
 */
#ifndef DEVICENETD_CONTROL_CONTROL_H
#define DEVICENETD_CONTROL_CONTROL_H

#include "devicenetd/reload.h"

struct control;

/* NULL on a problem. A default path that is unusable only gets a warning. */
struct control *control_open(struct host *host, struct reload *reload, struct problem *problem);

/* Takes NULL. */
void control_close(struct control *control);

#endif
