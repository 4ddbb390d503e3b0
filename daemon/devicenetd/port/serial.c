#include "common/device/serial_port.h"
#include "devicenetd/port/device.h"

#include <errno.h>
#include <unistd.h>

static bool open_serial(struct port *port)
{
	const struct port_spec *spec = &port->line->port;
	const struct serial_settings settings = { spec->baud, spec->parity, spec->stop_bits,
		                                  spec->rs485 };
	struct problem problem;

	return port_device_attach(port, serial_port_open(spec->name, &settings, &problem),
	                          &problem);
}

static void close_serial(struct port *port)
{
	if (!port->source)
		return;
	port->source = sd_event_source_disable_unref(port->source);
	serial_port_close(port->fd);
}

static bool is_fatal(int error)
{
	return error != EAGAIN && error != EINTR;
}

static int read_serial(struct port *port, uint8_t *bytes, size_t capacity)
{
	ssize_t size;

	if (!port->source)
		return GATEWAY_PORT_LOST;
	size = port->has_hung_up ? 0 : read(port->fd, bytes, capacity);
	if (size >= 0)
		return size ? (int)size : port_device_lose(port, 0);
	return is_fatal(errno) ? port_device_lose(port, errno) : 0;
}

static int write_serial(struct port *port, const uint8_t *frame, size_t size)
{
	if (!port->source)
		return GATEWAY_PORT_LOST;
	if (write(port->fd, frame, size) < 0 && is_fatal(errno))
		return port_device_lose(port, errno);
	return (int)size;
}

const struct port_kind port_kind_serial = {
	.open = open_serial,
	.close = close_serial,
	.read = read_serial,
	.write = write_serial,
};
