#include "devicenetd/probe/link.h"

#include "common/device/close_at_once.h"
#include "common/device/isotp_link.h"
#include "common/time/clock.h"
#include "devicenetd/explain/wire.h"
#include "devicenetd/probe/rival.h"
#include "time/compare.h"

#include <errno.h>
#include <poll.h>
#include <signal.h>
#include <string.h>
#include <unistd.h>

#define CONNECT_LIMIT_US 3000000
#define CONNECT_PAUSE_US 100000
#define RIVAL_CHECK_US 500000

static volatile sig_atomic_t caught;

static void on_signal(int number)
{
	caught = number;
}

static bool is_serial(const struct probe_link *link)
{
	return link->backend.link == MODBUS_LINK_UART;
}

static bool is_tcp(const struct probe_link *link)
{
	return link->backend.link == MODBUS_LINK_TCP;
}

static void lose(struct probe_link *link, int error)
{
	link->has_ended = true;
	problem_set(&link->why, "%s: port lost: %s", config_port_spec(&link->backend).name,
	            error ? strerror(error) : "hung up");
}

/* False at the deadline, or once the link has ended. With no descriptor it only waits. */
static bool await(struct probe_link *link, short events, uint64_t deadline_us)
{
	struct pollfd port = { .fd = link->fd, .events = events };

	while (!caught && !link->has_ended) {
		const uint64_t now_us = clock_now_us();
		const uint64_t left_us = time_later(deadline_us, now_us) - now_us;
		const struct timespec left = { (time_t)(left_us / 1000000),
			                       (long)(left_us % 1000000) * 1000 };
		const int ready = ppoll(&port, 1, &left, NULL);

		if (ready >= 0)
			return ready > 0;
	}
	link->signal = caught;
	link->has_ended = true;
	return false;
}

static void disconnect(struct probe_link *link)
{
	if (link->fd < 0)
		return;
	if (is_serial(link))
		serial_port_close(link->fd);
	else if (is_tcp(link))
		tcp_link_close(link->fd);
	else
		close_at_once(link->fd);
	link->fd = -1;
}

/* Returns 0 or an errno value. */
static int connect_to_any(struct probe_link *link)
{
	int error = 0;

	for (size_t i = 0; i < link->addresses.count && link->fd < 0; i++) {
		link->fd = tcp_link_connect(&link->addresses.list[i]);
		if (link->fd < 0)
			error = errno;
		else if (await(link, POLLOUT, clock_now_us() + CONNECT_LIMIT_US))
			error = tcp_link_outcome(link->fd);
		else
			error = ETIMEDOUT;
		if (error)
			disconnect(link);
	}
	return error;
}

/* A device that takes only one connection may need a moment to forget our last one. */
static void connect_tcp(struct probe_link *link, const char *name)
{
	const uint64_t give_up_us = clock_now_us() + (link->has_connected ? CONNECT_LIMIT_US : 0);
	int error;

	while ((error = connect_to_any(link)) && !link->has_ended && clock_now_us() < give_up_us)
		await(link, 0, clock_now_us() + CONNECT_PAUSE_US);
	if (error)
		problem_set(
			&link->why, "%s: cannot connect: %s; %s", name, strerror(error),
			error == ECONNREFUSED
				? "check port, and that Modbus TCP is switched on in the starter"
				: "check host, the cable, and the gateway's own IP address");
	link->has_connected |= !error;
}

static void restart_client(struct probe_link *link)
{
	const struct port_spec port = config_port_spec(&link->backend);

	modbus_client_init(&link->client, &port.wire);
	link->client.free_us = clock_now_us() + link->client.wire.gap_us;
}

static void connect_port(struct probe_link *link)
{
	const struct port_spec port = config_port_spec(&link->backend);

	if (is_serial(link))
		link->fd = serial_port_open(port.name, &link->backend.serial, &link->why);
	else if (is_tcp(link))
		connect_tcp(link, port.name);
	else
		link->fd = isotp_link_open(port.name, port.channel, ISOTP_LINK_GATEWAY, &link->why);
	link->has_ended |= link->fd < 0;
	link->replies = 0;
	restart_client(link);
}

/*
 * Nothing keeps a daemon off a socket's starter, and the daemon could take our replies for its own.
 * So the probe gives way to one that starts.
 */
static void check_for_rival(struct probe_link *link)
{
	if (link->has_ended || clock_now_us() < link->rival_check_us)
		return;
	link->has_ended = !probe_has_no_rival(link->config, &link->backend, &link->why);
	link->rival_check_us = is_serial(link) ? UINT64_MAX : clock_now_us() + RIVAL_CHECK_US;
}

static void catch_signals(void)
{
	const struct sigaction action = { .sa_handler = on_signal, .sa_flags = SA_RESTART };

	sigaction(SIGINT, &action, NULL);
	sigaction(SIGTERM, &action, NULL);
	sigaction(SIGPIPE, &action, NULL);
	if (signal(SIGHUP, SIG_IGN) != SIG_IGN) /* as it is under nohup(1) */
		sigaction(SIGHUP, &action, NULL);
}

/* Signals are caught only after the lookup of a name, which they could not interrupt. */
bool probe_link_open(struct probe_link *link, const struct config *config,
                     const struct modbus_backend_config *backend)
{
	*link = (struct probe_link){ .backend = *backend, .config = config, .fd = -1 };
	check_for_rival(link);
	if (!link->has_ended && is_tcp(link))
		link->has_ended = !tcp_link_resolve(config_port_spec(backend).name,
		                                    &link->addresses, &link->why);
	if (link->has_ended)
		return false;
	catch_signals();
	connect_port(link);
	return !link->has_ended;
}

void probe_link_close(struct probe_link *link)
{
	disconnect(link);
}

bool probe_link_tune(struct probe_link *link, const struct probe_settings *settings)
{
	struct modbus_backend_config *backend = &link->backend;
	struct problem problem;

	if (is_serial(link) && !serial_port_configure(link->fd, &settings->serial, &problem)) {
		link->refused_tunings++;
		return false;
	}
	if (is_tcp(link) ? backend->framing != settings->framing : !is_serial(link))
		disconnect(link);
	backend->serial = settings->serial;
	backend->framing = settings->framing;
	backend->unit = settings->unit;
	restart_client(link);
	return true;
}

static void take_hang_up(struct probe_link *link)
{
	link->hang_ups += link->replies > 0;
	disconnect(link);
}

/* ISO-TP also reports a silent peer as an error. A TCP connection can be made again. */
static void take_error(struct probe_link *link, int error)
{
	if (error == EAGAIN || error == EINTR)
		return;
	if (is_tcp(link))
		take_hang_up(link);
	else if (is_serial(link) || error == ENETDOWN || error == ENODEV || error == ENXIO)
		lose(link, error);
}

/* 0 if nothing has come by the deadline. */
static size_t receive(struct probe_link *link, uint8_t *bytes, size_t capacity,
                      uint64_t deadline_us)
{
	while (await(link, POLLIN, deadline_us)) {
		const ssize_t size = read(link->fd, bytes, capacity);

		if (size > 0)
			return (size_t)size;
		take_error(link, size < 0 ? errno : 0);
		if (clock_now_us() >= deadline_us)
			break;
	}
	return 0;
}

struct modbus_bytes probe_link_listen(struct probe_link *link, uint64_t duration_us)
{
	const uint64_t deadline_us = clock_now_us() + duration_us;
	struct modbus_bytes heard = { 0 };

	do {
		uint8_t bytes[256];
		const size_t size = receive(link, bytes, sizeof(bytes), deadline_us);

		for (size_t i = 0; i < size && heard.size < sizeof(heard.bytes); i++)
			heard.bytes[heard.size++] = bytes[i];
	} while (!link->has_ended && clock_now_us() < deadline_us);
	return heard;
}

static void transmit(struct probe_link *link)
{
	const struct modbus_client *client = &link->client;

	if (is_tcp(link) && !tcp_link_send(link->fd, client->frame, client->frame_size))
		take_hang_up(link);
	else if (!is_tcp(link) && write(link->fd, client->frame, client->frame_size) < 0)
		take_error(link, errno);
}

static void await_reply(struct probe_link *link, struct modbus_reply *reply)
{
	struct modbus_client *client = &link->client;

	while (!link->has_ended) {
		uint8_t bytes[256];
		const size_t size = receive(link, bytes, sizeof(bytes), client->deadline_us);
		const uint64_t now_us = clock_now_us();

		if ((size > 0 && modbus_client_receive(client, bytes, size, reply, now_us)) ||
		    modbus_client_expire(client, reply, now_us))
			return;
	}
}

static enum probe_outcome outcome_of(const struct probe_link *link,
                                     const struct modbus_reply *reply)
{
	if (reply->outcome == MODBUS_ANSWERED)
		return PROBE_ANSWERED;
	if (reply->outcome == MODBUS_REJECTED)
		return modbus_reply_is_lost(reply) ? PROBE_UNREACHED : PROBE_REJECTED;
	if (modbus_client_is_garbled(&link->client))
		return PROBE_GARBLED;
	return link->fd < 0 ? PROBE_HUNG_UP : PROBE_SILENT;
}

static void note_reply(struct probe_link *link, uint64_t began_us)
{
	const uint64_t due_us =
		began_us + modbus_client_wire_us(&link->client, &link->client.request);

	link->slowest_reply_us =
		time_later(link->slowest_reply_us, time_later(clock_now_us(), due_us) - due_us);
	if (++link->replies > link->most_replies)
		link->most_replies = link->replies;
}

static struct probe_answer transact(struct probe_link *link, const struct modbus_span *span,
                                    uint32_t timeout_us)
{
	const uint64_t now_us = clock_now_us();
	struct probe_answer answer = { PROBE_SILENT, .reply.outcome = MODBUS_TIMED_OUT };
	uint64_t began_us;

	probe_link_listen(link, time_later(link->client.free_us, now_us) - now_us);
	check_for_rival(link);
	if (link->fd < 0 && !link->has_ended)
		connect_port(link);
	if (link->has_ended)
		return answer;
	began_us = clock_now_us();
	modbus_client_begin(&link->client, link->backend.unit,
	                    &(struct modbus_request){ .span = *span }, timeout_us, began_us);
	transmit(link);
	await_reply(link, &answer.reply);
	if (link->has_ended)
		return answer;
	answer.outcome = outcome_of(link, &answer.reply);
	answer.heard = link->client.heard;
	if (probe_is_reply(&answer))
		note_reply(link, began_us);
	/*
	 * A server that expects the other framing would join this frame to the next one, and the
	 * two can spell a write. An ISO-TP socket that has had no reply refuses the next frame.
	 */
	if (answer.reply.outcome == MODBUS_TIMED_OUT && !is_serial(link))
		disconnect(link);
	return answer;
}

struct probe_answer probe_link_read(struct probe_link *link, const struct modbus_span *span,
                                    uint32_t timeout_us)
{
	const struct probe_answer answer = transact(link, span, timeout_us);
	const enum modbus_trouble trouble = link->client.trouble;

	if (answer.reply.outcome != MODBUS_TIMED_OUT || link->has_ended ||
	    (trouble != MODBUS_TROUBLE_ECHO && trouble != MODBUS_TROUBLE_NO_ECHO))
		return answer;
	if (is_tcp(link)) {
		link->has_ended = true;
		problem_set(&link->why, "%s: %s", config_port_spec(&link->backend).name,
		            explain_echo(link->client.wire.medium));
		return answer;
	}
	link->backend.echo = trouble == MODBUS_TROUBLE_ECHO;
	restart_client(link);
	return transact(link, span, timeout_us);
}

struct probe_answer probe_link_read_surely(struct probe_link *link, const struct modbus_span *span)
{
	const uint32_t timeout_us =
		link->backend.timeout_ms * 1000U + 2 * (uint32_t)link->slowest_reply_us;
	struct probe_answer answer;
	bool was_lost = false;

	for (unsigned tries = 0; tries <= link->backend.retries; tries++) {
		answer = probe_link_read(link, span, timeout_us);
		if (probe_is_reply(&answer) && !modbus_reply_is_busy(&answer.reply))
			break;
		was_lost |= !probe_is_reply(&answer);
		probe_link_listen(link, timeout_us);
	}
	if (was_lost && probe_is_reply(&answer)) {
		link->repeats++;
		probe_link_listen(link, timeout_us);
	}
	return answer;
}
