/* The commands get, set, service and poll, which are run as scripts. */
#include <string.h>

#include "common/message/log.h"
#include "devicenet-master/commands/command.h"
#include "devicenet-master/commands/identity.h"
#include "devicenet-master/decode/labels.h"

static enum exit_status run_script(struct invocation *invocation)
{
	const struct script *script = &invocation->script;
	const enum exit_status status = invocation_connect(invocation);
	struct identity identities[MASTER_NODES];

	if (status != STATUS_SUCCESS)
		return status;
	/* In another product, a parameter's path could lead to an unrelated attribute. */
	if (script->steps[0].operand.parameter && !command_match_product(invocation, identities))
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
	return invocation->options.json ? command_get_json(invocation) : run_script(invocation);
}

static uint8_t choice_of(const struct invocation *invocation)
{
	const struct cip_choice *bit = names_choice_bits;

	while (strcmp(bit->text, invocation->command) != 0)
		bit++;
	return (uint8_t)(1U << bit->value | (invocation->options.no_acks ? DN_CHOICE_NO_ACKS : 0));
}

static bool take_outputs(struct script *script, struct words *words, uint8_t choice)
{
	struct step *step;

	if (choice != DN_CHOICE_STROBE)
		return script_take_statement(script, "output", words, 0);
	step = script_add(script, STEP_OUTPUT_STROBE, words->problem);
	return step &&
	       operand_take_value(words, &(struct value_format){ .type = CIP_BOOL }, &step->value);
}

static bool plan_poll(struct invocation *invocation)
{
	const struct options *options = &invocation->options;
	const uint8_t choice = choice_of(invocation);
	struct script *script = &invocation->script;
	struct words *words = &invocation->operands;
	struct step *step;

	if (!script_take_nodes(script, words) ||
	    !(words_peek(words) ? take_outputs(script, words, choice)
	                        : script_take_statement(script, "idle", words, 0)))
		return false;
	step = script_add(script, STEP_OPEN, words->problem);
	if (!step)
		return false;
	script->named_nodes = script->nodes;
	step->plan = script_io_plan(choice, options->every_us);
	step->plan.input_size = options->input_size;
	step->plan.output_size = options->output_size;
	step->plan.takes_short_inputs = true;
	while (words_accept(words, "then"))
		if (!take_outputs(script, words, choice))
			return false;
	return words_end(words);
}

static void print_inputs(struct invocation *invocation, uint8_t mac_id, enum master_input_kind kind)
{
	struct client *client = invocation->client;
	const struct value *data = &client->master.nodes[mac_id].inputs[kind].data;
	struct phrase line = phrase_of("%8.3f  node %u: %s",
	                               (double)(client_now_us(client) - client->started_us) / 1e6,
	                               mac_id, phrase_hex(data->bytes, data->size).text);
	struct problem nameless;
	struct layout layout;

	if (data->size > 0 &&
	    layouts_find(&invocation->layouts, invocation->sheet, mac_id, kind, &layout, &nameless))
		phrase_add(&line, " (%s)", layout_text(&layout, data).text);
	labels_print(stdout, &line);
}

static void show_responses(struct invocation *invocation)
{
	const struct options *options = &invocation->options;
	struct client *client = invocation->client;
	const enum master_input_kind kind = client_input_kind(choice_of(invocation));
	uint64_t nodes = invocation->script.nodes;
	struct {
		uint64_t messages, shown;
		struct value data;
		bool warned;
	} last[MASTER_NODES] = { 0 };

	do {
		FOR_EACH_NODE (mac_id, nodes) {
			const struct master_input *input =
				&client->master.nodes[mac_id].inputs[kind];

			if (input->messages == last[mac_id].messages)
				continue;
			if (input->data.size > 0 && input->data.size < input->size &&
			    !last[mac_id].warned) {
				log_warning("node %u sends %zu of its %zu bytes of inputs; a PLC "
				            "may refuse that",
				            mac_id, input->data.size, input->size);
				last[mac_id].warned = true;
			}
			if (!options->changes || last[mac_id].shown == 0 ||
			    !value_equal(&input->data, &last[mac_id].data))
				print_inputs(invocation, mac_id, kind);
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
	show_responses(invocation);
	/* Without a count, a signal is the way to end it. */
	if (invocation->client->halt == CLIENT_INTERRUPTED && !options->count)
		return STATUS_SUCCESS;
	return invocation->client->halt ? STATUS_FAILURE : STATUS_SUCCESS;
}
