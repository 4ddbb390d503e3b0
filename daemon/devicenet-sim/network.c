#include "devicenet-sim/network.h"

#include "common/device/tcp_link.h"
#include "common/message/log.h"
#include "common/message/problem.h"
#include "common/time/clock.h"

#include <errno.h>
#include <netinet/tcp.h>
#include <string.h>
#include <unistd.h>

static const int on = 1;

static unsigned channel_of(const struct sim_connection *connection)
{
	return (unsigned)(connection - connection->network->connections);
}

static void hang_up(struct sim_connection *connection)
{
	if (!connection->source)
		return;
	connection->source = sd_event_source_disable_unref(connection->source);
	connection->heard_us = 0;
	sim_line_forget(connection->network->line, channel_of(connection));
}

static void send_bytes(void *context, unsigned channel, const uint8_t *bytes, size_t size)
{
	struct sim_connection *connection = &((struct sim_network *)context)->connections[channel];

	if (!tcp_link_send(sd_event_source_get_io_fd(connection->source), bytes, size))
		hang_up(connection);
}

static void turn_away(struct sim_connection *connection)
{
	if (!connection->network->has_warned)
		log_warning("a client does not speak Modbus TCP, and has been disconnected; if it "
		            "sends RTU frames, give --framing rtu");
	connection->network->has_warned = true;
	hang_up(connection);
}

static int on_readable(sd_event_source *source, int fd, uint32_t events, void *context)
{
	struct sim_connection *connection = context;
	struct sim_network *network = connection->network;
	struct sim_frame frame;
	/* A client that has reset the connection has withdrawn the requests that still wait. */
	const ssize_t size =
		events & (EPOLLERR | EPOLLHUP) ? 0 : read(fd, frame.bytes, sizeof(frame.bytes));

	(void)source;
	if (size <= 0) {
		if (size == 0 || (errno != EAGAIN && errno != EINTR))
			hang_up(connection);
		return 0;
	}
	frame.size = (size_t)size;
	connection->heard_us = clock_now_us();
	if (!sim_line_receive(network->line, channel_of(connection), &frame, connection->heard_us))
		turn_away(connection);
	timer_set(network->wake, sim_line_advance(network->line, clock_now_us()));
	return 0;
}

/* Takes over `fd`. */
static bool watch(sd_event *loop, sd_event_source **source, int fd, sd_event_io_handler_t handler,
                  void *context)
{
	if (sd_event_add_io(loop, source, fd, EPOLLIN, handler, context) >= 0)
		return sd_event_source_set_io_fd_own(*source, true) >= 0;
	close(fd);
	return false;
}

/* With no place free, the new client takes that of the one that has been quiet for longest. */
static int on_client(sd_event_source *source, int listener, uint32_t events, void *context)
{
	struct sim_network *network = context;
	struct sim_connection *place = network->connections;
	const int fd = accept4(listener, NULL, NULL, SOCK_NONBLOCK | SOCK_CLOEXEC);

	(void)events;
	if (fd < 0)
		return 0;
	for (size_t i = 1; i < SIM_LINE_MAX_CLIENTS; i++)
		if (network->connections[i].heard_us < place->heard_us)
			place = &network->connections[i];
	hang_up(place);
	setsockopt(fd, IPPROTO_TCP, TCP_NODELAY, &on, sizeof(on));
	place->network = network;
	if (watch(sd_event_source_get_event(source), &place->source, fd, on_readable, place))
		place->heard_us = clock_now_us();
	return 0;
}

/* Leaves the port that it has got in `address`. */
static int listen_on(union tcp_link_address *address, const char *name, struct problem *problem)
{
	const int fd =
		socket(address->any.sa_family, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
	socklen_t size = sizeof(*address);

	if (fd >= 0 && setsockopt(fd, SOL_SOCKET, SO_REUSEADDR, &on, sizeof(on)) == 0 &&
	    bind(fd, &address->any, size) == 0 && listen(fd, SOMAXCONN) == 0 &&
	    getsockname(fd, &address->any, &size) == 0)
		return fd;
	problem_set(problem, "cannot listen on %s: %s%s", name, strerror(errno),
	            errno == EACCES ? "; a port below 1024 needs root" : "");
	if (fd >= 0)
		close(fd);
	return -1;
}

bool sim_network_open(struct sim_network *network, struct sim_line *line, struct timer *wake,
                      const char *host, uint16_t port, struct problem *problem)
{
	struct tcp_link_addresses addresses;
	union tcp_link_address *address = addresses.list;
	int fd;

	*network = (struct sim_network){ .line = line, .wake = wake };
	line->send = send_bytes;
	line->context = network;
	if (!tcp_link_resolve(tcp_address_join(host, port, network->name), &addresses, problem))
		return false;
	fd = listen_on(address, network->name, problem);
	if (fd < 0)
		return false;
	port = address->any.sa_family == AF_INET ? address->v4.sin_port : address->v6.sin6_port;
	tcp_address_join(host, ntohs(port), network->name);
	return watch(sd_event_source_get_event(wake->source), &network->listener, fd, on_client,
	             network) ||
	       problem_set(problem, "out of memory");
}

void sim_network_close(struct sim_network *network)
{
	for (size_t i = 0; i < SIM_LINE_MAX_CLIENTS; i++)
		hang_up(&network->connections[i]);
	sd_event_source_disable_unref(network->listener);
}
