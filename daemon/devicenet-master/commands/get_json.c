/* The command get with --json. */
#include <string.h>

#include "cip/codes.h"
#include "devicenet-master/commands/command.h"
#include "devicenet-master/commands/identity.h"
#include "devicenet-master/commands/json.h"

static json_t *heading_of(const struct operand *operand)
{
	const struct phrase name = operand->parameter ? phrase_of("%s", operand->parameter->name)
	                                              : names_path_text(operand->path);
	const char *units = operand->format.units ? operand->format.units : "";

	return json_pack("{so ss ss? so s[]}", "name", json_of_text(name.text, name.length), "path",
	                 path_in_numbers(operand->path).text, "type",
	                 value_type_name(operand->format.type), "unit",
	                 json_of_text(units, strlen(units)), "nodes");
}

enum exit_status command_get_json(struct invocation *invocation)
{
	const struct step *step = &invocation->script.steps[0];
	const struct operand *operand = &step->operand;
	struct identity identities[MASTER_NODES];
	enum exit_status status;
	json_t *document;

	if (step->failure.outcome) {
		problem_set(&invocation->problem, "\"fails\" does not go with --json");
		return STATUS_BAD_INPUT;
	}
	status = invocation_connect(invocation);
	if (status != STATUS_SUCCESS)
		return status;
	if (operand->path.class_id == CIP_CLASS_CONNECTION &&
	    operand->path.instance == DN_INSTANCE_EXPLICIT)
		client_prefer_group2(invocation->client, step->nodes);
	if (operand->parameter && !command_match_product(invocation, identities))
		return STATUS_FAILURE;
	client_request(invocation->client, step->nodes, &step->request);
	if (invocation->client->halt)
		return STATUS_FAILURE;
	document = heading_of(operand);
	FOR_EACH_NODE (mac_id, step->nodes) {
		json_t *record = json_pack("{si}", "mac_id", mac_id);

		if (!json_add_reply(record, &operand->format, invocation->client, mac_id)) {
			problem_set(&invocation->problem, "node %u gave no such value", mac_id);
			status = STATUS_FAILURE;
		}
		json_array_append_new(json_object_get(document, "nodes"), record);
	}
	json_print(document, stdout);
	return status;
}
