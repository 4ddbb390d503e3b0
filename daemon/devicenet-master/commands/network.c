/* The commands scan, get, set, service, poll and run. All but scan are run as scripts. */
#include "devicenet-master/commands/command.h"
#include "devicenet-master/commands/identity.h"

#define SCAN_PROBE_US 500000

enum exit_status command_scan(struct invocation *invocation)
{
	const struct options *options = &invocation->options;
	struct words *words = &invocation->operands;
	uint64_t nodes = UINT64_MAX;
	enum exit_status status;

	if ((words_peek(words) && !words_nodes(words, &nodes)) || !words_end(words))
		return STATUS_BAD_INPUT;
	status = invocation_connect(invocation);
	if (status != STATUS_SUCCESS)
		return status;
	if (identity_scan(invocation->client, nodes & ~NODE_BIT(options->settings.mac_id),
	                  options->timeout_given ? options->settings.timeout_us : SCAN_PROBE_US,
	                  stdout))
		return STATUS_SUCCESS;
	problem_set(&invocation->problem, "no node answers");
	return STATUS_FAILURE;
}

static enum exit_status run_script(struct invocation *invocation)
{
	const struct script *script = &invocation->script;
	const enum exit_status status = invocation_connect(invocation);
	struct identity identities[MASTER_NODES];

	if (status != STATUS_SUCCESS)
		return status;
	/* In another product, a parameter's path could lead to an unrelated attribute. */
	if (!script->name && script->steps[0].operand.parameter &&
	    !command_match_product(invocation, identities))
		return STATUS_FAILURE;
	return script_run(script, invocation->client, stdout, stderr) ? STATUS_SUCCESS
	                                                              : STATUS_FAILURE;
}

enum exit_status command_request(struct invocation *invocation)
{
	struct words *words = &invocation->operands;

	if (!script_take_nodes(&invocation->script, words) ||
	    !script_take_statement(&invocation->script, invocation->command, words, 0) ||
	    !words_end(words))
		return STATUS_BAD_INPUT;
	return run_script(invocation);
}

enum exit_status command_run(struct invocation *invocation)
{
	struct words *words = &invocation->operands;
	enum exit_status status;
	const char *path;

	if (!words_text(words, "a script", &path) || !words_end(words) ||
	    !script_load(&invocation->script, path, &invocation->problem))
		return STATUS_BAD_INPUT;
	status = run_script(invocation);
	if (status == STATUS_SUCCESS)
		puts("passed");
	return status;
}

static bool plan_poll(struct invocation *invocation)
{
	struct script *script = &invocation->script;
	struct words *words = &invocation->operands;
	struct step *step;

	if (!script_take_nodes(script, words) ||
	    !script_take_statement(script, words_peek(words) ? "output" : "idle", words, 0))
		return false;
	step = script_add(script, STEP_OPEN, words->problem);
	if (!step)
		return false;
	step->plan = script_io_plan(DN_CHOICE_POLL, invocation->options.every_us);
	while (words_accept(words, "then"))
		if (!script_take_statement(script, "output", words, 0))
			return false;
	return words_end(words);
}

static void show_responses(struct client *client, uint64_t nodes, const struct options *options)
{
	struct {
		uint64_t messages, shown;
		struct value data;
	} last[MASTER_NODES] = { 0 };

	do {
		FOR_EACH_NODE (mac_id, nodes) {
			const struct master_input *input =
				&client->master.nodes[mac_id].inputs[MASTER_POLL_INPUT];

			if (input->messages == last[mac_id].messages)
				continue;
			if (!options->changes || last[mac_id].shown == 0 ||
			    !value_equal(&input->data, &last[mac_id].data))
				printf("%8.3f  node %u: %s\n",
				       (double)(client_now_us(client) - client->started_us) / 1e6,
				       mac_id,
				       phrase_hex(input->data.bytes, input->data.size).text);
			last[mac_id].messages = input->messages;
			last[mac_id].data = input->data;
			if (++last[mac_id].shown == options->count)
				nodes &= ~NODE_BIT(mac_id);
		}
	} while (nodes && client_step(client, MASTER_NEVER));
}

enum exit_status command_poll(struct invocation *invocation)
{
	const struct options *options = &invocation->options;
	enum exit_status status;

	if (!plan_poll(invocation))
		return STATUS_BAD_INPUT;
	status = run_script(invocation);
	if (status != STATUS_SUCCESS)
		return status;
	show_responses(invocation->client, invocation->script.nodes, options);
	/* Without a count, a signal is the way to end it. */
	if (invocation->client->halt == CLIENT_INTERRUPTED && !options->count)
		return STATUS_SUCCESS;
	return invocation->client->halt ? STATUS_FAILURE : STATUS_SUCCESS;
}
