/* What is behind one of the gateway's lines: a serial port, an ISO-TP socket or a TCP connection.
 */
#ifndef DEVICENETD_PORT_PORT_H
#define DEVICENETD_PORT_PORT_H

#include "devicenetd/port/kind.h"

/* These are those of struct gateway_ops. None blocks, and each logs a loss once. */
bool port_open(struct port *port, sd_event *loop, struct gateway *gateway, struct line *line);
void port_close(struct port *port);
int port_read(struct port *port, uint8_t *bytes, size_t capacity);
int port_write(struct port *port, const uint8_t *frame, size_t size);
void port_renew(struct port *port);

#endif
