#include "devicenetd/port/port.h"

static const struct port_kind *kind_of(const struct port_spec *spec)
{
	if (spec->wire.medium != MODBUS_SERIAL)
		return &port_kind_tcp;
	return spec->channel ? &port_kind_isotp : &port_kind_serial;
}

bool port_open(struct port *port, sd_event *loop, struct gateway *gateway, struct line *line)
{
	port->kind = kind_of(&line->port);
	port->loop = loop;
	port->gateway = gateway;
	port->line = line;
	return port->kind->open(port);
}

void port_close(struct port *port)
{
	if (port->kind)
		port->kind->close(port);
	*port = (struct port){ 0 };
}

int port_read(struct port *port, uint8_t *bytes, size_t capacity)
{
	return port->kind->read(port, bytes, capacity);
}

int port_write(struct port *port, const uint8_t *frame, size_t size)
{
	return port->kind->write(port, frame, size);
}

void port_renew(struct port *port)
{
	if (port->kind && port->kind->renew)
		port->kind->renew(port);
}
