/* devicenet-master on a simulated bus and clock, with whatever slave a test puts there. */
#ifndef TESTS_RIGS_MASTER_RIG_H
#define TESTS_RIGS_MASTER_RIG_H

#include <devicenet/node.h>

#include "devicenet-master/script/script.h"

#define MASTER_RIG_TIMEOUT_US 2000000
#define MASTER_RIG_FRAMES 4096

struct master_rig_frame {
	struct dn_frame frame;
	uint64_t time_us;
};

struct master_rig {
	struct master_port port;
	struct client client;
	uint64_t now_us, interrupt_us;
	bool jammed;
	struct master_rig_frame inbox[MASTER_RIG_FRAMES], sent[MASTER_RIG_FRAMES];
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

/* cmocka's setup and teardown. The state is the rig. */
int master_rig_setup(void **state);
int master_rig_teardown(void **state);

/* Delivers "ID#DATA" to the master after a delay. */
void master_rig_deliver(struct master_rig *rig, const char *text, uint64_t delay_us);
void master_rig_add_node(struct master_rig *rig, const struct dn_config *config,
                         const struct cip_device *device, void *context);
/* Goes on line as MAC ID 0, the quick way and without UCMM, and forgets the frames so far. */
void master_rig_start(struct master_rig *rig);
/* Starts the rig of a test's state, with this way to all nodes. */
struct master_rig *master_rig_talk(void **state, enum master_route route,
                                   const char *const *dialogue);
#define MASTER_RIG_DIALOGUE(route, ...)                           \
	static const char *const lines[] = { __VA_ARGS__, NULL }; \
	struct master_rig *rig = master_rig_talk(state, route, lines)
/* Runs a script named t.dns. */
bool master_rig_run(struct master_rig *rig, const char *text);
/* All that has been written to `out`. */
const char *master_rig_output(struct master_rig *rig);
/* How many frames the master has sent that begin like "42D#01". */
size_t master_rig_count(const struct master_rig *rig, const char *prefix);

#endif
