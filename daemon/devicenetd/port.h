/* The descriptor behind one of the gateway's lines: a serial port, or one unit's ISO-TP socket. */
#ifndef DEVICENETD_PORT_H
#define DEVICENETD_PORT_H

#include "common/message/problem.h"
#include "gateway/gateway.h"

#include <systemd/sd-event.h>

/* Starts as { 0 }. */
struct port {
	sd_event *loop;
	struct gateway *gateway;
	struct line *line;
	sd_event_source *source; /* NULL unless it is open */
	int fd;
	bool has_hung_up;
	struct problem logged_loss; /* empty while the port works */

	/* While an ISO-TP socket is being replaced: the frame that it has refused. */
	struct work *renewal;
	uint8_t frame[MODBUS_REQUEST_LIMIT];
	size_t frame_size;
};

/* These are those of struct gateway_ops. None blocks, and each logs a loss once. */
bool port_open(struct port *port, sd_event *loop, struct gateway *gateway, struct line *line);
void port_close(struct port *port);
int port_read(struct port *port, uint8_t *bytes, size_t capacity);
int port_write(struct port *port, const uint8_t *frame, size_t size);

#endif
