/* The steps that send explicit requests. */
#include "cip/codes.h"
#include "devicenet-master/script/runner.h"

#define RETRY_US 100000

static bool failed_as_expected(const struct expected_failure *failure,
                               const struct master_reply *reply)
{
	if (reply->outcome != failure->outcome)
		return false;
	return reply->outcome != MASTER_ERROR ||
	       (reply->general == failure->general &&
	        (!failure->has_additional || reply->additional == failure->additional));
}

static bool check_failure(struct runner *runner, const struct step *step)
{
	const struct expected_failure *failure = &step->failure;
	struct phrase wanted = phrase_of("no answer");

	if (failure->outcome == MASTER_ERROR)
		wanted = names_error_text(failure->general,
		                          failure->has_additional ? failure->additional
		                                                  : CIP_NO_ADDITIONAL_STATUS,
		                          false);
	FOR_EACH_NODE (mac_id, step->nodes)
		if (!failed_as_expected(failure, client_reply(runner->client, mac_id)))
			runner_mismatch(runner, mac_id, wanted.text,
			                client_failure(runner->client, mac_id).text);
	return !runner->complaints;
}

/* A request that is meant to fail goes out exactly as written. */
static bool provoke(struct runner *runner, const struct step *step, enum dn_service service)
{
	const struct master_request request =
		client_allocation(runner->client, service, step->choice);

	client_ask(runner->client, step->nodes, &request);
	return check_failure(runner, step);
}

static uint64_t allocate(struct client *client, uint64_t nodes, uint8_t choice)
{
	if (choice == DN_CHOICE_EXPLICIT)
		FOR_EACH_NODE (mac_id, nodes)
			client->master.nodes[mac_id].doubtful = true;
	if (choice == DN_CHOICE_EXPLICIT || !(choice & DN_CHOICE_EXPLICIT))
		nodes = client_connect(client, nodes);
	return choice == DN_CHOICE_EXPLICIT ? nodes : client_allocate(client, nodes, choice);
}

bool runner_allocate(struct runner *runner, const struct step *step)
{
	struct client *client = runner->client;
	const uint64_t deadline_us = client_now_us(client) + step->within_us;
	uint64_t done = 0;

	if (step->failure.outcome)
		return provoke(runner, step, DN_ALLOCATE);
	do
		done |= allocate(client, step->nodes & ~done, step->choice);
	while (done != step->nodes && client_now_us(client) < deadline_us &&
	       client_wait_until(client, client_now_us(client) + RETRY_US));
	return runner_require(runner, done);
}

bool runner_release(struct runner *runner, const struct step *step)
{
	const uint8_t choice = step->choice ? step->choice : UINT8_MAX;
	uint64_t done;

	if (step->failure.outcome)
		return provoke(runner, step, DN_RELEASE);
	done = client_release(runner->client, step->nodes, choice);
	FOR_EACH_NODE (mac_id, done) {
		struct master_node *node = &runner->client->master.nodes[mac_id];

		if (choice & DN_CHOICE_STROBE)
			node->strobe_bit = false;
		if (choice & (DN_CHOICE_POLL | MASTER_CHANGE) && !node->producer.period_us) {
			node->outputs = (struct value){ 0 };
			runner->presets[mac_id] = (struct preset){ 0 };
		}
		if (!(node->held & ~(DN_CHOICE_EXPLICIT | DN_CHOICE_NO_ACKS)) &&
		    choice != DN_CHOICE_EXPLICIT)
			node->idle = false;
	}
	return runner_require(runner, done);
}

/* On a command line for one node, the bare value suits a shell script best. */
static void print_reply(struct runner *runner, const struct step *step, uint8_t mac_id)
{
	const struct operand *operand = &step->operand;
	const struct value *data = &client_reply(runner->client, mac_id)->data;

	if (runner->script->name || step->nodes != NODE_BIT(mac_id))
		fprintf(runner->out, "node %u: ", mac_id);
	if (runner->script->name && step->kind == STEP_GET)
		fprintf(runner->out, "%s = ",
		        operand->parameter ? operand->parameter->name
		                           : names_path_text(operand->path).text);
	fprintf(runner->out, "%s\n", operand_value_text(operand, data).text);
}

bool runner_request(struct runner *runner, const struct step *step)
{
	const uint64_t done = client_request(runner->client, step->nodes, &step->request);

	if (step->failure.outcome)
		return check_failure(runner, step);
	FOR_EACH_NODE (mac_id, done) {
		const struct value *data = &client_reply(runner->client, mac_id)->data;

		if (step->checks_reply && !value_equal(data, &step->reply))
			runner_mismatch(runner, mac_id,
			                phrase_hex(step->reply.bytes, step->reply.size).text,
			                phrase_hex(data->bytes, data->size).text);
		else if (step->kind == STEP_GET && !value_fits(step->operand.format.type, data))
			runner_mismatch(runner, mac_id,
			                phrase_of("a value of type %s",
			                          value_type_name(step->operand.format.type))
			                        .text,
			                phrase_hex(data->bytes, data->size).text);
		else if (step->kind == STEP_GET ||
		         (data->size > 0 && !step->checks_reply &&
		          step->request.service != CIP_SET_ATTRIBUTE_SINGLE))
			print_reply(runner, step, mac_id);
	}
	return runner_require(runner, done) && !runner->complaints;
}
