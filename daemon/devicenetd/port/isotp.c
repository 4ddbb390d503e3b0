/* One unit's socket on the CAN loopback. */
#include "common/device/close_at_once.h"
#include "common/device/isotp_link.h"
#include "common/time/clock.h"
#include "devicenetd/port/device.h"
#include "devicenetd/work.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static bool open_isotp(struct port *port)
{
	const struct port_spec *spec = &port->line->port;
	struct problem problem;

	return port_device_attach(
		port, isotp_link_open(spec->name, spec->channel, ISOTP_LINK_GATEWAY, &problem),
		&problem);
}

static void close_isotp(struct port *port)
{
	work_abandon(port->renewal);
	port->renewal = NULL;
	if (!port->source)
		return;
	port->source = sd_event_source_disable_unref(port->source);
	close_at_once(port->fd);
}

/* ISO-TP also reports a silent peer as an error. The Modbus timeout handles that case. */
static bool is_fatal(int error)
{
	return error == ENETDOWN || error == ENODEV || error == ENXIO;
}

static int read_isotp(struct port *port, uint8_t *bytes, size_t capacity)
{
	ssize_t size;

	if (!port->source)
		return port->renewal ? 0 : GATEWAY_PORT_LOST;
	size = read(port->fd, bytes, capacity);
	if (size >= 0)
		return (int)size;
	return is_fatal(errno) ? port_device_lose(port, errno) : 0;
}

static void close_old_socket(void *data)
{
	int *fd = data;

	if (*fd >= 0)
		close_at_once(*fd);
	*fd = -1;
}

static void release_old_socket(void *data)
{
	close_old_socket(data);
	free(data);
}

/* A frame whose transaction has ended meanwhile is not sent: it might be a start. */
static void finish_renewal(void *context, void *data)
{
	struct port *port = context;
	const struct modbus_client *client = &port->line->modbus.client;

	(void)data;
	port->renewal = NULL;
	if (open_isotp(port) && client->busy && clock_now_us() < client->deadline_us)
		port->kind->write(port, port->kept, port->kept_size);
	gateway_serve_line(port->gateway, port->line, clock_now_us());
}

/*
 * A socket whose first frame has had no flow control refuses all writes for a second, and only
 * closing it ends that. Closing takes the kernel several ticks, so it is done on a thread.
 */
static void begin_renewal(struct port *port)
{
	static const struct work_ops ops = { close_old_socket, finish_renewal, release_old_socket };
	int *fd = malloc(sizeof(*fd));

	if (!fd)
		return;
	*fd = port->fd;
	port->source = sd_event_source_disable_unref(port->source);
	port->renewal = work_start(port->loop, &ops, fd, port);
}

static int try_write(const struct port *port, const uint8_t *frame, size_t size)
{
	return write(port->fd, frame, size) < 0 ? errno : 0;
}

static int write_isotp(struct port *port, const uint8_t *frame, size_t size)
{
	int error = port->source ? try_write(port, frame, size) : 0;

	/* ISO-TP reports the failure of an earlier frame by failing the next write. */
	if (error && error != EAGAIN && !is_fatal(error))
		error = try_write(port, frame, size);
	if (is_fatal(error))
		return port_device_lose(port, error);
	if (error == EAGAIN)
		begin_renewal(port);
	if (port->renewal) {
		memmove(port->kept, frame, size);
		port->kept_size = size;
	}
	return port->source || port->renewal ? (int)size : GATEWAY_PORT_LOST;
}

const struct port_kind port_kind_isotp = {
	.open = open_isotp,
	.close = close_isotp,
	.read = read_isotp,
	.write = write_isotp,
};
