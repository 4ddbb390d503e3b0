#include "bench/bench.h"

#include <string.h>
#include <sys/prctl.h>

static const struct {
	const char *name;
	int argument_count;
	void (*run)(char **arguments);
} instruments[] = {
	{ "echo", 1, bench_echo },               /* INTERFACE */
	{ "event-echo", 1, bench_event_echo },   /* INTERFACE */
	{ "turnaround", 5, bench_turnaround },   /* DAEMON EVENT-ECHO ECHO POLLS PAUSE-US */
	{ "long-polls", 3, bench_long_polls },   /* INTERFACE POLLS FRAMES-IN-A-RESPONSE */
	{ "load", 3, bench_load },               /* INTERFACE FRAMES-PER-SECOND SECONDS */
	{ "modbus-loop", 4, bench_modbus_loop }, /* rtu|tcp PTY|PORT GAP-US SECONDS */
	{ "polls", 2, bench_polls },             /* NODES POLLS */
	/* INTERFACE DAEMON-PTY STARTER-PTY NODES SETTLING-SECONDS SECONDS stops|quiet */
	{ "line", 7, bench_line },
};

int main(int argc, char **argv)
{
	prctl(PR_SET_TIMERSLACK, 1);
	for (size_t i = 0; i < sizeof(instruments) / sizeof(instruments[0]); i++) {
		if (argc == 2 + instruments[i].argument_count &&
		    strcmp(argv[1], instruments[i].name) == 0) {
			instruments[i].run(argv + 2);
			return 0;
		}
	}
	bench_fail("this is for scripts/bench to run");
}
