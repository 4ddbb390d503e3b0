#include "devicenet-sim/port.h"

#include "common/device/close_at_once.h"
#include "common/device/isotp_link.h"
#include "common/message/log.h"
#include "common/message/problem.h"
#include "common/time/clock.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static void advance(void *context, uint64_t now_us)
{
	struct sim_port *port = context;

	timer_set(&port->timer, sim_line_advance(port->line, now_us));
}

void sim_port_wake(struct sim_port *port)
{
	advance(port, clock_now_us());
}

/* An ISO-TP socket that waits for flow control refuses all writes for a second. A new one does not.
 */
static bool renew_socket(const struct sim_port *port, sd_event_source *source, unsigned unit)
{
	const int old = sd_event_source_get_io_fd(source);
	struct problem problem;
	const int fd =
		isotp_link_open(port->options->port, (uint8_t)unit, ISOTP_LINK_STARTER, &problem);
	const bool is_renewed = fd >= 0 && sd_event_source_set_io_fd(source, fd) >= 0;

	if (fd >= 0)
		close_at_once(is_renewed ? old : fd);
	return is_renewed;
}

static void send_bytes(void *context, unsigned channel, const uint8_t *bytes, size_t size)
{
	struct sim_port *port = context;
	sd_event_source *source = port->channels[port->line->framed ? channel : 0].source;
	ssize_t sent = write(sd_event_source_get_io_fd(source), bytes, size);

	if (sent < 0 && errno == EAGAIN && port->line->framed &&
	    renew_socket(port, source, channel))
		sent = write(sd_event_source_get_io_fd(source), bytes, size);
	/* As on a wire, bytes that nobody takes are lost. A lost port is detected when reading. */
	(void)sent;
}

/* A CAN socket outlives bad frames, and a link that goes down and comes up again. */
static bool is_lost(const struct sim_port *port, ssize_t size)
{
	if (port->line->framed)
		return size < 0 && (errno == ENODEV || errno == ENXIO);
	return size == 0 || (size < 0 && errno != EAGAIN && errno != EINTR);
}

static int on_readable(sd_event_source *source, int fd, uint32_t events, void *context)
{
	struct sim_channel *channel = context;
	struct sim_port *port = channel->port;
	struct sim_frame frame;
	const ssize_t size = read(fd, frame.bytes, sizeof(frame.bytes));

	(void)events;
	if (is_lost(port, size)) {
		log_error("%s is lost: %s", port->options->port,
		          size ? strerror(errno) : "hung up");
		return sd_event_exit(sd_event_source_get_event(source), EXIT_FAILURE);
	}
	if (size > 0) {
		frame.size = (size_t)size;
		sim_line_receive(port->line, (unsigned)(channel - port->channels), &frame,
		                 clock_now_us());
		sim_port_wake(port);
	}
	return 0;
}

static int on_visit(sd_event_source *source, int fd, uint32_t events, void *context)
{
	struct sim_port *port = context;

	(void)source;
	(void)fd;
	(void)events;
	sim_pty_tidy(&port->pty);
	sim_line_forget(port->line, 0);
	return 0;
}

static void release(struct sim_port *port, int fd)
{
	if (port->options->port_kind == SIM_PORT_PTY)
		sim_pty_close(&port->pty);
	if (port->options->port_kind == SIM_PORT_DEVICE)
		serial_port_close(fd);
	else
		close(fd);
}

/* Takes over `fd`, which is -1 if there already is a problem. */
static bool add_channel(struct sim_port *port, sd_event *loop, unsigned number, int fd,
                        struct problem *problem)
{
	struct sim_channel *channel = &port->channels[number];
	int result;

	if (fd < 0)
		return false;
	channel->port = port;
	result = sd_event_add_io(loop, &channel->source, fd, EPOLLIN, on_readable, channel);
	if (result >= 0)
		return true;
	release(port, fd);
	return problem_set(problem, "%s: %s", port->options->port, strerror(-result));
}

static bool open_pty(struct sim_port *port, sd_event *loop, struct problem *problem)
{
	if (!add_channel(port, loop, 0, sim_pty_open(&port->pty, port->options->port, problem),
	                 problem))
		return false;
	if (sd_event_add_io(loop, &port->visits, port->pty.visits, EPOLLIN, on_visit, port) < 0)
		return problem_set(problem, "out of memory");
	/* A client's arrival is dealt with before its first request. */
	sd_event_source_set_priority(port->visits, SD_EVENT_PRIORITY_IMPORTANT);
	return true;
}

static bool open_can(struct sim_port *port, sd_event *loop, struct problem *problem)
{
	for (size_t i = 0; i < port->line->unit_count; i++) {
		const uint8_t unit = (uint8_t)port->line->units[i].address;
		const int fd =
			isotp_link_open(port->options->port, unit, ISOTP_LINK_STARTER, problem);

		if (!add_channel(port, loop, unit, fd, problem))
			return false;
	}
	return true;
}

bool sim_port_open(struct sim_port *port, sd_event *loop, const struct sim_options *options,
                   struct sim_line *line, struct problem *problem)
{
	*port = (struct sim_port){ .options = options, .line = line, .name = options->port };
	line->send = send_bytes;
	line->context = port;
	if (!timer_init(&port->timer, loop, advance, port))
		return problem_set(problem, "out of memory");
	if (options->port_kind == SIM_PORT_PTY)
		return open_pty(port, loop, problem);
	if (options->port_kind == SIM_PORT_TCP) {
		port->name = port->network.name;
		return sim_network_open(&port->network, line, &port->timer, options->tcp_host,
		                        options->tcp_port, problem);
	}
	if (options->port_kind == SIM_PORT_CAN)
		return open_can(port, loop, problem);
	return add_channel(port, loop, 0,
	                   serial_port_open(options->port, &options->serial, problem), problem);
}

void sim_port_close(struct sim_port *port)
{
	sim_network_close(&port->network);
	sd_event_source_disable_unref(port->visits);
	for (size_t i = 0; i <= SIM_MAX_UNIT; i++) {
		sd_event_source *source = port->channels[i].source;

		if (source) {
			const int fd = sd_event_source_get_io_fd(source);

			sd_event_source_disable_unref(source);
			release(port, fd);
		}
	}
	timer_close(&port->timer);
}
