/* Conditions on attributes and on inputs: now, within a time, and for a time. */
#include <stdlib.h>

#include "devicenet-master/script/runner.h"
#include "time/compare.h"

#define READ_PERIOD_US 20000

/* What a step's names mean on one node. */
struct binding {
	unsigned kind;
	struct layout layout;
	struct terms terms;
};

/* MASTER_INPUTS if there is none. */
static unsigned input_kind(const struct master_node *node, uint8_t choice)
{
	for (unsigned kind = 0; kind < MASTER_INPUTS; kind++)
		if (node->inputs[kind].state == INPUT_OPEN && node->inputs[kind].messages > 0 &&
		    (!choice || kind == client_input_kind(choice)))
			return kind;
	return MASTER_INPUTS;
}

static const struct value *latest_input(const struct master_node *node, uint8_t choice)
{
	const unsigned kind = input_kind(node, choice);

	return kind < MASTER_INPUTS ? &node->inputs[kind].data : NULL;
}

/* NULL once the connection whose assembly the names belong to is gone. */
static const struct value *bound_input(const struct runner *runner, const struct binding *bindings,
                                       uint8_t mac_id)
{
	const struct master_input *input =
		&runner->client->master.nodes[mac_id].inputs[bindings[mac_id].kind];

	return input->state == INPUT_OPEN ? &input->data : NULL;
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

static struct phrase named_text(const struct runner *runner, const struct binding *bindings,
                                uint8_t mac_id)
{
	const struct binding *binding = &bindings[mac_id];
	const struct value *data = bound_input(runner, bindings, mac_id);

	if (!data)
		return phrase_of("no inputs");
	return phrase_of("%s in the inputs %s (%s)", terms_failing_text(&binding->terms, data).text,
	                 phrase_hex(data->bytes, data->size).text,
	                 layout_text(&binding->layout, data).text);
}

static bool holds(const struct runner *runner, const struct step *step,
                  const struct binding *bindings, uint8_t mac_id)
{
	const struct value *data = bindings ? bound_input(runner, bindings, mac_id) : NULL;
	struct value value;

	if (bindings)
		return data && terms_hold(&bindings[mac_id].terms, data);
	return observe(runner, step, mac_id, &value) &&
	       condition_holds(&step->condition, &step->operand, &value);
}

static uint64_t find_failing(struct runner *runner, const struct step *step,
                             const struct binding *bindings, uint64_t nodes)
{
	uint64_t failing = 0;

	if (step->kind == STEP_EXPECT_ATTRIBUTE)
		client_get(runner->client, nodes, step->operand.path);
	FOR_EACH_NODE (mac_id, nodes)
		if (!holds(runner, step, bindings, mac_id))
			failing |= NODE_BIT(mac_id);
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

/* How often the node is asked for these inputs; 0 if it is not, or sends them by itself. */
static uint64_t asking_period_us(const struct master *master, uint8_t mac_id, unsigned kind)
{
	const struct master_node *node = &master->nodes[mac_id];

	if (node->silent)
		return 0;
	if (kind == MASTER_STROBE_INPUT)
		return master->strobe.period_us;
	return kind == MASTER_POLL_INPUT ? node->producer.period_us : 0;
}

/*
 * A node that has stopped answering keeps its last inputs until its connection is lost. So only the
 * next answer shows that the inputs have lasted until now.
 */
static bool still_answer(struct runner *runner, const struct step *step)
{
	struct client *client = runner->client;
	const struct master *master = &client->master;
	const struct master_input *inputs[MASTER_NODES] = { NULL };
	uint64_t messages[MASTER_NODES] = { 0 };
	uint64_t waiting = 0, longest_us = 0, deadline_us;

	FOR_EACH_NODE (mac_id, step->nodes) {
		const unsigned kind = input_kind(&master->nodes[mac_id], step->choice);
		const uint64_t period_us = asking_period_us(master, mac_id, kind);

		if (period_us == 0)
			continue;
		inputs[mac_id] = &master->nodes[mac_id].inputs[kind];
		messages[mac_id] = inputs[mac_id]->messages;
		longest_us = time_later(longest_us, period_us);
		waiting |= NODE_BIT(mac_id);
	}
	deadline_us = client_now_us(client) + longest_us + master->settings.timeout_us;
	while (waiting && look_again(client, step, deadline_us))
		FOR_EACH_NODE (mac_id, waiting)
			if (inputs[mac_id]->messages != messages[mac_id])
				waiting &= ~NODE_BIT(mac_id);
	FOR_EACH_NODE (mac_id, client->halt ? 0 : waiting)
		runner_mismatch(runner, mac_id,
		                phrase_of("inputs for %s", phrase_time(step->for_us).text).text,
		                "no answer at the end of that time");
	return !waiting;
}

/* `bindings` is NULL unless the step has names. */
static bool expect(struct runner *runner, const struct step *step, const struct binding *bindings)
{
	struct client *client = runner->client;
	struct phrase when = { 0 }, after = { 0 };
	uint64_t start_us = client_now_us(client);
	uint64_t failing = step->nodes;

	do
		failing = find_failing(runner, step, bindings, failing);
	while (failing && look_again(client, step, start_us + step->within_us));

	if (failing && step->within_us) {
		phrase_add(&when, " within %s", phrase_time(step->within_us).text);
	} else if (step->for_us) {
		start_us = client_now_us(client);
		while (!failing && look_again(client, step, start_us + step->for_us))
			failing = find_failing(runner, step, bindings, step->nodes);
		if (!failing && step->kind == STEP_EXPECT_INPUT)
			return still_answer(runner, step);
		phrase_add(&when, " for %s", phrase_time(step->for_us).text);
		after = phrase_of(
			" after %s",
			phrase_time((client_now_us(client) - start_us) / 1000 * 1000).text);
	}
	FOR_EACH_NODE (mac_id, failing) {
		struct phrase wanted = bindings ? terms_wanted_text(&bindings[mac_id].terms)
		                                : condition_text(&step->condition, &step->operand);
		struct phrase got = bindings ? named_text(runner, bindings, mac_id)
		                             : observed_text(runner, step, mac_id);

		phrase_add(&wanted, "%s", when.text);
		phrase_add(&got, "%s", after.text);
		runner_mismatch(runner, mac_id, wanted.text, got.text);
	}
	return !failing;
}

static bool bind_all(struct runner *runner, const struct step *step, struct binding *bindings)
{
	FOR_EACH_NODE (mac_id, step->nodes) {
		struct binding *binding = &bindings[mac_id];

		binding->kind = input_kind(&runner->client->master.nodes[mac_id], step->choice);
		if (binding->kind == MASTER_INPUTS)
			runner_mismatch(runner, mac_id, "inputs", "none");
		else
			runner_bind(runner, step, mac_id, binding->kind, &binding->layout,
			            &binding->terms);
	}
	return !runner->complaints && !runner->client->halt;
}

bool runner_expect(struct runner *runner, const struct step *step)
{
	struct binding *bindings;
	bool passed;

	if (!step->terms)
		return expect(runner, step, NULL);
	bindings = calloc(MASTER_NODES, sizeof(*bindings));
	if (!bindings)
		return runner_complain(runner, phrase_of("out of memory"));
	passed = bind_all(runner, step, bindings) && expect(runner, step, bindings);
	free(bindings);
	return passed;
}
