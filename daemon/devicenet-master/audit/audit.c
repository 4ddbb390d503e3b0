#include <stdlib.h>

#include "devicenet-master/audit/auditor.h"

/* The explicit timeouts come before any I/O timeout, which would also mark the heartbeat. */
static const struct stage {
	enum audit_depth depth;
	void (*run)(struct auditor *auditor);
} stages[] = {
	{ AUDIT_READ, audit_find_objects },       { AUDIT_READ, audit_identity },
	{ AUDIT_READ, audit_read_objects },       { AUDIT_READ, audit_read_parameters },
	{ AUDIT_WRITE, audit_write_profile },     { AUDIT_WRITE, audit_write_objects },
	{ AUDIT_WRITE, audit_write_parameters },  { AUDIT_WRITE, audit_services },
	{ AUDIT_WRITE, audit_explicit_timeouts }, { AUDIT_WRITE, audit_connections },
	{ AUDIT_WRITE, audit_watchdogs },         { AUDIT_WRITE, audit_production },
	{ AUDIT_RESET, audit_restart },
};

bool audit_node(struct client *client, uint8_t mac_id, enum audit_depth depth, FILE *out)
{
	struct auditor *auditor = calloc(1, sizeof(*auditor));
	bool is_clean;

	if (!auditor) {
		fprintf(out, "node %u: out of memory\n", mac_id);
		return false;
	}
	auditor->client = client;
	auditor->mac_id = mac_id;
	auditor->node = &client->master.nodes[mac_id];
	auditor->out = out;
	client->overhear = audit_overhear;
	client->overhear_context = auditor;
	for (size_t i = 0; i < CIP_COUNT(stages) && stages[i].depth <= depth; i++)
		if (stages[i].depth == AUDIT_READ || audit_may_write(auditor))
			stages[i].run(auditor);
	client->overhear = NULL;
	is_clean = audit_report(auditor, depth);
	free(auditor);
	return is_clean;
}
