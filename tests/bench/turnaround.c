/* The time from a poll to its answer, beside the least that any process could take. */
#include "bench/bench.h"

#include "devicenet/protocol.h"

#include <stdio.h>
#include <stdlib.h>

#define SIDES 3 /* the daemon and the two echoes */
#define WARM_UP_POLLS 500
#define PACKET_RATE_MS 2500
#define LATE_NS 2000000
/* Under strace on an emulator, the daemon needs this long to come round to its timers. */
#define TRACED_PAUSE_NS 500000000

static uint64_t time_poll_ns(int bus, unsigned mac_id, uint8_t output, unsigned frames)
{
	const uint64_t start_ns = bench_now_ns();
	struct dn_frame reply;

	bench_send(bus, bench_poll_frame(mac_id, output));
	while (frames > 0) {
		if (!bench_receive(bus, &reply, true))
			bench_fail("node %u has not answered a poll", mac_id);
		frames -= reply.id == dn_group1_id(DN_MSG_POLL_RESPONSE, (uint8_t)mac_id);
	}
	return bench_now_ns() - start_ns;
}

static void print_side(uint64_t *samples_ns, size_t count)
{
	size_t late = 0;

	for (size_t i = 0; i < count; i++)
		late += samples_ns[i] > LATE_NS;
	printf("%ju %ju %zu ", (uintmax_t)bench_percentile(samples_ns, count, 50),
	       (uintmax_t)bench_percentile(samples_ns, count, 99), late);
}

/* Prints, for each side, its p50 and p99 in ns, and how many answers were late. */
void bench_turnaround(char **arguments)
{
	const size_t count = bench_number(arguments[SIDES]);
	const uint64_t pause_ns = UINT64_C(1000) * bench_number(arguments[SIDES + 1]);
	uint64_t *samples_ns = calloc(SIDES * count, sizeof(*samples_ns));
	int buses[SIDES];

	if (!samples_ns)
		bench_fail("out of memory");
	for (size_t side = 0; side < SIDES; side++)
		buses[side] = bench_connect(arguments[side]);
	bench_open_polls(buses[0], BENCH_NODES, PACKET_RATE_MS);
	for (size_t i = 0; i < WARM_UP_POLLS + count; i++) {
		/* The first scan arms the motors, and the rest keep them running. */
		const uint8_t output = i >= BENCH_NODES;

		if (pause_ns > 0)
			bench_sleep_until(bench_now_ns() + pause_ns);
		/* Each side is the first equally often. */
		for (size_t turn = 0; turn < SIDES; turn++) {
			const size_t side = (i + turn) % SIDES;

			samples_ns[side * count + i % count] = time_poll_ns(
				buses[side], 1 + (unsigned)(i % BENCH_NODES), output, 1);
		}
	}
	for (size_t side = 0; side < SIDES; side++)
		print_side(samples_ns + side * count, count);
	putchar('\n');
	free(samples_ns);
}

/* Polls node 1, for strace to count the daemon's system calls. */
void bench_long_polls(char **arguments)
{
	const int bus = bench_connect(arguments[0]);

	bench_open_polls(bus, 1, PACKET_RATE_MS);
	for (unsigned left = bench_number(arguments[1]); left > 0; left--) {
		time_poll_ns(bus, 1, 0, bench_number(arguments[2]));
		bench_sleep_until(bench_now_ns() + TRACED_PAUSE_NS);
	}
}
