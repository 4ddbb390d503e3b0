/* Conditions on attributes and on inputs: now, within a time, and for a time. */
#include "devicenet-master/script/runner.h"
#include "time/compare.h"

#define READ_PERIOD_US 20000

static const struct value *latest_input(const struct master_node *node, uint8_t choice)
{
	for (unsigned kind = 0; kind < MASTER_INPUTS; kind++) {
		const struct master_input *input = &node->inputs[kind];

		if (input->state == INPUT_OPEN && input->messages > 0 &&
		    (!choice || kind == client_input_kind(choice)))
			return &input->data;
	}
	return NULL;
}

static size_t field_size(const struct step *step, const struct value *data)
{
	const struct operand *operand = &step->operand;

	if (operand->part == OPERAND_WHOLE)
		return data->size;
	if (operand->format.type == CIP_SHORT_STRING)
		return data->bytes[operand->offset] + 1U;
	if (operand->format.type == CIP_BYTES)
		return step->condition.bytes.size;
	return value_width(operand->format.type);
}

/* The value that the condition is about. False if there is none. */
static bool observe(const struct runner *runner, const struct step *step, uint8_t mac_id,
                    struct value *value)
{
	const struct master_node *node = &runner->client->master.nodes[mac_id];
	const struct operand *operand = &step->operand;
	const struct value *data;

	if (step->kind == STEP_EXPECT_ATTRIBUTE) {
		*value = node->reply.data;
		return node->reply.outcome == MASTER_OK;
	}
	data = latest_input(node, step->choice);
	if (!data || operand->offset + field_size(step, data) > data->size)
		return false;
	*value = value_of_bytes(data->bytes + operand->offset, field_size(step, data));
	if (operand->part == OPERAND_BIT)
		value->bytes[0] = value->bytes[0] >> operand->bit & 1;
	return true;
}

static struct phrase observed_text(const struct runner *runner, const struct step *step,
                                   uint8_t mac_id)
{
	const struct value *data =
		latest_input(&runner->client->master.nodes[mac_id], step->choice);
	const bool of_input = step->kind == STEP_EXPECT_INPUT;
	struct value value;
	struct phrase text;

	if (observe(runner, step, mac_id, &value))
		text = operand_value_text(&step->operand, &value);
	else if (of_input)
		text = phrase_of(data ? "no such field" : "no inputs");
	else
		text = client_failure(runner->client, mac_id);
	if (of_input && data && step->operand.part != OPERAND_WHOLE)
		phrase_add(&text, " in the inputs %s", phrase_hex(data->bytes, data->size).text);
	return text;
}

static uint64_t find_failing(struct runner *runner, const struct step *step, uint64_t nodes)
{
	uint64_t failing = 0;

	if (step->kind == STEP_EXPECT_ATTRIBUTE)
		client_get(runner->client, nodes, step->operand.path);
	FOR_EACH_NODE (mac_id, nodes) {
		struct value value;

		if (!observe(runner, step, mac_id, &value) ||
		    !condition_holds(&step->condition, &step->operand, &value))
			failing |= NODE_BIT(mac_id);
	}
	return failing;
}

/* Waits until there may be something new to see. False once the time is up. */
static bool look_again(struct client *client, const struct step *step, uint64_t deadline_us)
{
	const uint64_t now_us = client_now_us(client);

	if (now_us >= deadline_us)
		return false;
	if (step->kind == STEP_EXPECT_INPUT)
		return client_step(client, deadline_us);
	return client_wait_until(client, time_earlier(deadline_us, now_us + READ_PERIOD_US));
}

bool runner_expect(struct runner *runner, const struct step *step)
{
	struct client *client = runner->client;
	struct phrase wanted = condition_text(&step->condition, &step->operand);
	struct phrase after = { 0 };
	uint64_t start_us = client_now_us(client);
	uint64_t failing = step->nodes;

	do
		failing = find_failing(runner, step, failing);
	while (failing && look_again(client, step, start_us + step->within_us));

	if (failing && step->within_us) {
		phrase_add(&wanted, " within %s", phrase_time(step->within_us).text);
	} else if (step->for_us) {
		start_us = client_now_us(client);
		while (!failing && look_again(client, step, start_us + step->for_us))
			failing = find_failing(runner, step, step->nodes);
		phrase_add(&wanted, " for %s", phrase_time(step->for_us).text);
		after = phrase_of(
			" after %s",
			phrase_time((client_now_us(client) - start_us) / 1000 * 1000).text);
	}
	FOR_EACH_NODE (mac_id, failing)
		runner_mismatch(
			runner, mac_id, wanted.text,
			phrase_of("%s%s", observed_text(runner, step, mac_id).text, after.text)
				.text);
	return !failing;
}
