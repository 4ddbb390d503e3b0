#include "devicenetd/modbus_port.h"

#include "common/clock.h"
#include "common/close_at_once.h"
#include "common/isotp_link.h"
#include "common/log.h"
#include "common/problem.h"
#include "common/timer.h"
#include "devicenetd/config/modbus.h"
#include "devicenetd/indication/complaints.h"
#include "modbus/line.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define REOPEN_US 500000
/* A babbling port gets no more of one turn of the loop than this. */
#define READ_SIZE 512

struct port_member {
	struct port_member *next;
	struct modbus_unit unit;
	const char *name;
	void (*changed)(void *context);
	void *context;

	struct complaints said;
};

/* A serial port with all its units, or the ISO-TP socket of one unit. */
struct modbus_port {
	struct modbus_port *next;
	struct modbus_backend_config config; /* a copy, since its first member may leave */
	struct modbus_ports *ports;
	struct modbus_line line;
	struct port_member *members;

	int fd;
	sd_event_source *source; /* NULL while the port is lost */
	struct timer timer;
	uint64_t reopen_us;
	struct problem logged_loss; /* empty while the port works */
};

struct modbus_ports {
	sd_event *loop;
	struct modbus_port *first;
};

static bool is_serial(const struct modbus_port *port)
{
	return port->config.link == MODBUS_LINK_UART;
}

static const char *port_name(const struct modbus_port *port)
{
	return is_serial(port) ? port->config.device : port->config.interface;
}

static void close_port(struct modbus_port *port)
{
	port->source = sd_event_source_disable_unref(port->source);
	if (port->fd >= 0 && is_serial(port))
		serial_port_close(port->fd);
	else if (port->fd >= 0)
		close_at_once(port->fd);
	port->fd = -1;
}

static void lose(struct modbus_port *port, const struct problem *problem, uint64_t now_us)
{
	if (strcmp(port->logged_loss.text, problem->text) != 0)
		log_event(LOG_LEVEL_ERROR, "port_lost", "%s; trying again until it works",
		          problem->text);
	port->logged_loss = *problem;
	/* Closing at once lets a USB adapter come back under the same name. */
	close_port(port);
	port->reopen_us = now_us + REOPEN_US;
	modbus_line_lose(&port->line, now_us);
}

/* `error` is from a read or a write, or 0 for a hang-up. */
static void fail(struct modbus_port *port, int error, uint64_t now_us)
{
	struct problem problem;

	if (error == EAGAIN || error == EINTR)
		return;
	/* ISO-TP also reports a peer that is silent, which the line finds out for itself. */
	if (!is_serial(port) && error != ENETDOWN && error != ENODEV && error != ENXIO)
		return;
	problem_set(&problem, "%s: port lost: %s", port_name(port),
	            error ? strerror(error) : "hung up");
	lose(port, &problem, now_us);
}

static void receive(struct modbus_port *port, uint64_t now_us)
{
	uint8_t bytes[READ_SIZE];
	const ssize_t size = read(port->fd, bytes, sizeof(bytes));

	if (size > 0)
		modbus_line_receive(&port->line, bytes, (size_t)size, now_us);
	else
		fail(port, size < 0 ? errno : 0, now_us);
}

/* A frame that is not sent, or only in part, times out like any other that is lost. */
static void transmit(struct modbus_port *port, uint64_t now_us)
{
	const uint8_t *frame = NULL;
	const size_t size = modbus_line_advance(&port->line, &frame, now_us);

	if (size && write(port->fd, frame, size) < 0)
		fail(port, errno, now_us);
}

static void schedule(struct modbus_port *port)
{
	uint64_t deadline_us = port->source ? port->line.deadline_us : port->reopen_us;

	for (const struct port_member *member = port->members; member; member = member->next)
		if (member->unit.told)
			deadline_us = 0;
	timer_set(&port->timer, deadline_us);
}

static void announce(struct modbus_port *port)
{
	for (struct port_member *member = port->members; member; member = member->next) {
		if (!member->unit.told)
			continue;
		member->unit.told = false;
		complaints_log(member->name, port_name(port), is_serial(port), &member->unit,
		               &member->said);
		member->changed(member->context);
	}
}

/* Reads first even on a timer: after a pause, the reply may be waiting beside its timeout. */
static void serve(struct modbus_port *port)
{
	if (port->source)
		receive(port, clock_now_us());
	announce(port);
	/* The clock is read anew, since a start must be wanted at the moment that it is sent. */
	if (port->source)
		transmit(port, clock_now_us());
	schedule(port);
}

static int on_readable(sd_event_source *source, int fd, uint32_t events, void *context)
{
	struct modbus_port *port = context;

	(void)source;
	(void)fd;
	if (is_serial(port) && events & (EPOLLHUP | EPOLLERR))
		fail(port, 0, clock_now_us());
	serve(port);
	return 0;
}

static void open_port(struct modbus_port *port, uint64_t now_us)
{
	const struct modbus_backend_config *config = &port->config;
	struct problem problem;
	int error;

	port->fd = is_serial(port) ? serial_port_open(config->device, &config->serial, &problem)
	                           : isotp_link_open(config->interface, config->unit,
	                                             ISOTP_LINK_GATEWAY, &problem);
	if (port->fd < 0) {
		lose(port, &problem, now_us);
		return;
	}
	error = sd_event_add_io(port->ports->loop, &port->source, port->fd, EPOLLIN, on_readable,
	                        port);
	if (error < 0) {
		problem_set(&problem, "%s: %s", port_name(port), strerror(-error));
		lose(port, &problem, now_us);
		return;
	}
	if (port->logged_loss.text[0])
		log_event(LOG_LEVEL_INFO, "port_open", "%s: port open", port_name(port));
	port->logged_loss.text[0] = '\0';
}

static void remove_port(struct modbus_port *port)
{
	struct modbus_port **link = &port->ports->first;

	while (*link != port)
		link = &(*link)->next;
	*link = port->next;
	close_port(port);
	timer_close(&port->timer);
	free(port);
}

static void on_timer(void *context, uint64_t now_us)
{
	struct modbus_port *port = context;

	if (!port->source && now_us >= port->reopen_us)
		open_port(port, now_us);
	serve(port);
}

void modbus_port_wake(struct modbus_port *port)
{
	/* The end of the transaction in flight brings the port round anyway. */
	if (!port->source || port->line.client.busy)
		return;
	transmit(port, clock_now_us());
	schedule(port);
}

static struct modbus_port *add_port(struct modbus_ports *ports,
                                    const struct modbus_backend_config *config)
{
	struct modbus_port *port = calloc(1, sizeof(*port));
	struct modbus_wire wire = { .gap_us = config->gap_ms * 1000U, .echo = config->echo };

	if (!port || !timer_init(&port->timer, ports->loop, on_timer, port)) {
		free(port);
		return NULL;
	}
	port->config = *config;
	port->ports = ports;
	port->fd = -1;
	if (is_serial(port))
		wire.character_us = serial_port_character_us(&config->serial);
	modbus_line_init(&port->line, &wire);
	port->next = ports->first;
	ports->first = port;
	return port;
}

struct modbus_port *modbus_ports_attach(struct modbus_ports *ports,
                                        const struct modbus_backend_config *config,
                                        struct starter *starter, const char *name,
                                        void (*changed)(void *context), void *context)
{
	const struct modbus_unit_settings settings = {
		.address = config->unit,
		.map = config->map,
		.timeout_us = config->timeout_ms * 1000U,
		.retries = config->retries,
	};
	struct modbus_port *port = ports->first;
	struct port_member *member;

	while (port && !modbus_config_shares_port(&port->config, config))
		port = port->next;
	if (!port)
		port = add_port(ports, config);
	member = port ? malloc(sizeof(*member)) : NULL;
	if (!member)
		return NULL;
	*member = (struct port_member){
		.next = port->members, .name = name, .changed = changed, .context = context
	};
	port->members = member;
	modbus_line_add(&port->line, &member->unit, &settings, starter);
	timer_set(&port->timer, 0);
	return port;
}

uint64_t modbus_port_slowest_reply_us(const struct modbus_port *port, const struct starter *starter)
{
	const struct port_member *member = port->members;

	while (member->unit.starter != starter)
		member = member->next;
	return member->unit.slowest_reply_us;
}

void modbus_port_detach(struct modbus_port *port, const struct starter *starter)
{
	struct port_member **link = &port->members;
	struct port_member *member;

	while ((*link)->unit.starter != starter)
		link = &(*link)->next;
	member = *link;
	*link = member->next;
	modbus_line_remove(&port->line, &member->unit);
	free(member);
	if (port->members)
		timer_set(&port->timer, 0);
	else
		remove_port(port);
}

struct modbus_ports *modbus_ports_new(sd_event *loop)
{
	struct modbus_ports *ports = calloc(1, sizeof(*ports));

	if (ports)
		ports->loop = loop;
	return ports;
}

static void free_port(struct modbus_port *port)
{
	while (port->members) {
		struct port_member *member = port->members;

		port->members = member->next;
		free(member);
	}
	remove_port(port);
}

void modbus_ports_free(struct modbus_ports *ports)
{
	for (struct modbus_port *port = ports ? ports->first : NULL, *next; port; port = next) {
		next = port->next;
		free_port(port);
	}
	free(ports);
}
