/* A scanner that keeps up a frame rate, whether or not the answers do. */
#include "bench/bench.h"

#include "devicenet/protocol.h"

#include <stdio.h>

#define PACKET_RATE_MS 250
#define POLLS_PER_MESSAGE 50 /* which shares no factor with 63, so every node gets some */

struct tally {
	uint64_t sent[2], answered[2]; /* polls, and explicit requests */
};

static bool take_answer(int bus, struct tally *tally, bool wait)
{
	struct dn_frame frame;

	if (!bench_receive(bus, &frame, wait))
		return false;
	if (!dn_is_group2(frame.id))
		tally->answered[0]++;
	else if (dn_group2_message(frame.id) == DN_MSG_EXPLICIT_RESPONSE && frame.data[1] != 0x94)
		tally->answered[1]++;
	return true;
}

/* By turns, a Get of the average current, and a Set of the FLA, which goes to the starter. */
static struct dn_frame explicit_frame(uint64_t number)
{
	const uint16_t id =
		dn_group2_id(DN_MSG_EXPLICIT_REQUEST, (uint8_t)(1 + number % BENCH_NODES));

	if (number % 2 == 0)
		return (struct dn_frame){ id, 5, { 0, 0x0E, 0x2C, 1, 5 } };
	return (struct dn_frame){ id, 7, { 0, 0x10, 0x28, 1, 6, 100, 0 } };
}

/* Prints polls sent and unanswered, and explicit requests sent and unanswered or refused. */
void bench_load(char **arguments)
{
	const int bus = bench_connect(arguments[0]);
	const uint64_t period_ns = UINT64_C(2000000000) / bench_number(arguments[1]);
	const uint64_t count = UINT64_C(1000000000) * bench_number(arguments[2]) / period_ns;
	struct tally tally = { 0 };
	uint64_t due_ns;

	bench_open_polls(bus, BENCH_NODES, PACKET_RATE_MS);
	due_ns = bench_now_ns();
	for (uint64_t i = 0; i < count; i++, due_ns += period_ns) {
		const bool is_explicit = i % POLLS_PER_MESSAGE == POLLS_PER_MESSAGE - 1;
		const uint64_t number = tally.sent[is_explicit]++;

		bench_sleep_until(due_ns);
		while (take_answer(bus, &tally, false))
			continue;
		bench_send(bus, is_explicit ? explicit_frame(number)
		                            : bench_poll_frame(1 + (unsigned)(number % BENCH_NODES),
		                                               number >= BENCH_NODES));
	}
	while (tally.answered[0] + tally.answered[1] < count && take_answer(bus, &tally, true))
		continue;
	for (size_t kind = 0; kind < 2; kind++)
		printf("%ju %ju ", (uintmax_t)tally.sent[kind],
		       (uintmax_t)(tally.sent[kind] - tally.answered[kind]));
	putchar('\n');
}
