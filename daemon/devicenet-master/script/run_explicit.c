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
	uint64_t by_ucmm = 0;

	FOR_EACH_NODE (mac_id, step->nodes)
		if (runner->client->master.nodes[mac_id].route == MASTER_UCMM_ONLY)
			by_ucmm |= NODE_BIT(mac_id);
	client_exchange(runner->client,
	                (step->nodes & ~by_ucmm) | client_connect(runner->client, by_ucmm),
	                &request);
	return check_failure(runner, step);
}

/* The nodes for which a step needs the predefined explicit connection, and no other will do. */
static uint64_t needs_group2(const struct step *step)
{
	const uint16_t id = step->pattern.frame.id;

	switch (step->kind) {
	case STEP_ALLOCATE:
		return step->choice & DN_CHOICE_EXPLICIT ? step->nodes : 0;
	case STEP_GET:
	case STEP_REQUEST:
		return step->request.class_id == CIP_CLASS_CONNECTION &&
		                       step->request.instance == DN_INSTANCE_EXPLICIT
		               ? step->nodes
		               : 0;
	case STEP_EXPECT_ATTRIBUTE:
		return step->operand.path.class_id == CIP_CLASS_CONNECTION &&
		                       step->operand.path.instance == DN_INSTANCE_EXPLICIT
		               ? step->nodes
		               : 0;
	case STEP_SEND:
		return dn_is_group2(id) ? NODE_BIT(dn_group2_mac_id(id)) : 0;
	default:
		return 0;
	}
}

void runner_choose_routes(struct runner *runner)
{
	for (size_t i = 0; i < runner->script->step_count; i++)
		client_prefer_group2(runner->client, needs_group2(&runner->script->steps[i]));
}

/* Allocate may find no port on a node that takes only UCMM. */
static uint64_t allocate_with_explicit(struct client *client, uint64_t nodes, uint8_t choice)
{
	const uint64_t done = client_allocate(client, nodes, choice);
	uint64_t silent = 0;

	FOR_EACH_NODE (mac_id, nodes & ~done)
		if (client_reply(client, mac_id)->outcome == MASTER_NO_ANSWER &&
		    client->master.nodes[mac_id].route == MASTER_GROUP2_FIRST)
			silent |= NODE_BIT(mac_id);
	return done | client_allocate(client, client_connect(client, silent), choice);
}

static uint64_t allocate(struct client *client, uint64_t nodes, uint8_t choice)
{
	if (choice == DN_CHOICE_EXPLICIT) {
		FOR_EACH_NODE (mac_id, nodes)
			client->master.nodes[mac_id].doubtful = true;
		return client_connect(client, nodes);
	}
	if (choice & DN_CHOICE_EXPLICIT)
		return allocate_with_explicit(client, nodes, choice);
	return client_allocate(client, client_connect(client, nodes), choice);
}

static uint64_t keep_allocating(struct client *client, const struct step *step, uint8_t choice)
{
	const uint64_t deadline_us = client_now_us(client) + step->within_us;
	uint64_t done = 0;

	do
		done |= allocate(client, step->nodes & ~done, choice);
	while (done != step->nodes && client_now_us(client) < deadline_us &&
	       client_wait_until(client, client_now_us(client) + RETRY_US));
	return done;
}

bool runner_connect(struct runner *runner, const struct step *step)
{
	struct client *client = runner->client;
	uint64_t misrouted = 0, done;

	FOR_EACH_NODE (mac_id, step->nodes)
		if (step->route == (master_uses_ucmm(&client->master.nodes[mac_id])
		                            ? MASTER_GROUP2_ONLY
		                            : MASTER_UCMM_ONLY))
			misrouted |= NODE_BIT(mac_id);
	if (!runner_require(runner,
	                    ~misrouted | client_release(client, misrouted, DN_CHOICE_EXPLICIT)))
		return false;
	FOR_EACH_NODE (mac_id, step->nodes)
		client->master.nodes[mac_id].route = step->route;
	done = keep_allocating(client, step, DN_CHOICE_EXPLICIT);
	return step->failure.outcome ? check_failure(runner, step) : runner_require(runner, done);
}

bool runner_allocate(struct runner *runner, const struct step *step)
{
	if (step->failure.outcome)
		return provoke(runner, step, DN_ALLOCATE);
	return runner_require(runner, keep_allocating(runner->client, step, step->choice));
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
	uint64_t explained = 0;

	if (step->failure.outcome)
		return check_failure(runner, step);
	FOR_EACH_NODE (mac_id, step->needs_simulator ? step->nodes & ~done : 0) {
		if (!client_lacks(runner->client, mac_id))
			continue;
		runner_mismatch(runner, mac_id, "a simulated starter",
		                "one without the Simulator object");
		explained |= NODE_BIT(mac_id);
	}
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
	return runner_require(runner, done | explained) && !runner->complaints;
}
