/* Shared by the files that run steps. A step returns false once it has reported its failure. */
#ifndef DEVICENET_MASTER_SCRIPT_RUNNER_H
#define DEVICENET_MASTER_SCRIPT_RUNNER_H

#include "devicenet-master/script/script.h"

#define RUNNER_HEARD 4096 /* frames */

struct runner {
	const struct script *script;
	struct client *client;
	FILE *out, *err;
	const struct step *step;
	struct test_case *test; /* that is running */
	unsigned complaints;
	bool is_reopening;    /* the step runs again, for the next case */
	uint64_t unreachable; /* nodes whose I/O could not be opened again after a failed case */

	/* Outputs that were set before their size was known. */
	struct preset {
		size_t size;
		bool whole;
		const struct step
			*waiting; /* the first that has names; it and the later ones wait */
	} presets[MASTER_NODES];

	/* A ring of the latest frames, for `expect frame`. */
	struct heard_frame {
		struct dn_frame frame;
		bool matched;
	} heard[RUNNER_HEARD];
	uint64_t heard_count, forgotten_count;
};

/* Each reports a line under the failed statement, and returns false. */
bool runner_complain(struct runner *runner, struct phrase complaint);
bool runner_mismatch(struct runner *runner, uint8_t mac_id, const char *wanted, const char *got);
/* True if the request succeeded on all the step's nodes. Otherwise reports the others. */
bool runner_require(struct runner *runner, uint64_t succeeded);
/* After the last step of a case: says how many lines were left out, or why the client has halted.
 */
void runner_conclude(struct runner *runner);

/* Before the first step: chooses the way to each node that the script depends on. */
void runner_choose_routes(struct runner *runner);
bool runner_connect(struct runner *runner, const struct step *step);
bool runner_allocate(struct runner *runner, const struct step *step);
bool runner_release(struct runner *runner, const struct step *step);
bool runner_request(struct runner *runner, const struct step *step);
bool runner_expect(struct runner *runner, const struct step *step);

bool runner_open(struct runner *runner, const struct step *step);
bool runner_output(struct runner *runner, const struct step *step);
bool runner_deliver_outputs(struct runner *runner, const struct step *step);
bool runner_silence(struct runner *runner, const struct step *step);
bool runner_expect_lost(struct runner *runner, const struct step *step);

/* Finds what the step's names mean on a node. `side` is as for layouts_find(). */
bool runner_bind(struct runner *runner, const struct step *step, uint8_t mac_id, unsigned side,
                 struct layout *layout, struct terms *terms);
/* Makes the nodes safe, and ready for the step with this index. False if the client has halted. */
bool runner_recover(struct runner *runner, size_t next_step);

void runner_overhear(void *context, const struct dn_frame *frame);
bool runner_send(struct runner *runner, const struct step *step);
bool runner_expect_frame(struct runner *runner, const struct step *step);
bool runner_expect_no_frame(struct runner *runner, const struct step *step);

#endif
