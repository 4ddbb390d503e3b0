/* The steps that open I/O connections, set their outputs and silence them. */
#include <string.h>

#include "cip/codes.h"
#include "devicenet-master/script/runner.h"

#define DEFAULT_LOSS_US 15000000
#define LAST_ANSWER_US 50000

/* Waits until `done` holds for all the step's nodes. Returns those for which it does not. */
static uint64_t wait_for(struct runner *runner, const struct step *step, uint64_t time_us,
                         bool (*done)(const struct master_node *node, const struct step *step))
{
	struct client *client = runner->client;
	const uint64_t deadline_us = client_now_us(client) + time_us;
	uint64_t waiting = step->nodes;

	do {
		FOR_EACH_NODE (mac_id, waiting)
			if (done(&client->master.nodes[mac_id], step))
				waiting &= ~NODE_BIT(mac_id);
	} while (waiting && client_now_us(client) < deadline_us &&
	         client_step(client, deadline_us));
	return waiting;
}

static bool wrong_output_size(struct runner *runner, uint8_t mac_id, size_t given, size_t size)
{
	return runner_complain(runner, phrase_of("node %u: takes %zu byte%s of outputs, not %zu",
	                                         mac_id, size, size == 1 ? "" : "s", given));
}

static void write_bytes(struct runner *runner, const struct step *step, uint8_t mac_id,
                        bool is_sized)
{
	struct master_node *node = &runner->client->master.nodes[mac_id];
	const struct operand *operand = &step->operand;
	const size_t end = operand->offset + step->value.size;
	const bool whole = operand->part == OPERAND_WHOLE;
	struct preset *preset = &runner->presets[mac_id];
	uint8_t *place = &node->outputs.bytes[operand->offset];

	if (!is_sized) {
		preset->size = whole || end > preset->size ? end : preset->size;
		preset->whole |= whole;
	} else if (end > node->outputs.size || (whole && end != node->outputs.size)) {
		wrong_output_size(runner, mac_id, end, node->outputs.size);
		return;
	}
	if (operand->part == OPERAND_BIT)
		*place = (uint8_t)((*place & ~(1U << operand->bit)) | (unsigned)step->value.bytes[0]
		                                                              << operand->bit);
	else
		memcpy(place, step->value.bytes, step->value.size);
}

static void write_named(struct runner *runner, const struct step *step, uint8_t mac_id)
{
	struct layout layout;
	struct terms terms;

	if (!runner_bind(runner, step, mac_id, LAYOUT_OUTPUTS, &layout, &terms))
		return;
	for (const struct term *term = terms.list; term < terms.list + terms.count; term++)
		member_store(&term->member, &term->value,
		             &runner->client->master.nodes[mac_id].outputs);
}

/* Names mean nothing until the assembly is known, so they wait for the connection to open. */
static void write_outputs(struct runner *runner, const struct step *step, uint8_t mac_id,
                          bool is_sized)
{
	struct preset *preset = &runner->presets[mac_id];

	if (!is_sized && step->terms && !preset->waiting)
		preset->waiting = step;
	if (preset->waiting)
		return;
	if (step->terms)
		write_named(runner, step, mac_id);
	else
		write_bytes(runner, step, mac_id, is_sized);
}

static void size_outputs(struct runner *runner, uint8_t mac_id, size_t size)
{
	struct value *outputs = &runner->client->master.nodes[mac_id].outputs;
	const struct preset preset = runner->presets[mac_id];

	if (preset.size > size || (preset.whole && preset.size != size))
		wrong_output_size(runner, mac_id, preset.size, size);
	/* Drop outputs that were set for another assembly, whose bits mean something else. */
	if (outputs->size != size && outputs->size > 0 && !preset.whole)
		*outputs = (struct value){ 0 };
	outputs->size = size;
	runner->presets[mac_id] = (struct preset){ 0 };
	for (const struct step *step = preset.waiting; step && step < runner->step; step++)
		if (step->kind == STEP_OUTPUT && step->nodes & NODE_BIT(mac_id))
			write_outputs(runner, step, mac_id, true);
}

static bool has_first_inputs(const struct master_node *node, const struct step *step)
{
	const struct master_input *input = &node->inputs[client_input_kind(step->plan.choice)];

	return input->state != INPUT_OPEN || input->messages > 0;
}

static bool has_outputs(const struct master_node *node, const struct step *step)
{
	(void)step;
	return !node->outputs_unconfirmed && !node->strobe_unconfirmed;
}

bool runner_deliver_outputs(struct runner *runner, const struct step *step)
{
	struct master *master = &runner->client->master;
	uint64_t period_us = master->strobe.period_us;
	uint64_t waiting;

	FOR_EACH_NODE (mac_id, step->nodes) {
		master_outputs_changed(master, mac_id);
		if (master->nodes[mac_id].producer.period_us > period_us)
			period_us = master->nodes[mac_id].producer.period_us;
	}
	waiting = wait_for(runner, step, period_us + master->settings.timeout_us, has_outputs);
	FOR_EACH_NODE (mac_id, waiting & ~runner->client->loss_expected)
		runner_mismatch(runner, mac_id, "an answer to the outputs", "none");
	return !runner->complaints && client_flush(runner->client);
}

static bool require_sizes(struct runner *runner, uint64_t prepared)
{
	FOR_EACH_NODE (mac_id, runner->step->nodes & ~prepared) {
		const struct master_request *request =
			&runner->client->master.nodes[mac_id].request;

		/* The sizes are all that the master reads on the way. */
		if (request->service != CIP_GET_ATTRIBUTE_SINGLE ||
		    client_reply(runner->client, mac_id)->outcome == MASTER_UNADDRESSABLE)
			continue;
		runner_complain(runner,
		                phrase_of("node %u: %s; give the size with %s%s-size", mac_id,
		                          client_failure(runner->client, mac_id).text,
		                          runner->script->name ? "" : "--",
		                          request->data.bytes[0] == ATTRIBUTE_PRODUCED_SIZE
		                                  ? "input"
		                                  : "output"));
		prepared |= NODE_BIT(mac_id);
	}
	return runner_require(runner, prepared) && !runner->complaints;
}

bool runner_open(struct runner *runner, const struct step *step)
{
	struct client *client = runner->client;
	struct io_sizes sizes;

	/* Once I/O runs, a wait for the disk could trip the nodes' watchdogs. */
	if (runner->script->named_nodes)
		shipped_load(&runner->script->layouts->shipped);
	if (!require_sizes(runner, client_prepare_io(client, step->nodes, &step->plan, &sizes)))
		return false;
	if (step->nodes & runner->script->named_nodes)
		layouts_learn(runner->script->layouts, client,
		              step->nodes & runner->script->named_nodes, step->plan.choice, &sizes);
	runner->unreachable &= ~step->nodes;
	FOR_EACH_NODE (mac_id, step->nodes) {
		master_set_silent(&client->master.nodes[mac_id], false, client_now_us(client));
		if (sizes.input[mac_id] > CIP_MAX_DATA || sizes.output[mac_id] > CIP_MAX_DATA)
			runner_mismatch(runner, mac_id, "at most 255 bytes each way",
			                phrase_of("%u in and %u out", sizes.input[mac_id],
			                          sizes.output[mac_id])
			                        .text);
		else if (!(step->plan.choice & DN_CHOICE_STROBE))
			size_outputs(runner, mac_id, sizes.output[mac_id]);
	}
	if (runner->complaints ||
	    !runner_require(runner, client_establish_io(client, step->nodes, &step->plan, &sizes)))
		return false;
	/* The connection's own watchdog ends this wait. */
	wait_for(runner, step, MASTER_NEVER / 2, has_first_inputs);
	/* Change-of-state inputs are no proof that the first outputs have arrived. */
	return !(step->plan.choice & MASTER_CHANGE) || runner_deliver_outputs(runner, step);
}

bool runner_output(struct runner *runner, const struct step *step)
{
	struct master_node *nodes = runner->client->master.nodes;
	struct value before[MASTER_NODES];

	FOR_EACH_NODE (mac_id, step->nodes) {
		before[mac_id] = nodes[mac_id].outputs;
		if (runner->unreachable & NODE_BIT(mac_id))
			runner_mismatch(runner, mac_id, "an I/O connection", "none");
		else if (step->kind == STEP_OUTPUT)
			write_outputs(runner, step, mac_id, nodes[mac_id].producer.period_us != 0);
	}
	FOR_EACH_NODE (mac_id, step->nodes) {
		/* A statement that does not suit every node moves no motor. */
		if (runner->complaints)
			nodes[mac_id].outputs = before[mac_id];
		else
			nodes[mac_id].idle = step->kind == STEP_IDLE;
		if (step->kind == STEP_OUTPUT_STROBE && !runner->complaints)
			nodes[mac_id].strobe_bit = step->value.bytes[0];
	}
	return !runner->complaints && runner_deliver_outputs(runner, step);
}

static bool has_answered(const struct master_node *node, const struct step *step)
{
	(void)step;
	return !node->producer.awaits_answer;
}

bool runner_silence(struct runner *runner, const struct step *step)
{
	FOR_EACH_NODE (mac_id, step->nodes)
		master_set_silent(&runner->client->master.nodes[mac_id], step->kind == STEP_SILENCE,
		                  client_now_us(runner->client));
	/* The answer to the last poll would spoil an `expect no frame` that follows. */
	if (step->kind == STEP_SILENCE)
		wait_for(runner, step, LAST_ANSWER_US, has_answered);
	return true;
}

static bool is_all_lost(const struct master_node *node, const struct step *step)
{
	(void)step;
	for (size_t kind = 0; kind < MASTER_INPUTS; kind++)
		if (node->inputs[kind].state == INPUT_OPEN)
			return false;
	return true;
}

bool runner_expect_lost(struct runner *runner, const struct step *step)
{
	const uint64_t time_us = step->within_us ? step->within_us : DEFAULT_LOSS_US;
	uint64_t alive;

	/* Resume sending: we can notice missing answers only if we poll. */
	runner_silence(runner, step);
	alive = wait_for(runner, step, time_us, is_all_lost);
	FOR_EACH_NODE (mac_id, alive)
		runner_mismatch(runner, mac_id,
		                phrase_of("the I/O connection to be lost within %s",
		                          phrase_time(time_us).text)
		                        .text,
		                "inputs until the end of that time");
	FOR_EACH_NODE (mac_id, step->nodes)
		master_close_io(&runner->client->master.nodes[mac_id], UINT8_MAX);
	return !alive;
}
