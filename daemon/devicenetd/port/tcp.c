/* The connection to one host and port. Only the loop begins to connect, never a call of lib's. */
#include "common/message/log.h"
#include "common/time/clock.h"
#include "common/time/timer.h"
#include "devicenetd/port/kind.h"
#include "devicenetd/port/lookup.h"
#include "devicenetd/port/tcp_log.h"
#include "time/compare.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* The first tries in a row do not wait, or a short timeout_ms would pass for silence meanwhile. */
#define PACE_US UINT64_C(100000)
#define BURST 5

/*
 * For a lookup, and for each address. Linux repeats its request to connect after 1 s, and then only
 * after longer pauses. With lib's 0.5 s between our tries, a request leaves every second.
 */
#define PATIENCE_US 1500000

/* Linux repeats a lost packet after 200 ms. */
#define LEAST_DELIVERY_US 500000

enum phase {
	PHASE_LOST,
	PHASE_PAUSING,
	PHASE_RESOLVING,
	PHASE_CONNECTING,
	PHASE_CONNECTED,
};

struct tcp_port {
	enum phase phase;
	struct timer timer; /* ends the phase */
	struct lookup lookup;
	struct tcp_log log;

	/* One try goes through all the addresses. */
	uint64_t rested_us; /* when it may make a whole burst of tries again */
	struct tcp_link_addresses addresses;
	size_t tried;
	int error;
	union tcp_link_address last_good;
};

static void enter(struct port *port, enum phase phase, uint64_t until_us)
{
	port->tcp->phase = phase;
	timer_set(&port->tcp->timer, until_us);
}

static void drop_socket(struct port *port)
{
	if (!port->source)
		return;
	port->source = sd_event_source_disable_unref(port->source);
	tcp_link_close(port->fd);
}

static void begin_again(struct port *port)
{
	const uint64_t rested_us = port->tcp->rested_us;

	drop_socket(port);
	port->kept_size = 0;
	enter(port, PHASE_PAUSING, rested_us - time_earlier(rested_us, (BURST - 1) * PACE_US));
}

/* lib may close the port in here. */
static void give_up(struct port *port)
{
	enter(port, PHASE_LOST, TIMER_NEVER);
	gateway_serve_line(port->gateway, port->line, clock_now_us());
}

static int on_socket(sd_event_source *source, int fd, uint32_t events, void *context);

/* Returns an errno value. */
static int begin_to_connect(struct port *port, const union tcp_link_address *address)
{
	int result;

	port->fd = tcp_link_connect(address);
	if (port->fd < 0)
		return errno;
	result = sd_event_add_io(port->loop, &port->source, port->fd, EPOLLOUT, on_socket, port);
	if (result >= 0)
		return 0;
	tcp_link_close(port->fd);
	return -result;
}

/* `error` is that of the address before. */
static void try_next_address(struct port *port, int error)
{
	struct tcp_port *tcp = port->tcp;

	drop_socket(port);
	do {
		tcp->error = tcp_log_choose_error(tcp->error, error);
		if (tcp->tried == tcp->addresses.count) {
			tcp_log_no_connection(&tcp->log, tcp->error);
			give_up(port);
			return;
		}
		error = begin_to_connect(port, &tcp->addresses.list[tcp->tried++]);
	} while (error);
	enter(port, PHASE_CONNECTING, clock_now_us() + PATIENCE_US);
}

static void try_addresses(struct port *port)
{
	struct tcp_port *tcp = port->tcp;
	union tcp_link_address *list = tcp->addresses.list;

	tcp->addresses = tcp->lookup.addresses;
	tcp->tried = 0;
	tcp->error = 0;
	if (tcp->addresses.count == 0) {
		tcp_log_no_address(&tcp->log, &tcp->lookup.failure);
		give_up(port);
		return;
	}
	for (size_t i = 1; i < tcp->addresses.count; i++) {
		if (memcmp(&list[i].v6, &tcp->last_good.v6, sizeof(list[i].v6)) == 0) {
			list[i] = list[0];
			list[0] = tcp->last_good;
		}
	}
	try_next_address(port, 0);
}

/* The limit is set each time, because a reload may change the line's units. */
static bool send_frame(const struct port *port, const uint8_t *frame, size_t size)
{
	uint64_t limit_us = LEAST_DELIVERY_US;

	for (const struct modbus_unit *unit = port->line->modbus.units; unit; unit = unit->next)
		limit_us = time_later(limit_us, unit->settings.timeout_us);
	tcp_log_sent(&port->tcp->log);
	return tcp_link_limit_delivery(port->fd, (unsigned)(limit_us / 1000)) &&
	       tcp_link_send(port->fd, frame, size);
}

static void finish_connecting(struct port *port)
{
	struct tcp_port *tcp = port->tcp;
	int error = tcp_link_outcome(port->fd);

	if (!error)
		error = -sd_event_source_set_io_events(port->source, EPOLLIN);
	if (!error && port->kept_size && !send_frame(port, port->kept, port->kept_size))
		error = errno;
	if (error) {
		try_next_address(port, error);
		return;
	}
	tcp->last_good = tcp->addresses.list[tcp->tried - 1];
	tcp_log_connected(&tcp->log);
	enter(port, PHASE_CONNECTED, TIMER_NEVER);
}

static int on_socket(sd_event_source *source, int fd, uint32_t events, void *context)
{
	struct port *port = context;

	(void)source;
	(void)fd;
	(void)events;
	if (port->tcp->phase == PHASE_CONNECTING)
		finish_connecting(port);
	else
		gateway_serve_line(port->gateway, port->line, clock_now_us());
	return 0;
}

static void lookup_ended(void *context)
{
	struct port *port = context;
	struct tcp_port *tcp = port->tcp;

	if (tcp->phase == PHASE_RESOLVING)
		try_addresses(port);
	else if (tcp->lookup.failure.text[0] && tcp->lookup.addresses.count)
		tcp_log_old_address(&tcp->log, &tcp->lookup.failure);
}

/* Once a host has an address, no stop waits for the name server: a new address serves next time. */
static void begin_try(struct port *port, uint64_t now_us)
{
	struct tcp_port *tcp = port->tcp;

	tcp->rested_us = time_later(tcp->rested_us, now_us) + PACE_US;
	lookup_refresh(&tcp->lookup, now_us);
	if (tcp->lookup.addresses.count == 0 && tcp->lookup.work)
		enter(port, PHASE_RESOLVING, now_us + PATIENCE_US);
	else
		try_addresses(port);
}

static void end_phase(void *context, uint64_t now_us)
{
	struct port *port = context;

	if (port->tcp->phase == PHASE_PAUSING)
		begin_try(port, now_us);
	else if (port->tcp->phase == PHASE_RESOLVING)
		try_addresses(port);
	else
		try_next_address(port, ETIMEDOUT);
}

static bool set_up(struct port *port)
{
	const char *name = port->line->port.name;
	struct tcp_port *tcp = calloc(1, sizeof(*tcp));

	if (!tcp || !timer_init(&tcp->timer, port->loop, end_phase, port)) {
		free(tcp);
		log_event(LOG_LEVEL_ERROR, "port_lost", "%s: out of memory", name);
		return false;
	}
	tcp->lookup = (struct lookup){
		.loop = port->loop, .name = name, .ended = lookup_ended, .context = port
	};
	tcp->log = (struct tcp_log){ .name = name, .gateway = port->gateway };
	port->tcp = tcp;
	return true;
}

static bool open_tcp(struct port *port)
{
	if (!port->tcp && !set_up(port))
		return false;
	begin_again(port);
	return true;
}

static void close_tcp(struct port *port)
{
	if (!port->tcp)
		return;
	drop_socket(port);
	lookup_close(&port->tcp->lookup);
	timer_close(&port->tcp->timer);
	free(port->tcp);
}

static int break_off(struct port *port, int error)
{
	tcp_log_ended(&port->tcp->log, error, clock_now_us());
	begin_again(port);
	return GATEWAY_PORT_BROKEN;
}

static int read_tcp(struct port *port, uint8_t *bytes, size_t capacity)
{
	ssize_t size;

	if (port->tcp->phase != PHASE_CONNECTED)
		return port->tcp->phase == PHASE_LOST ? GATEWAY_PORT_LOST : 0;
	size = read(port->fd, bytes, capacity);
	if (size < 0)
		return errno == EAGAIN || errno == EINTR ? 0 : break_off(port, errno);
	if (size == 0)
		return break_off(port, 0);
	tcp_log_heard(&port->tcp->log);
	return (int)size;
}

static int write_tcp(struct port *port, const uint8_t *frame, size_t size)
{
	if (port->tcp->phase == PHASE_LOST)
		return GATEWAY_PORT_LOST;
	if (port->tcp->phase == PHASE_CONNECTED)
		return send_frame(port, frame, size) ? (int)size : break_off(port, errno);
	memcpy(port->kept, frame, size);
	port->kept_size = size;
	return (int)size;
}

/* A connection that is still being made holds no bytes. To begin again would only delay it. */
static void renew_tcp(struct port *port)
{
	port->kept_size = 0;
	if (port->tcp && port->tcp->phase == PHASE_CONNECTED)
		begin_again(port);
}

const struct port_kind port_kind_tcp = {
	.open = open_tcp,
	.close = close_tcp,
	.read = read_tcp,
	.write = write_tcp,
	.renew = renew_tcp,
};
