/* The audit command: one node after the other. */
#include "devicenet-master/audit/audit.h"

#include "devicenet-master/commands/command.h"

enum exit_status command_audit(struct invocation *invocation)
{
	const struct options *options = &invocation->options;
	const enum audit_depth depth = options->reset   ? AUDIT_RESET
	                               : options->write ? AUDIT_WRITE
	                                                : AUDIT_READ;
	enum exit_status status;

	if (!script_take_nodes(&invocation->script, &invocation->operands) ||
	    !words_end(&invocation->operands))
		return STATUS_BAD_INPUT;
	if (options->eds) {
		problem_set(&invocation->problem,
		            "audit uses no EDS; verify compares a node with one");
		return STATUS_BAD_INPUT;
	}
	status = invocation_connect(invocation);
	if (status != STATUS_SUCCESS)
		return status;
	FOR_EACH_NODE (mac_id, invocation->script.nodes) {
		if (!audit_node(invocation->client, mac_id, depth, stdout))
			status = STATUS_FAILURE;
		/* The report has given the reason. */
		invocation->client->halt_reported = true;
		if (invocation->client->halt)
			break;
		/* Its PLC need not wait for the other nodes' turns. */
		client_release(invocation->client, NODE_BIT(mac_id), UINT8_MAX);
	}
	return status;
}
