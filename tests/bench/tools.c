#include "bench/bench.h"

#include "common/device/can_socket.h"
#include "common/message/problem.h"
#include "devicenet/protocol.h"

#include <fcntl.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

void bench_fail(const char *format, ...)
{
	va_list arguments;

	va_start(arguments, format);
	fputs("bench: ", stderr);
	vfprintf(stderr, format, arguments);
	fputc('\n', stderr);
	va_end(arguments);
	exit(EXIT_FAILURE);
}

unsigned bench_number(const char *text)
{
	return (unsigned)strtoul(text, NULL, 10);
}

uint64_t bench_now_ns(void)
{
	struct timespec now;

	clock_gettime(CLOCK_MONOTONIC, &now);
	return (uint64_t)now.tv_sec * 1000000000 + (uint64_t)now.tv_nsec;
}

void bench_sleep_until(uint64_t due_ns)
{
	const struct timespec due = { (time_t)(due_ns / 1000000000), (long)(due_ns % 1000000000) };

	clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, &due, NULL);
}

static int compare(const void *a, const void *b)
{
	return (*(const uint64_t *)a > *(const uint64_t *)b) -
	       (*(const uint64_t *)a < *(const uint64_t *)b);
}

uint64_t bench_percentile(uint64_t *samples, size_t count, unsigned percent)
{
	if (count == 0)
		bench_fail("there are no samples");
	qsort(samples, count, sizeof(*samples), compare);
	return samples[(count - 1) * percent / 100];
}

int bench_connect(const char *interface)
{
	const struct timeval patience = { .tv_sec = 2 };
	struct problem problem;
	const int bus = can_socket_open(interface, NULL, &problem);

	if (bus < 0)
		bench_fail("%s", problem.text);
	fcntl(bus, F_SETFL, 0);
	setsockopt(bus, SOL_SOCKET, SO_RCVTIMEO, &patience, sizeof(patience));
	return bus;
}

void bench_send(int bus, struct dn_frame frame)
{
	if (can_socket_send(bus, &frame) != CAN_SENT)
		bench_fail("cannot send");
}

bool bench_receive(int bus, struct dn_frame *frame, bool wait)
{
	struct can_frame raw;

	return recv(bus, &raw, sizeof(raw), wait ? 0 : MSG_DONTWAIT) == sizeof(raw) &&
	       can_socket_decode(&raw, frame);
}

static void request(int bus, struct dn_frame frame)
{
	const uint16_t id = dn_group2_id(DN_MSG_EXPLICIT_RESPONSE, dn_group2_mac_id(frame.id));
	struct dn_frame reply = { 0 };

	bench_send(bus, frame);
	while (reply.id != id)
		if (!bench_receive(bus, &reply, true))
			bench_fail("no answer to %03X", frame.id);
	if (reply.data[1] != (frame.data[1] | 0x80))
		bench_fail("%03X was refused with %02X", frame.id, reply.data[2]);
}

void bench_open_polls(int bus, unsigned nodes, uint16_t packet_rate_ms)
{
	for (unsigned node = 1; node <= nodes; node++) {
		const uint16_t unconnected =
			dn_group2_id(DN_MSG_UNCONNECTED_REQUEST, (uint8_t)node);
		const uint16_t connected = dn_group2_id(DN_MSG_EXPLICIT_REQUEST, (uint8_t)node);

		request(bus,
		        (struct dn_frame){ unconnected, 6, { 0, DN_ALLOCATE, 3, 1, 0x03, 0 } });
		request(bus, (struct dn_frame){ connected, 7, { 0, 0x10, 5, 1, 9, 0xFF, 0xFF } });
		request(bus, (struct dn_frame){ connected,
		                                7,
		                                { 0, 0x10, 5, 2, 9, (uint8_t)packet_rate_ms,
		                                  (uint8_t)(packet_rate_ms >> 8) } });
	}
}

struct dn_frame bench_poll_frame(unsigned mac_id, uint8_t output)
{
	return (struct dn_frame){ dn_group2_id(DN_MSG_POLL_COMMAND, (uint8_t)mac_id),
		                  1,
		                  { output } };
}
