/* A port, as its kinds see it. */
#ifndef DEVICENETD_PORT_KIND_H
#define DEVICENETD_PORT_KIND_H

#include "common/message/problem.h"
#include "gateway/gateway.h"

#include <systemd/sd-event.h>

/* Starts as { 0 }. */
struct port {
	const struct port_kind *kind;
	sd_event *loop;
	struct gateway *gateway;
	struct line *line;
	sd_event_source *source; /* NULL unless there is a descriptor */
	int fd;

	/* The latest frame, while there is no socket to take it. */
	uint8_t kept[MODBUS_REQUEST_LIMIT];
	size_t kept_size;

	struct problem logged_loss; /* serial and ISO-TP; empty while the port works */
	bool has_hung_up;           /* serial */
	struct work *renewal;       /* ISO-TP, while the socket is being replaced */
	struct tcp_port *tcp;
};

/* lib/gateway/host.h has the rules. `open` is called again after a loss, with no `close` between.
 */
struct port_kind {
	bool (*open)(struct port *port);
	void (*close)(struct port *port);
	int (*read)(struct port *port, uint8_t *bytes, size_t capacity);
	int (*write)(struct port *port, const uint8_t *frame, size_t size);
	void (*renew)(struct port *port); /* optional */
};

extern const struct port_kind port_kind_serial, port_kind_isotp, port_kind_tcp;

#endif
