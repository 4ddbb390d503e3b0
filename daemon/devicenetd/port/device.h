/* What the ports on a device of this computer share: serial ports and ISO-TP sockets. */
#ifndef DEVICENETD_PORT_DEVICE_H
#define DEVICENETD_PORT_DEVICE_H

#include "devicenetd/port/kind.h"

/* Takes over `fd`, which is -1 if there already is a problem. Logs a failure, and its end. */
bool port_device_attach(struct port *port, int fd, struct problem *problem);

/* Logs the loss, and closes the port. `error` is 0 for a hang-up. Returns GATEWAY_PORT_LOST. */
int port_device_lose(struct port *port, int error);

#endif
