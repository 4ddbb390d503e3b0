#include "devicenetd/port/device.h"

#include "common/message/log.h"
#include "common/time/clock.h"

#include <string.h>
#include <unistd.h>

static void log_loss(struct port *port, const struct problem *problem)
{
	if (strcmp(port->logged_loss.text, problem->text) != 0)
		log_event(LOG_LEVEL_ERROR, "port_lost", "%s; trying again until it works",
		          problem->text);
	port->logged_loss = *problem;
}

int port_device_lose(struct port *port, int error)
{
	struct problem problem;

	problem_set(&problem, "%s: port lost: %s", port->line->port.name,
	            error ? strerror(error) : "hung up");
	log_loss(port, &problem);
	/* Closing at once lets a USB adapter come back under the same name. */
	port->kind->close(port);
	return GATEWAY_PORT_LOST;
}

static int on_readable(sd_event_source *source, int fd, uint32_t events, void *context)
{
	struct port *port = context;

	(void)source;
	(void)fd;
	port->has_hung_up = events & (EPOLLHUP | EPOLLERR);
	gateway_serve_line(port->gateway, port->line, clock_now_us());
	return 0;
}

static bool watch(struct port *port, int fd, struct problem *problem)
{
	const int error =
		sd_event_add_io(port->loop, &port->source, fd, EPOLLIN, on_readable, port);

	port->fd = fd;
	port->has_hung_up = false;
	if (error >= 0)
		return true;
	close(fd);
	return problem_set(problem, "%s: %s", port->line->port.name, strerror(-error));
}

bool port_device_attach(struct port *port, int fd, struct problem *problem)
{
	if (fd < 0 || !watch(port, fd, problem)) {
		log_loss(port, problem);
		return false;
	}
	if (port->logged_loss.text[0])
		log_event(LOG_LEVEL_INFO, "port_open", "%s: port open", port->line->port.name);
	port->logged_loss.text[0] = '\0';
	return true;
}
