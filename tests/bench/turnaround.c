/* The time from a poll to its answer, beside the least that any process could take. */
#include "bench/bench.h"

#include "common/device/can_socket.h"
#include "common/message/problem.h"
#include "devicenet/protocol.h"

#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#define WARM_UP_POLLS 2000
#define PACKET_RATE_MS 250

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

/* A blocking read and a write. On SocketCAN it reads its own confirmations too. */
void bench_echo(char **arguments)
{
	const char *path = can_socket_unix_path(arguments[0]);
	const int bus = path ? accept_one(path) : open_confirmed(arguments[0]);
	struct can_frame frame;

	while (read(bus, &frame, sizeof(frame)) == sizeof(frame)) {
		if (!dn_is_group2((uint16_t)frame.can_id))
			continue;
		frame.can_id = dn_group1_id(DN_MSG_POLL_RESPONSE,
		                            dn_group2_mac_id((uint16_t)frame.can_id));
		if (write(bus, &frame, sizeof(frame)) != sizeof(frame))
			break;
	}
}

static uint64_t time_poll_ns(int bus, unsigned mac_id, uint8_t output)
{
	const uint64_t start_ns = bench_now_ns();
	struct dn_frame reply = { 0 };

	bench_send(bus, bench_poll_frame(mac_id, output));
	while (reply.id != dn_group1_id(DN_MSG_POLL_RESPONSE, (uint8_t)mac_id))
		if (!bench_receive(bus, &reply, true))
			bench_fail("node %u has not answered a poll", mac_id);
	return bench_now_ns() - start_ns;
}

/* Prints the daemon's p50 and p99, and then the echo's, in ns. */
void bench_turnaround(char **arguments)
{
	const int buses[] = { bench_connect(arguments[0]), bench_connect(arguments[1]) };
	const size_t count = bench_number(arguments[2]);
	uint64_t *samples = calloc(2 * count, sizeof(*samples));

	if (!samples)
		bench_fail("out of memory");
	bench_open_polls(buses[0], BENCH_NODES, PACKET_RATE_MS);
	for (size_t i = 0; i < WARM_UP_POLLS + count; i++) {
		/* The first scan arms the motors, and the rest keep them running. */
		const uint8_t output = i >= BENCH_NODES;

		for (size_t side = 0; side < 2; side++)
			samples[side * count + i % count] =
				time_poll_ns(buses[side], 1 + (unsigned)(i % BENCH_NODES), output);
	}
	for (size_t side = 0; side < 2; side++)
		printf("%ju %ju ", (uintmax_t)bench_percentile(samples + side * count, count, 50),
		       (uintmax_t)bench_percentile(samples + side * count, count, 99));
	putchar('\n');
	free(samples);
}
