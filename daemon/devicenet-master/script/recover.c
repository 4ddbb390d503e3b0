/* After a failed case: stops the motors, and gives the next case the connections that it expects.
 */
#include "devicenet-master/script/runner.h"

/* The nodes that have a running connection of this kind. */
static uint64_t running(const struct master *master, enum master_input_kind kind)
{
	uint64_t nodes = 0;

	FOR_EACH_NODE (mac_id, UINT64_MAX)
		if (master->nodes[mac_id].inputs[kind].state == INPUT_OPEN)
			nodes |= NODE_BIT(mac_id);
	return nodes;
}

/* A silenced node has probably timed out, though the master cannot have noticed. */
static void close_lost(struct master *master, uint64_t now_us)
{
	FOR_EACH_NODE (mac_id, UINT64_MAX) {
		struct master_node *node = &master->nodes[mac_id];
		bool is_lost = node->silent;

		for (size_t kind = 0; kind < MASTER_INPUTS; kind++)
			is_lost |= node->inputs[kind].state == INPUT_LOST;
		if (is_lost) {
			master_close_io(node, UINT8_MAX);
			master_set_silent(node, false, now_us);
		}
	}
}

static void send_zeros(struct runner *runner, uint64_t nodes, bool is_idle)
{
	struct master *master = &runner->client->master;

	FOR_EACH_NODE (mac_id, UINT64_MAX) {
		struct master_node *node = &master->nodes[mac_id];

		node->outputs = (struct value){ .size = node->outputs.size };
		node->strobe_bit = false;
		node->idle = is_idle;
		runner->presets[mac_id] = (struct preset){ 0 };
	}
	runner_deliver_outputs(runner, &(struct step){ .kind = STEP_OUTPUT, .nodes = nodes });
}

/*
 * Zeros do not stop a motor that has a stop bit, and a node may be set to ignore idle, so it gets
 * both. A motor that an explicit message has started stops when that connection ends.
 */
static void stop_motors(struct runner *runner)
{
	struct client *client = runner->client;
	uint64_t with_io = 0, connected = 0;

	for (unsigned kind = 0; kind < MASTER_INPUTS; kind++)
		with_io |= running(&client->master, kind);
	send_zeros(runner, with_io, true);
	send_zeros(runner, with_io, false);
	FOR_EACH_NODE (mac_id, UINT64_MAX)
		if (client->master.nodes[mac_id].held & DN_CHOICE_EXPLICIT)
			connected |= NODE_BIT(mac_id);
	/* Without running I/O, a node drops its other connections along with the explicit one. */
	connected &= client_release(client, ~with_io, UINT8_MAX) |
	             client_release(client, with_io, DN_CHOICE_EXPLICIT);
	client_connect(client, connected);
}

/* The nodes on which the script means this step's connection to be open still at step `end`. */
static uint64_t still_wanted(const struct script *script, const struct step *open, size_t end)
{
	const enum master_input_kind kind = client_input_kind(open->plan.choice);
	uint64_t nodes = open->nodes;

	for (const struct step *step = open + 1; nodes && step < script->steps + end; step++)
		if ((step->kind == STEP_OPEN && client_input_kind(step->plan.choice) == kind) ||
		    step->kind == STEP_EXPECT_LOST ||
		    (step->kind == STEP_RELEASE && !step->failure.outcome &&
		     (!step->choice || step->choice & open->choice)))
			nodes &= ~step->nodes;
	return nodes;
}

static void reopen(struct runner *runner, const struct step *open, size_t end)
{
	struct client *client = runner->client;
	const enum master_input_kind kind = client_input_kind(open->plan.choice);
	const uint64_t missing =
		still_wanted(runner->script, open, end) & ~running(&client->master, kind);
	struct step step = *open;

	if (!missing)
		return;
	runner->step = &step;
	runner->is_reopening = true;
	runner->complaints = 0;
	/* A node that is gone must not keep the others from opening. */
	FOR_EACH_NODE (mac_id, missing)
		client->master.nodes[mac_id].doubtful = true;
	step.nodes = client_connect(client, missing);
	runner_open(runner, &step);
	step.nodes = missing & ~step.nodes;
	runner_require(runner, 0);
	runner->unreachable |= missing & ~running(&client->master, kind);
	runner->is_reopening = false;
	runner->step = open;
}

bool runner_recover(struct runner *runner, size_t next_step)
{
	struct client *client = runner->client;

	if (client->halt == CLIENT_IO_LOST)
		client->halt = CLIENT_RUNNING;
	client->halt_reported = false;
	client->loss_expected = UINT64_MAX;
	runner->complaints = 0;
	runner->unreachable = 0;
	close_lost(&client->master, client_now_us(client));
	stop_motors(runner);
	close_lost(&client->master, client_now_us(client));
	for (size_t i = 0; i < next_step && !client->halt; i++)
		if (runner->script->steps[i].kind == STEP_OPEN)
			reopen(runner, &runner->script->steps[i], next_step);
	return !client->halt;
}
