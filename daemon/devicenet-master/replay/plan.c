#include "devicenet-master/replay/plan.h"

#include <stdlib.h>

#include "cip/codes.h"
#include "devicenet-master/replay/rules.h"
#include "time/compare.h"

#define UNTIMED_PAUSE_US 50000 /* between outputs, in a log without times */

/* What a digest in the plan's table stands for. */
enum topic {
	TOPIC_REPLY,
	TOPIC_STEP,
	TOPIC_LEFT_OUT,
	TOPIC_WRITTEN,
	TOPIC_SIZE,
};

struct latest_message {
	struct value data;
	unsigned line;
	bool has_step;
};

struct node_progress {
	struct link link;
	struct latest_message latest[STREAM_KINDS];
	uint64_t latest_write; /* its digest, or 0 if the outputs have changed since */
	bool commanded, had_io;
	uint64_t command_us;
	struct transaction early_outputs; /* from before the log showed their connection */
};

struct planner {
	struct plan *plan;
	struct node_progress nodes[MASTER_NODES];
	size_t step_count, command_count;
	uint64_t pauses_us, now_us;
	bool out_of_memory;
	const char *name;
	struct replay_step spare; /* stands in for a step that there is no memory for */
};

static uint64_t path_digest(enum topic topic, uint8_t mac_id, struct attribute_path path)
{
	return digest_number(digest_number(topic, mac_id), (uint64_t)path.class_id << 24 |
	                                                           (uint64_t)path.instance << 8 |
	                                                           path.attribute);
}

static uint64_t request_digest(enum topic topic, uint8_t mac_id,
                               const struct master_request *request)
{
	const uint64_t digest = path_digest(topic, mac_id, transaction_path(request));

	return digest_bytes(digest_number(digest, request->service), request->data.bytes,
	                    request->data.size);
}

/* Only replies about connections depend on the connections. */
static uint64_t reply_digest(const struct plan *plan, uint8_t mac_id, uint64_t link,
                             const struct master_request *request, const struct master_reply *reply)
{
	const struct value essence = rules_essence(plan->sheet, request, reply);
	const bool of_link = request->class_id == CIP_CLASS_CONNECTION ||
	                     request->class_id == CIP_CLASS_ACK_HANDLER ||
	                     master_is_allocation(request);

	return digest_bytes(
		digest_number(request_digest(TOPIC_REPLY, mac_id, request), of_link ? link : 0),
		essence.bytes, essence.size);
}

bool plan_has_reply(const struct plan *plan, uint8_t mac_id, const struct replay_step *step,
                    const struct master_reply *reply)
{
	return digests_get(&plan->known,
	                   reply_digest(plan, mac_id, step->link_digest, &step->request, reply));
}

static struct replay_step *add_step(struct planner *planner, uint8_t mac_id,
                                    enum replay_step_kind kind, unsigned line)
{
	struct node_plan *node = &planner->plan->nodes[mac_id];
	const struct link *link = &planner->nodes[mac_id].link;

	if (node->step_count == node->step_room) {
		const size_t room = node->step_room + node->step_room / 2 + 8;
		void *grown = reallocarray(node->steps, room, sizeof(*node->steps));

		planner->out_of_memory |= !grown;
		if (!grown)
			return &planner->spare;
		node->steps = grown;
		node->step_room = room;
	}
	planner->step_count++;
	node->steps[node->step_count] = (struct replay_step){
		.kind = kind,
		.line = line,
		.held = link->held,
		.started = link->started,
		.change_guessed = link->change_guessed,
		.link_digest = link_digest(link),
	};
	return &node->steps[node->step_count++];
}

static struct replay_step *add_request(struct planner *planner, enum replay_step_kind kind,
                                       const struct transaction *transaction)
{
	struct replay_step *step = add_step(planner, transaction->mac_id, kind, transaction->line);

	step->request = transaction->request;
	step->reply = transaction->reply;
	return step;
}

static void add_message(struct planner *planner, uint8_t mac_id, enum replay_step_kind kind,
                        enum stream_kind stream)
{
	const struct latest_message *latest = &planner->nodes[mac_id].latest[stream];
	struct replay_step *step = add_step(planner, mac_id, kind, latest->line);

	step->stream = stream;
	step->reply.data = latest->data;
}

/* A master that connects again and again comes back to the same state. Cut such a loop out. */
static void add_bridge(struct planner *planner, const struct transaction *transaction)
{
	struct node_plan *node = &planner->plan->nodes[transaction->mac_id];
	const uint64_t link = link_digest(&planner->nodes[transaction->mac_id].link);

	for (size_t i = node->step_count; i > 0 && node->steps[i - 1].is_bridge; i--) {
		if (node->steps[i - 1].link_digest == link) {
			planner->step_count -= node->step_count - (i - 1);
			node->step_count = i - 1;
			break;
		}
	}
	add_request(planner, REPLAY_REQUEST, transaction)->is_bridge = true;
}

/* Gives the latest command its time, and then looks at the inputs that it led to. */
static void settle(struct planner *planner, uint8_t mac_id, uint64_t untimed_us)
{
	static const enum stream_kind inputs[] = { STREAM_POLL_RESPONSE, STREAM_STROBE_RESPONSE,
		                                   STREAM_CHANGE_DATA };
	struct node_progress *node = &planner->nodes[mac_id];
	const uint64_t pause_us = planner->now_us ? time_earlier(planner->now_us - node->command_us,
	                                                         PLAN_LONGEST_PAUSE_US)
	                                          : untimed_us;

	if (!node->commanded)
		return;
	node->commanded = false;
	planner->pauses_us += pause_us;
	if (pause_us > 0)
		add_step(planner, mac_id, REPLAY_PAUSE, 0)->pause_us = pause_us;
	for (size_t i = 0; i < sizeof(inputs) / sizeof(inputs[0]); i++) {
		struct latest_message *latest = &node->latest[inputs[i]];

		if (latest->data.size > 0 && !latest->has_step)
			add_message(planner, mac_id, REPLAY_INPUT, inputs[i]);
		latest->has_step = true;
	}
}

/* Nothing must run on under a command whose end is cut off, so the outputs go idle. */
static void cut_commands(struct planner *planner, unsigned line)
{
	planner->plan->cut_line = line;
	FOR_EACH_NODE (mac_id, planner->plan->asked) {
		struct node_progress *node = &planner->nodes[mac_id];

		node->commanded = false;
		if (planner->plan->with_outputs && node->latest[STREAM_OUTPUTS].data.size > 0)
			add_step(planner, mac_id, REPLAY_OUTPUT, line)->stream = STREAM_OUTPUTS;
		if (planner->plan->with_outputs &&
		    node->latest[STREAM_STROBE_COMMAND].data.size > 0)
			add_step(planner, mac_id, REPLAY_OUTPUT, line)->stream =
				STREAM_STROBE_COMMAND;
	}
}

/* Returns false once the plan has all the commands that it may have. */
static bool begin_command(struct planner *planner, const struct transaction *transaction)
{
	struct node_progress *node = &planner->nodes[transaction->mac_id];

	if (!planner->plan->cut_line && (planner->command_count == PLAN_MOST_COMMANDS ||
	                                 planner->pauses_us >= PLAN_ALL_PAUSES_US))
		cut_commands(planner, transaction->line);
	if (planner->plan->cut_line) {
		planner->plan->nodes[transaction->mac_id].commands_cut++;
		return false;
	}
	settle(planner, transaction->mac_id,
	       transaction->kind == TRANSACTION_IO ? UNTIMED_PAUSE_US : 0);
	planner->command_count++;
	node->commanded = true;
	node->command_us = planner->now_us;
	return true;
}

/* Any command may undo another, so a write is dropped only if it repeats the latest one. */
static void take_write(struct planner *planner, const struct transaction *transaction)
{
	const uint8_t mac_id = transaction->mac_id;
	const struct master_request *request = &transaction->request;
	struct node_progress *node = &planner->nodes[mac_id];
	struct plan *plan = planner->plan;
	const uint64_t reply =
		reply_digest(plan, mac_id, link_digest(&node->link), request, &transaction->reply);

	if (reply == node->latest_write)
		return;
	node->latest_write = reply;
	if (!begin_command(planner, transaction))
		return;
	digests_add(&plan->known, reply);
	digests_put(&plan->known, path_digest(TOPIC_WRITTEN, mac_id, transaction_path(request)),
	            reply | 1);
	add_request(planner, REPLAY_REQUEST, transaction);
}

static void take_request(struct planner *planner, const struct transaction *transaction)
{
	const uint8_t mac_id = transaction->mac_id;
	const struct master_request *request = &transaction->request;
	const struct attribute_path path = transaction_path(request);
	const enum request_effect effect = rules_effect(request);
	struct plan *plan = planner->plan;
	uint64_t reply;

	if (effect == EFFECT_WRITE && plan->with_writes) {
		take_write(planner, transaction);
		return;
	}
	if (effect == EFFECT_WRITE || effect == EFFECT_ADDRESS) {
		if (digests_add(&plan->known,
		                digest_number(path_digest(TOPIC_LEFT_OUT, mac_id, path),
		                              request->service)))
			add_request(planner, REPLAY_LEFT_OUT, transaction);
		return;
	}
	reply = reply_digest(plan, mac_id, link_digest(&planner->nodes[mac_id].link), request,
	                     &transaction->reply);
	digests_add(&plan->known, reply);
	/* An attribute is read again after it has been written. */
	if (digests_add(&plan->known,
	                digest_number(digest_number(TOPIC_STEP, reply),
	                              digests_get(&plan->known,
	                                          path_digest(TOPIC_WRITTEN, mac_id, path)))))
		add_request(planner, REPLAY_REQUEST, transaction);
	else if (effect != EFFECT_READ && transaction->reply.outcome != MASTER_ERROR)
		add_bridge(planner, transaction);
}

static bool is_new_size(struct planner *planner, const struct transaction *transaction)
{
	const struct link *link = &planner->nodes[transaction->mac_id].link;
	const uint64_t stream =
		digest_number(digest_number(TOPIC_SIZE, transaction->mac_id), transaction->stream);

	planner->plan->nodes[transaction->mac_id].sizes[transaction->stream] =
		transaction->data.size;
	return digests_add(
		&planner->plan->known,
		digest_number(digest_number(stream, link_digest(link)), transaction->data.size));
}

static void take_input(struct planner *planner, const struct transaction *transaction)
{
	struct latest_message *latest =
		&planner->nodes[transaction->mac_id].latest[transaction->stream];

	if (transaction->data.size == 0)
		return;
	if (!value_equal(&latest->data, &transaction->data))
		*latest = (struct latest_message){ transaction->data, transaction->line, false };
	if (is_new_size(planner, transaction)) {
		add_message(planner, transaction->mac_id, REPLAY_INPUT, transaction->stream);
		latest->has_step = true;
	}
}

static void take_output(struct planner *planner, const struct transaction *transaction)
{
	const uint8_t mac_id = transaction->mac_id;
	struct node_progress *node = &planner->nodes[mac_id];
	struct latest_message *latest = &node->latest[transaction->stream];
	const bool changed = !value_equal(&latest->data, &transaction->data);
	const bool is_command =
		changed && planner->plan->with_outputs && begin_command(planner, transaction);

	*latest = (struct latest_message){ transaction->data, transaction->line, true };
	if (transaction->stream == STREAM_OUTPUTS && transaction->data.size > 0 &&
	    is_new_size(planner, transaction))
		add_message(planner, mac_id, REPLAY_OUTPUT_SIZE, transaction->stream);
	if (is_command) {
		node->latest_write = 0;
		add_message(planner, mac_id, REPLAY_OUTPUT, transaction->stream);
	}
	if (!planner->plan->with_outputs && transaction->data.size > 0)
		planner->plan->nodes[mac_id].outputs_left_out++;
}

static void take_io(struct planner *planner, const struct transaction *transaction)
{
	struct node_progress *node = &planner->nodes[transaction->mac_id];
	const enum stream_kind stream = transaction->stream;

	planner->plan->nodes[transaction->mac_id].multicasts_left_out +=
		stream == STREAM_MULTICAST_RESPONSE;
	if (!link_before(&node->link, transaction)) {
		if (stream == STREAM_OUTPUTS && !node->had_io)
			node->early_outputs = *transaction;
		return;
	}
	if (!node->had_io && node->early_outputs.line &&
	    link_before(&node->link, &node->early_outputs))
		take_output(planner, &node->early_outputs);
	node->had_io = true;
	if (stream == STREAM_OUTPUTS || stream == STREAM_STROBE_COMMAND)
		take_output(planner, transaction);
	else
		take_input(planner, transaction);
}

/* A new connection begins idle, and owes nothing to the messages of the old one. */
static void forget_ended_streams(struct node_progress *node)
{
	for (enum stream_kind stream = 0; stream < STREAM_KINDS; stream++)
		if (!(node->link.started & link_bit(link_instance_of(stream))))
			node->latest[stream].data.size = 0;
}

static void take_explicit(struct planner *planner, const struct transaction *transaction)
{
	struct node_progress *node = &planner->nodes[transaction->mac_id];

	if (master_is_allocation(&transaction->request) &&
	    transaction->reply.outcome != MASTER_ERROR) {
		settle(planner, transaction->mac_id, UNTIMED_PAUSE_US);
		node->early_outputs.line = 0;
	}
	if (!link_before(&node->link, transaction)) {
		planner->plan->nodes[transaction->mac_id].refusals_left_out++;
		return;
	}
	forget_ended_streams(node);
	take_request(planner, transaction);
	link_after(&node->link, transaction);
	forget_ended_streams(node);
}

static void take_restart(struct planner *planner, uint8_t mac_id)
{
	struct node_progress *node = &planner->nodes[mac_id];

	settle(planner, mac_id, UNTIMED_PAUSE_US);
	link_drop(&node->link, UINT8_MAX);
	forget_ended_streams(node);
}

static bool take(void *context, const struct transaction *transaction, struct problem *problem)
{
	struct planner *planner = context;
	struct plan *plan = planner->plan;
	const uint64_t node = NODE_BIT(transaction->mac_id);

	planner->now_us = time_later(planner->now_us, transaction->time_us);
	if (transaction->kind != TRANSACTION_RESTART)
		plan->asked |= node;
	if (transaction_shows_node(transaction))
		plan->answering |= node;
	/* Nobody knows yet who will answer first, so plan for all until then. */
	if (plan->or_only_node && plan->answering) {
		plan->wanted |= plan->answering;
		plan->or_only_node = false;
	}
	if (!(plan->wanted & node) && !plan->or_only_node)
		return true;
	if (transaction->kind == TRANSACTION_RESTART)
		take_restart(planner, transaction->mac_id);
	else if (transaction->kind == TRANSACTION_IO)
		take_io(planner, transaction);
	else
		take_explicit(planner, transaction);
	if (planner->step_count > PLAN_MOST_STEPS || digests_full(&plan->known))
		return problem_set(problem,
		                   "%s:%u: the log has more than %d different steps; name fewer "
		                   "nodes, or shorten it",
		                   planner->name, transaction->line, PLAN_MOST_STEPS);
	return true;
}

static void take_end(struct planner *planner)
{
	FOR_EACH_NODE (mac_id, planner->plan->asked) {
		struct node_progress *node = &planner->nodes[mac_id];

		/* The log never showed the outputs' connection. A poll is the usual one. */
		if (!node->had_io && node->early_outputs.line) {
			link_assume(&node->link,
			            node->link.held & MASTER_CHANGE ? 0 : DN_CHOICE_POLL);
			node->link.started |= link_bit(DN_INSTANCE_POLL);
			take_output(planner, &node->early_outputs);
		}
		settle(planner, mac_id, UNTIMED_PAUSE_US);
	}
}

bool plan_read(struct plan *plan, const struct log_source *source, struct problem *problem)
{
	struct planner *planner = calloc(1, sizeof(*planner));
	bool good;

	if (!planner)
		return problem_set(problem, "out of memory");
	planner->plan = plan;
	planner->name = source->name;
	good = transactions_read(source, take, planner, problem);
	if (good)
		take_end(planner);
	if (planner->out_of_memory)
		good = problem_set(problem, "out of memory");
	free(planner);
	return good && (plan->asked ||
	                problem_set(problem, "%s: the log has no traffic of a DeviceNet node",
	                            source->name));
}

void plan_free(struct plan *plan)
{
	for (size_t i = 0; i < MASTER_NODES; i++) {
		free(plan->nodes[i].steps);
		plan->nodes[i] = (struct node_plan){ 0 };
	}
}
