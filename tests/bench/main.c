#include "bench/bench.h"

#include <string.h>

static const struct {
	const char *name;
	int argument_count;
	void (*run)(char **arguments);
} instruments[] = {
	{ "echo", 1, bench_echo },             /* INTERFACE */
	{ "turnaround", 3, bench_turnaround }, /* DAEMON-INTERFACE ECHO-INTERFACE POLLS */
	{ "load", 3, bench_load },             /* INTERFACE FRAMES-PER-SECOND SECONDS */
	{ "line", 6, bench_line }, /* INTERFACE DAEMON-PTY STARTER-PTY NODES SECONDS stops|quiet */
	{ "polls", 2, bench_polls }, /* NODES POLLS */
};

int main(int argc, char **argv)
{
	for (size_t i = 0; i < sizeof(instruments) / sizeof(instruments[0]); i++) {
		if (argc == 2 + instruments[i].argument_count &&
		    strcmp(argv[1], instruments[i].name) == 0) {
			instruments[i].run(argv + 2);
			return 0;
		}
	}
	bench_fail("this is for scripts/bench to run");
}
