/* The commands that take a node and its EDS: list, save, restore and verify. */
#include <stdlib.h>
#include <string.h>

#include "common/file/text_file.h"
#include "devicenet-master/commands/backup.h"
#include "devicenet-master/commands/command.h"
#include "devicenet-master/commands/json.h"
#include "devicenet-master/commands/replace_file.h"
#include "devicenet-master/commands/verify.h"

#define WIDEST_NAME 50

/* `path` is NULL for a command that takes no file. */
static bool take_operands(struct invocation *invocation, uint8_t *mac_id, const char **path)
{
	struct words *words = &invocation->operands;

	if (!script_take_nodes(&invocation->script, words))
		return false;
	*mac_id = (uint8_t)__builtin_ctzll(invocation->script.nodes);
	if (invocation->script.nodes != NODE_BIT(*mac_id))
		return problem_set(words->problem, "%s takes one node", invocation->command);
	return (!path || words_text(words, "a file", path)) && words_end(words);
}

static bool identify(struct invocation *invocation, uint64_t nodes, struct identity *identities)
{
	const uint64_t unknown =
		nodes & ~(invocation->options.force ? identity_read_any : identity_read)(
				invocation->client, nodes, identities);

	FOR_EACH_NODE (mac_id, unknown)
		return problem_set(&invocation->problem, "node %u: %s", mac_id,
		                   client_failure(invocation->client, mac_id).text);
	return true;
}

static bool match(struct invocation *invocation, const char *what,
                  const struct sheet_identity *product)
{
	const struct sheet *sheet = invocation->sheet;

	if (invocation->options.force || identity_same_product(product, &sheet->identity))
		return true;
	return problem_set(&invocation->problem, "%s is %s, but %s describes %s; --force overrides",
	                   what, identity_text(product).text, sheet->name,
	                   identity_text(&sheet->identity).text);
}

static bool match_nodes(struct invocation *invocation, uint64_t nodes, struct identity *identities)
{
	if (!identify(invocation, nodes, identities))
		return false;
	FOR_EACH_NODE (mac_id, nodes)
		if (!match(invocation, phrase_of("node %u", mac_id).text,
		           &identities[mac_id].product))
			return false;
	return true;
}

bool command_match_product(struct invocation *invocation, struct identity *identities)
{
	return match_nodes(invocation, invocation->script.nodes, identities);
}

static enum exit_status connect_to_product(struct invocation *invocation,
                                           struct identity *identities)
{
	const enum exit_status status = invocation_connect(invocation);

	if (status != STATUS_SUCCESS)
		return status;
	return command_match_product(invocation, identities) ? STATUS_SUCCESS : STATUS_FAILURE;
}

/* The node's value, or the default if `client` is NULL. False if the node failed to give it. */
static bool listed_value(struct client *client, uint8_t mac_id,
                         const struct sheet_parameter *parameter, struct phrase *text)
{
	if (!client) {
		*text = parameter->has_default
		                ? value_number_text(&parameter->format, parameter->initial)
		                : phrase_of("-");
	} else if (client_get(client, NODE_BIT(mac_id), parameter->path)) {
		*text = value_text(&parameter->format, &client_reply(client, mac_id)->data);
	} else if (client_lacks(client, mac_id)) {
		*text = phrase_of("(not supported)");
	} else {
		*text = client_failure(client, mac_id);
		return false;
	}
	return true;
}

/* Users' scripts read the columns by position, so a new one goes at the end. */
static bool list_parameters(struct client *client, uint8_t mac_id, const struct sheet *sheet)
{
	int width = (int)strlen("NAME");
	bool complete = true;

	for (size_t i = 0; i < sheet->parameter_count; i++) {
		const int length = (int)strnlen(sheet->parameters[i].name, WIDEST_NAME);

		width = length > width ? length : width;
	}
	printf("PARAM  %-*s  %-26s  %-22s  %-11s  TYPE\n", width, "NAME",
	       client ? "VALUE" : "DEFAULT", "ALLOWED", "PATH");
	for (size_t i = 0; i < sheet->parameter_count; i++) {
		const struct sheet_parameter *parameter = &sheet->parameters[i];
		struct phrase value;

		complete &= listed_value(client, mac_id, parameter, &value);
		if (client && client->halt)
			break;
		printf("%5u  %-*s  %-26s  %-22s  %-11s  %s\n", parameter->number, width,
		       parameter->name, value.text,
		       sheet_is_writable(parameter) ? sheet_allowed_text(parameter).text
		                                    : "read-only",
		       path_in_numbers(parameter->path).text,
		       value_type_name(parameter->format.type));
		if (client && client_reply(client, mac_id)->outcome == MASTER_NO_ANSWER)
			break;
	}
	return complete;
}

/* The connection types whose default is this assembly: "poll, cos", or "-". */
static struct phrase default_for(const struct sheet *sheet, const struct sheet_assembly *assembly)
{
	struct phrase types = { 0 };

	for (size_t i = 0; i < SHEET_CONNECTION_TYPES; i++) {
		const struct sheet_connection *connection = &sheet->connections[i];

		if (connection->input == assembly || connection->output == assembly)
			phrase_add(&types, "%s%s", types.length ? ", " : "", connection->name);
	}
	return types.length ? types : phrase_of("-");
}

static void list_assemblies(const struct sheet *sheet)
{
	if (sheet->assembly_count > 0)
		printf("\nASSEMBLY  BYTES  %-11s  %-25s  NAME\n", "PATH", "DEFAULT FOR");
	for (size_t i = 0; i < sheet->assembly_count; i++) {
		const struct sheet_assembly *assembly = &sheet->assemblies[i];

		printf("%-8s  %5u  %-11s  %-25s  %s\n", assembly->keyword, assembly->size,
		       assembly->has_path ? path_in_numbers(assembly->path).text : "-",
		       default_for(sheet, assembly).text, assembly->name);
	}
}

enum exit_status command_list(struct invocation *invocation)
{
	struct identity identities[MASTER_NODES];
	enum exit_status status = STATUS_SUCCESS;
	uint8_t mac_id = 0;

	if (words_peek(&invocation->operands)) {
		if (!take_operands(invocation, &mac_id, NULL))
			return STATUS_BAD_INPUT;
		status = connect_to_product(invocation, identities);
	}
	if (status != STATUS_SUCCESS)
		return status;
	if (!(invocation->options.json ? command_list_json : list_parameters)(
		    invocation->client, mac_id, invocation->sheet)) {
		problem_set(&invocation->problem, "node %u did not give every parameter", mac_id);
		return STATUS_FAILURE;
	}
	if (!invocation->options.json)
		list_assemblies(invocation->sheet);
	return STATUS_SUCCESS;
}

/* The whole text is at hand before the file is touched. */
static bool save(struct invocation *invocation, uint8_t mac_id, const struct identity *identity,
                 const char *path)
{
	struct problem *problem = &invocation->problem;
	char *text = NULL;
	size_t size;
	FILE *memory = open_memstream(&text, &size);
	bool saved;

	if (!memory)
		return problem_set(problem, "out of memory");
	saved = backup_save(invocation->client, mac_id, identity, invocation->sheet, memory,
	                    problem);
	if (fclose(memory) != 0)
		saved = problem_set(problem, "out of memory");
	saved = saved && replace_file(path, text, problem);
	free(text);
	return saved;
}

enum exit_status command_save(struct invocation *invocation)
{
	struct identity identities[MASTER_NODES];
	enum exit_status status;
	const char *path = NULL;
	uint8_t mac_id = 0;

	if (!take_operands(invocation, &mac_id, &path))
		return STATUS_BAD_INPUT;
	status = connect_to_product(invocation, identities);
	if (status != STATUS_SUCCESS)
		return status;
	return save(invocation, mac_id, &identities[mac_id], path) ? STATUS_SUCCESS
	                                                           : STATUS_FAILURE;
}

/* A proxy may have fewer connections than a range has nodes. */
static void make_room(struct client *client, uint8_t mac_id)
{
	if (master_uses_ucmm(&client->master.nodes[mac_id]))
		client_release(client, NODE_BIT(mac_id), DN_CHOICE_EXPLICIT);
}

/* Writes nothing unless every node is the right product. */
static bool restore(struct invocation *invocation, struct backup *backup)
{
	const uint64_t nodes = invocation->script.nodes;
	struct client *client = invocation->client;
	struct identity identities[MASTER_NODES];
	bool restored = true;

	backup->names_nodes = __builtin_popcountll(nodes) > 1;
	FOR_EACH_NODE (mac_id, nodes) {
		if (!match_nodes(invocation, NODE_BIT(mac_id), identities))
			return false;
		if (backup->names_nodes)
			make_room(client, mac_id);
	}
	FOR_EACH_NODE (mac_id, nodes) {
		restored &= backup_restore(client, mac_id, backup, stdout);
		make_room(client, mac_id);
	}
	return restored;
}

enum exit_status command_restore(struct invocation *invocation)
{
	struct backup backup = { .sheet = invocation->sheet };
	struct words *words = &invocation->operands;
	enum exit_status status = STATUS_BAD_INPUT;
	const char *path = NULL;
	char *text;

	if (!script_take_nodes(&invocation->script, words) || !words_text(words, "a file", &path) ||
	    !words_end(words))
		return STATUS_BAD_INPUT;
	text = text_file_read(path, SCRIPT_SIZE_LIMIT, &invocation->problem);
	if (text && backup_parse(&backup, path, text, &invocation->problem) &&
	    match(invocation, phrase_of("the device of %s", path).text, &backup.product))
		status = invocation_connect(invocation);
	if (status == STATUS_SUCCESS && !restore(invocation, &backup))
		status = STATUS_FAILURE;
	free(backup.entries);
	free(text);
	return status;
}

enum exit_status command_verify(struct invocation *invocation)
{
	struct identity identities[MASTER_NODES];
	enum exit_status status;
	uint8_t mac_id = 0;

	if (!take_operands(invocation, &mac_id, NULL))
		return STATUS_BAD_INPUT;
	status = invocation_connect(invocation);
	if (status != STATUS_SUCCESS)
		return status;
	if (identify(invocation, NODE_BIT(mac_id), identities) &&
	    verify_node(invocation->client, mac_id, &identities[mac_id], invocation->sheet,
	                invocation->options.write, stdout))
		return STATUS_SUCCESS;
	return STATUS_FAILURE;
}
