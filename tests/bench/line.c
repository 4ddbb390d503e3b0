/*
 * A tap on the serial line between the daemon and paced starters with the map benshaw-mx. It
 * passes every byte on, and keeps the time of each transaction.
 */
#include "bench/bench.h"

#include <fcntl.h>
#include <poll.h>
#include <pty.h>
#include <stdio.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

/* 19200 baud, 11 bits a character. */
#define CHARACTER_NS UINT64_C(572917)
#define GAP_NS (CHARACTER_NS * 7 / 2)

#define REQUEST_SIZE 8
#define CONTROL_ADDRESS 19
#define COMMAND_PERIOD_NS UINT64_C(97300000) /* in step with nothing on the line */
#define MOST_STOPS 4096

struct tap {
	int daemon, starter, bus;
	unsigned nodes;
	bool measuring;

	uint8_t request[REQUEST_SIZE];
	size_t reply_size, reply_left;
	uint64_t request_ns, free_ns;
	uint64_t wire_ns;

	struct status {
		uint64_t sampled_ns, arrived_ns;
	} statuses[BENCH_NODES + 1]; /* by unit */
	double age_integral, age_time_ns;

	unsigned commanded_units, stop_unit;
	bool stopping;
	uint64_t stop_could_go_ns; /* 0 while the transaction that was in flight lasts */
	uint64_t stop_delays_ns[MOST_STOPS];
	size_t stops;
};

static unsigned word_at(const uint8_t *bytes)
{
	return (unsigned)bytes[0] << 8 | bytes[1];
}

static size_t pass_on(int from, int to, uint8_t *bytes, size_t capacity)
{
	const ssize_t size = read(from, bytes, capacity);

	if (size <= 0 || write(to, bytes, (size_t)size) != size)
		bench_fail("the line has broken");
	return (size_t)size;
}

static void see_request(struct tap *tap, uint64_t now_ns)
{
	const uint8_t *request = tap->request;

	if (pass_on(tap->daemon, tap->starter, tap->request, REQUEST_SIZE) != REQUEST_SIZE)
		bench_fail("a request is not of 8 bytes");
	tap->request_ns = now_ns;
	tap->reply_size = request[1] == 6 ? REQUEST_SIZE : 5 + 2 * word_at(request + 4);
	tap->reply_left = tap->reply_size;
	if (request[0] == tap->stop_unit && request[1] == 6 &&
	    word_at(request + 2) == CONTROL_ADDRESS && !(request[5] & 1)) {
		if (tap->stops < MOST_STOPS)
			tap->stop_delays_ns[tap->stops++] =
				now_ns > tap->stop_could_go_ns ? now_ns - tap->stop_could_go_ns : 0;
		tap->stop_unit = 0;
	}
}

/* From one status to the next, the one before ages; a poll at a random time sees the mean. */
static void see_status(struct tap *tap, uint64_t now_ns)
{
	struct status *status = &tap->statuses[tap->request[0]];
	const double span_ns = (double)(now_ns - status->arrived_ns);

	if (tap->measuring) {
		tap->age_integral +=
			span_ns * ((double)(status->arrived_ns - status->sampled_ns) + span_ns / 2);
		tap->age_time_ns += span_ns;
	}
	*status = (struct status){ tap->request_ns + REQUEST_SIZE * CHARACTER_NS, now_ns };
}

static void see_reply(struct tap *tap, uint64_t now_ns)
{
	const unsigned address = word_at(tap->request + 2);
	uint8_t bytes[256];
	const size_t size = pass_on(tap->starter, tap->daemon, bytes, sizeof(bytes));

	if (size > tap->reply_left)
		return;
	tap->reply_left -= size;
	if (tap->reply_left > 0)
		return;
	tap->free_ns = now_ns + GAP_NS;
	if (tap->stop_could_go_ns == 0)
		tap->stop_could_go_ns = tap->free_ns;
	if (tap->measuring)
		tap->wire_ns += (REQUEST_SIZE + tap->reply_size) * CHARACTER_NS + 2 * GAP_NS;
	if (tap->request[0] <= tap->nodes && tap->request[1] != 6 &&
	    address <= BENCH_STATUS_ADDRESS &&
	    address + word_at(tap->request + 4) > BENCH_STATUS_ADDRESS)
		see_status(tap, now_ns);
}

/* Starts each motor in turn, and then stops each. */
static void command(struct tap *tap, uint64_t now_ns)
{
	const unsigned unit = ++tap->commanded_units;
	const bool run = !tap->stopping;

	if (unit >= tap->nodes) {
		tap->commanded_units = 0;
		tap->stopping = run;
	}
	if (tap->stop_unit != 0)
		bench_fail("the stop for unit %u has not gone out", tap->stop_unit);
	if (!run) {
		tap->stop_unit = unit;
		tap->stop_could_go_ns = now_ns > tap->free_ns ? now_ns : tap->free_ns;
		if (tap->reply_left > 0)
			tap->stop_could_go_ns = 0;
	}
	bench_send(tap->bus, bench_poll_frame(unit, run));
}

static void relay_until(struct tap *tap, uint64_t until_ns)
{
	for (uint64_t now_ns = bench_now_ns(); now_ns < until_ns;) {
		struct pollfd ends[] = { { tap->daemon, POLLIN, 0 }, { tap->starter, POLLIN, 0 } };
		const uint64_t left_ns = until_ns - now_ns;
		const struct timespec left = { (time_t)(left_ns / 1000000000),
			                       (long)(left_ns % 1000000000) };
		struct dn_frame ignored;

		ppoll(ends, 2, &left, NULL);
		now_ns = bench_now_ns();
		if (ends[0].revents)
			see_request(tap, now_ns);
		if (ends[1].revents)
			see_reply(tap, now_ns);
		bench_receive(tap->bus, &ignored, false);
	}
}

static void open_line(struct tap *tap, const char *daemon_link, const char *starter_path)
{
	struct termios raw = { 0 };
	int far_end;

	cfmakeraw(&raw);
	cfsetspeed(&raw, B19200);
	tap->starter = open(starter_path, O_RDWR | O_NOCTTY);
	if (tap->starter < 0 || tcsetattr(tap->starter, TCSANOW, &raw) < 0 ||
	    openpty(&tap->daemon, &far_end, NULL, &raw, NULL) < 0 ||
	    symlink(ttyname(far_end), daemon_link) < 0)
		bench_fail("cannot open the line");
}

/* Prints the line's use in per mille and the mean age of the statuses, or the stops' delays. */
void bench_line(char **arguments)
{
	static struct tap tap;
	const uint64_t settling_ns = UINT64_C(1000000000) * bench_number(arguments[4]);
	const uint64_t duration_ns = UINT64_C(1000000000) * bench_number(arguments[5]);
	const bool stops = strcmp(arguments[6], "stops") == 0;
	uint64_t start_ns;

	tap.bus = bench_connect(arguments[0]);
	tap.nodes = bench_number(arguments[3]);
	bench_open_polls(tap.bus, tap.nodes, 0);
	for (unsigned node = 1; node <= tap.nodes; node++)
		bench_send(tap.bus, bench_poll_frame(node, 0));
	open_line(&tap, arguments[1], arguments[2]);
	relay_until(&tap, bench_now_ns() + settling_ns);
	for (unsigned node = 1; node <= tap.nodes; node++)
		bench_send(tap.bus, bench_poll_frame(node, 0));

	tap.measuring = true;
	start_ns = bench_now_ns();
	while (bench_now_ns() < start_ns + duration_ns) {
		if (stops)
			command(&tap, bench_now_ns());
		relay_until(&tap, bench_now_ns() + COMMAND_PERIOD_NS);
	}
	if (stops)
		printf("%ju %ju %zu\n",
		       (uintmax_t)bench_percentile(tap.stop_delays_ns, tap.stops, 50),
		       (uintmax_t)bench_percentile(tap.stop_delays_ns, tap.stops, 99), tap.stops);
	else
		printf("%ju %.0f\n", (uintmax_t)(tap.wire_ns * 1000 / (bench_now_ns() - start_ns)),
		       tap.age_integral / tap.age_time_ns);
}
