#include "devicenetd/port.h"

#include "common/device/close_at_once.h"
#include "common/device/isotp_link.h"
#include "common/device/serial_port.h"
#include "common/message/log.h"
#include "common/time/clock.h"
#include "devicenetd/work.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static bool is_serial(const struct port *port)
{
	return port->line->port.channel == 0;
}

static void close_descriptor(struct port *port)
{
	work_abandon(port->renewal);
	port->renewal = NULL;
	if (!port->source)
		return;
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

/* ISO-TP also reports a silent peer as an error. The Modbus timeout handles that case. */
static bool is_fatal(const struct port *port, int error)
{
	if (is_serial(port))
		return error != EAGAIN && error != EINTR;
	return error == ENETDOWN || error == ENODEV || error == ENXIO;
}

/* `error` is an errno value, or 0 for a hang-up. */
static int lose(struct port *port, int error)
{
	struct problem problem;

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
	close(port->fd);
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
	close_descriptor(port);
	port->logged_loss.text[0] = '\0';
}

int port_read(struct port *port, uint8_t *bytes, size_t capacity)
{
	ssize_t size;
	int error;

	if (!port->source)
		return port->renewal ? 0 : GATEWAY_PORT_LOST;
	size = port->has_hung_up ? 0 : read(port->fd, bytes, capacity);
	error = size < 0 ? errno : 0;
	if (size > 0)
		return (int)size;
	return is_fatal(port, error) ? lose(port, error) : 0;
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
	struct problem problem;

	(void)data;
	port->renewal = NULL;
	if (!open_descriptor(port, &problem))
		log_loss(port, &problem);
	else if (client->busy && clock_now_us() < client->deadline_us)
		port_write(port, port->frame, port->frame_size);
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

int port_write(struct port *port, const uint8_t *frame, size_t size)
{
	int error = port->source ? try_write(port, frame, size) : 0;

	/* ISO-TP reports the failure of an earlier frame by failing the next write. */
	if (error && error != EAGAIN && !is_fatal(port, error))
		error = try_write(port, frame, size);
	if (error && is_fatal(port, error))
		return lose(port, error);
	if (error == EAGAIN && !is_serial(port))
		begin_renewal(port);
	if (port->renewal) {
		memmove(port->frame, frame, size);
		port->frame_size = size;
	}
	return port->source || port->renewal ? (int)size : GATEWAY_PORT_LOST;
}
