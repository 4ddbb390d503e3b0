#include "devicenetd/port.h"

#include "common/clock.h"
#include "common/close_at_once.h"
#include "common/isotp_link.h"
#include "common/log.h"
#include "common/serial_port.h"

#include <errno.h>
#include <string.h>
#include <unistd.h>

static bool is_serial(const struct port *port)
{
	return port->line->port.channel == 0;
}

static void close_descriptor(struct port *port)
{
	port->source = sd_event_source_disable_unref(port->source);
	if (is_serial(port))
		serial_port_close(port->fd);
	else
		close_at_once(port->fd);
}

static void log_loss(struct port *port, const struct problem *problem)
{
	if (strcmp(port->logged_loss.text, problem->text) != 0)
		log_event(LOG_LEVEL_ERROR, "port_lost", "%s; trying again until it works",
		          problem->text);
	port->logged_loss = *problem;
}

/* `error` is from a read or a write, or 0 for a hang-up. Returns what they should. */
static int fail(struct port *port, int error)
{
	struct problem problem;

	if (error == EAGAIN || error == EINTR)
		return 0;
	/* ISO-TP also reports a peer that is silent, which the line finds out for itself. */
	if (!is_serial(port) && error != ENETDOWN && error != ENODEV && error != ENXIO)
		return 0;
	problem_set(&problem, "%s: port lost: %s", port->line->port.name,
	            error ? strerror(error) : "hung up");
	log_loss(port, &problem);
	/* Closing at once lets a USB adapter come back under the same name. */
	close_descriptor(port);
	return GATEWAY_PORT_LOST;
}

static int on_readable(sd_event_source *source, int fd, uint32_t events, void *context)
{
	struct port *port = context;

	(void)source;
	(void)fd;
	port->has_hung_up = is_serial(port) && events & (EPOLLHUP | EPOLLERR);
	gateway_serve_line(port->gateway, port->line, clock_now_us());
	return 0;
}

static bool open_descriptor(struct port *port, struct problem *problem)
{
	const struct port_spec *spec = &port->line->port;
	const struct serial_settings serial = { spec->baud, spec->parity, spec->stop_bits,
		                                spec->rs485 };
	int error;

	port->has_hung_up = false;
	port->fd = is_serial(port) ? serial_port_open(spec->name, &serial, problem)
	                           : isotp_link_open(spec->name, spec->channel, ISOTP_LINK_GATEWAY,
	                                             problem);
	if (port->fd < 0)
		return false;
	error = sd_event_add_io(port->loop, &port->source, port->fd, EPOLLIN, on_readable, port);
	if (error >= 0)
		return true;
	close_descriptor(port);
	return problem_set(problem, "%s: %s", spec->name, strerror(-error));
}

bool port_open(struct port *port, sd_event *loop, struct gateway *gateway, struct line *line)
{
	struct problem problem;

	port->loop = loop;
	port->gateway = gateway;
	port->line = line;
	if (!open_descriptor(port, &problem)) {
		log_loss(port, &problem);
		return false;
	}
	if (port->logged_loss.text[0])
		log_event(LOG_LEVEL_INFO, "port_open", "%s: port open", line->port.name);
	port->logged_loss.text[0] = '\0';
	return true;
}

void port_close(struct port *port)
{
	if (port->source)
		close_descriptor(port);
	port->logged_loss.text[0] = '\0';
}

int port_read(struct port *port, uint8_t *bytes, size_t capacity)
{
	const ssize_t size = port->has_hung_up ? 0 : read(port->fd, bytes, capacity);

	return size > 0 ? (int)size : fail(port, size < 0 ? errno : 0);
}

int port_write(struct port *port, const uint8_t *frame, size_t size)
{
	const ssize_t written = write(port->fd, frame, size);

	return written >= 0 ? (int)written : fail(port, errno);
}
