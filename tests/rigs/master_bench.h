/* devicenet-master on a simulated bus and clock, with whatever slave a test puts there. */
#ifndef TESTS_RIGS_MASTER_BENCH_H
#define TESTS_RIGS_MASTER_BENCH_H

#include <devicenet/node.h>

#include "devicenet-master/script/script.h"

#define BENCH_TIMEOUT_US 2000000
#define BENCH_FRAMES 4096

struct bench_frame {
	struct dn_frame frame;
	uint64_t time_us;
};

struct master_bench {
	struct master_port port;
	struct client client;
	uint64_t now_us, interrupt_us;
	bool jammed;
	struct bench_frame inbox[BENCH_FRAMES], sent[BENCH_FRAMES];
	size_t inbox_count, sent_count;

	/* What the master must send ("42C#..."), each followed by any answers ("< 42B#..."). */
	const char *const *dialogue;
	/* Or real slaves. */
	struct dn_node *nodes[MASTER_NODES];

	const struct sheet *sheet;
	FILE *out;
	char *output;
	size_t output_size;
};

/* cmocka's setup and teardown. The state is the bench. */
int master_bench_setup(void **state);
int master_bench_teardown(void **state);

/* Delivers "ID#DATA" to the master after a delay. */
void master_bench_deliver(struct master_bench *bench, const char *text, uint64_t delay_us);
void master_bench_add_node(struct master_bench *bench, const struct dn_config *config,
                           const struct cip_device *device, void *context);
/* Goes on line as MAC ID 0, the quick way, and forgets the frames so far. */
void master_bench_start(struct master_bench *bench);
/* Runs a script named t.dns. */
bool master_bench_run(struct master_bench *bench, const char *text);
/* All that has been written to `out`. */
const char *master_bench_output(struct master_bench *bench);
/* How many frames the master has sent that begin like "42D#01". */
size_t master_bench_count(const struct master_bench *bench, const char *prefix);

#endif
