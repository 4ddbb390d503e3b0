/* The floors: two programs that answer a poll with its own data, and do nothing else. */
#include "bench/bench.h"

#include "common/device/can_socket.h"
#include "common/message/problem.h"
#include "devicenet/protocol.h"

#include <fcntl.h>
#include <stdio.h>
#include <systemd/sd-event.h>
#include <unistd.h>

static int accept_one(const char *path)
{
	const int listener = socket(AF_UNIX, SOCK_SEQPACKET, 0);
	struct sockaddr_un address;
	struct problem problem;

	if (!can_socket_unix_address(path, &address, &problem) ||
	    bind(listener, (struct sockaddr *)&address, sizeof(address)) < 0 ||
	    listen(listener, 1) < 0)
		bench_fail("cannot listen on %s", path);
	fputs("ready\n", stderr);
	return accept(listener, NULL, NULL);
}

static int open_confirmed(const char *interface)
{
	struct problem problem;
	const int bus = can_socket_open(interface, &(struct can_socket_options){ .confirm = true },
	                                &problem);

	if (bus < 0)
		bench_fail("%s", problem.text);
	fcntl(bus, F_SETFL, 0);
	fputs("ready\n", stderr);
	return bus;
}

static int open_bus(const char *interface)
{
	const char *path = can_socket_unix_path(interface);

	return path ? accept_one(path) : open_confirmed(interface);
}

/* False at the end. On SocketCAN, the frame that it reads may be its own confirmation. */
static bool echo_one(int bus)
{
	struct can_frame frame;

	if (read(bus, &frame, sizeof(frame)) != sizeof(frame))
		return false;
	if (!dn_is_group2((uint16_t)frame.can_id))
		return true;
	frame.can_id = dn_group1_id(DN_MSG_POLL_RESPONSE, dn_group2_mac_id((uint16_t)frame.can_id));
	return write(bus, &frame, sizeof(frame)) == sizeof(frame);
}

void bench_echo(char **arguments)
{
	const int bus = open_bus(arguments[0]);

	while (echo_one(bus))
		continue;
}

static int on_readable(sd_event_source *source, int bus, uint32_t events, void *loop)
{
	(void)source;
	(void)events;
	return echo_one(bus) ? 0 : sd_event_exit(loop, 0);
}

void bench_event_echo(char **arguments)
{
	const int bus = open_bus(arguments[0]);
	sd_event *loop;

	if (sd_event_new(&loop) < 0 ||
	    sd_event_add_io(loop, NULL, bus, EPOLLIN, on_readable, loop) < 0 ||
	    sd_event_loop(loop) < 0)
		bench_fail("the event loop has failed");
	sd_event_unref(loop);
}
