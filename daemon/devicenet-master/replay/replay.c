#include "devicenet-master/replay/replay.h"

#include <stdlib.h>

#include "cip/codes.h"
#include "common/message/log.h"
#include "devicenet-master/replay/player.h"
#include "devicenet-master/replay/rules.h"

#define MOST_SILENCES 3 /* in a row; each costs a timeout */

static void play_allocation(struct player *player, const struct replay_step *step)
{
	const uint8_t choice = step->request.data.bytes[0];
	const bool allocates = step->request.service == DN_ALLOCATE;
	const struct master_reply *reply = &player->node->reply;
	struct master_request request = step->request;
	struct client *client = player->client;

	if (!allocates && choice & player->refused && step->reply.outcome != MASTER_ERROR) {
		client_release(client, player->bit, choice);
		return;
	}
	if (allocates)
		request.data.bytes[1] = client->master.settings.mac_id;
	if (allocates && step->reply.outcome != MASTER_ERROR)
		client_allocate(client, player->bit, choice);
	else
		client_exchange(client, player->bit, &request);
	report_reply(player, step);
	if (!allocates || step->reply.outcome == MASTER_ERROR)
		return;
	if (reply->outcome == MASTER_OK && choice & DN_CHOICE_POLL)
		player->started &= (uint8_t)~link_bit(DN_INSTANCE_POLL);
	/* Of several connections, we do not know which one the node refuses. */
	if (reply->outcome != MASTER_OK &&
	    __builtin_popcount(choice & (unsigned)~(DN_CHOICE_EXPLICIT | DN_CHOICE_NO_ACKS)) == 1)
		player->refused = (uint8_t)(player->refused |
		                            (choice & ~(DN_CHOICE_EXPLICIT | DN_CHOICE_NO_ACKS)));
	player->gave_up = reply->outcome == MASTER_NO_ANSWER ||
	                  client_got_error(client, player->mac_id, CIP_OBJECT_STATE_CONFLICT);
}

/* The instance of an I/O connection that a request is about, or 0. */
static uint16_t io_instance(const struct master_request *request)
{
	return request->class_id == CIP_CLASS_CONNECTION && request->instance >= DN_INSTANCE_POLL &&
	                       request->instance <= DN_INSTANCE_CHANGE
	               ? request->instance
	               : 0;
}

static void play_request(struct player *player, const struct replay_step *step)
{
	const struct master_request *request = &step->request;
	const enum request_effect effect = rules_effect(request);
	const uint16_t instance = io_instance(request);

	if (effect == EFFECT_ALLOCATION) {
		play_allocation(player, step);
		return;
	}
	/* The refusal of a connection has been reported, and explains the rest. */
	if (link_instances(step->held) & ~link_instances(player->node->held) & link_bit(instance))
		return;
	if (effect == EFFECT_WRITE && player->withholds_commands) {
		player->withheld++;
		return;
	}
	if (effect == EFFECT_SETUP && instance &&
	    transaction_path(request).attribute == ATTRIBUTE_EPR)
		player_start(player, request);
	else
		client_request(player->client, player->bit, request);
	report_reply(player, step);
	player->silences = player->node->reply.outcome == MASTER_NO_ANSWER &&
	                                   step->reply.outcome != MASTER_NO_ANSWER
	                           ? player->silences + 1
	                           : 0;
	if (player->node->reply.outcome == MASTER_OK && !player->node->held)
		player_await_restart(player);
}

static bool wait_a_little(struct player *player, uint64_t since_us)
{
	struct client *client = player->client;
	const uint64_t deadline_us = since_us + client->master.settings.timeout_us;

	return client_now_us(client) < deadline_us && client_step(client, deadline_us);
}

static void play_input(struct player *player, const struct replay_step *step)
{
	static const enum master_input_kind kinds[STREAM_KINDS] = {
		[STREAM_POLL_RESPONSE] = MASTER_POLL_INPUT,
		[STREAM_STROBE_RESPONSE] = MASTER_STROBE_INPUT,
		[STREAM_CHANGE_DATA] = MASTER_CHANGE_INPUT,
	};
	const struct master_input *input = &player->node->inputs[kinds[step->stream]];
	const uint64_t since_us = client_now_us(player->client);
	/* A change of state may not come again, so the last one counts. */
	const uint64_t before = step->stream == STREAM_CHANGE_DATA ? 0 : input->messages;

	if (input->state != INPUT_OPEN)
		return;
	master_outputs_changed(&player->client->master, player->mac_id);
	while (input->messages == before && !input->misfit && wait_a_little(player, since_us))
		continue;
	player->silences = input->messages == before && !input->misfit ? player->silences + 1 : 0;
	if (input->misfit) /* some nodes answer an idle message without data */
		report_input(player, step,
		             input->misfit_size == 0 && player->node->idle ? input->size
		                                                           : input->misfit_size,
		             NULL);
	else if (input->messages == before)
		report_input(player, step, PLAYER_UNKNOWN_SIZE, NULL);
	else
		report_input(player, step, input->size, &input->data);
}

static bool outputs_fit(const struct player *player, const struct value *data)
{
	return player->output_size == PLAYER_UNKNOWN_SIZE || player->output_size == data->size;
}

static void play_output_size(struct player *player, const struct replay_step *step)
{
	player->compared += player->output_size != PLAYER_UNKNOWN_SIZE;
	if (outputs_fit(player, &step->reply.data))
		return;
	report_finding(player, FINDING_DIFFERS, step->line,
	               phrase_of("size of the outputs: recorded %zu, now %zu",
	                         step->reply.data.size, player->output_size));
}

static void play_output(struct player *player, const struct replay_step *step)
{
	const uint64_t since_us = client_now_us(player->client);
	struct master_node *node = player->node;
	struct value data = step->reply.data;

	/* Idle takes the place of what must not be sent, since that may be the end of a command. */
	if (data.size > 0 && (player->withholds_commands ||
	                      (step->stream == STREAM_OUTPUTS && !outputs_fit(player, &data)))) {
		player->withheld++;
		data.size = 0;
	}
	if (step->stream == STREAM_OUTPUTS) {
		node->outputs = data;
	} else {
		player->strobe_has_data = data.size > 0;
		node->strobe_bit = data.size > 0 && data.bytes[0];
	}
	node->idle = node->outputs.size == 0 && !player->strobe_has_data;
	master_outputs_changed(&player->client->master, player->mac_id);
	while ((node->outputs_unconfirmed || node->strobe_unconfirmed) &&
	       wait_a_little(player, since_us))
		continue;
	if (!node->outputs_unconfirmed && !node->strobe_unconfirmed) {
		player->silences = 0;
	} else if (!player->client->halt) {
		player->silences++;
		report_finding(player, FINDING_DIFFERS, step->line,
		               phrase_of("the node does not answer the outputs"));
	}
}

static void play(struct player *player, const struct replay_step *step)
{
	if (step->kind == REPLAY_PAUSE) {
		if (!player->withholds_commands)
			client_wait_until(player->client,
			                  client_now_us(player->client) + step->pause_us);
		return;
	}
	player_follow(player, step);
	if (player->gave_up || player->client->halt)
		return;
	if (step->kind == REPLAY_REQUEST)
		play_request(player, step);
	else if (step->kind == REPLAY_LEFT_OUT)
		report_left_out(player, step);
	else if (!(player->started & link_bit(link_instance_of(step->stream))))
		return;
	else if (step->kind == REPLAY_INPUT)
		play_input(player, step);
	else if (step->kind == REPLAY_OUTPUT_SIZE)
		play_output_size(player, step);
	else
		play_output(player, step);
	player_forget_ended(player);
	player->gave_up |= player->silences == MOST_SILENCES;
}

/* A command means something else to another product. The log may name the product only late. */
static bool is_other_product(struct player *player, const struct node_plan *plan)
{
	const struct replay *replay = player->replay;

	for (const struct replay_step *step = plan->steps; step < plan->steps + plan->step_count;
	     step++) {
		if (step->kind != REPLAY_REQUEST || step->reply.outcome != MASTER_OK ||
		    !rules_names_product(&step->request))
			continue;
		client_request(player->client, player->bit, &step->request);
		if (!plan_has_reply(replay->plan, replay->recorded, step, &player->node->reply) ||
		    player->node->reply.outcome != MASTER_OK)
			return true;
	}
	return false;
}

/* A recording sets up connections, so it must not reach a node behind another master's back. */
static bool may_play(struct client *client, uint8_t mac_id)
{
	struct master_node *node = &client->master.nodes[mac_id];

	if (node->route != MASTER_UCMM_ONLY)
		node->route = MASTER_GROUP2_ONLY;
	else if (client_connect(client, NODE_BIT(mac_id)) && client_owners_choice(client, mac_id))
		return false;
	return true;
}

bool replay_node(const struct replay *replay)
{
	const struct node_plan *plan = &replay->plan->nodes[replay->recorded];
	struct player *player = calloc(1, sizeof(*player));
	struct client *client = replay->client;
	bool matches;

	if (!player) {
		log_error("out of memory");
		return false;
	}
	if (!may_play(client, replay->mac_id)) {
		log_error("node %u: another master owns it", replay->mac_id);
		free(player);
		return false;
	}
	player->replay = replay;
	player->client = client;
	player->mac_id = replay->mac_id;
	player->bit = NODE_BIT(replay->mac_id);
	player->node = &client->master.nodes[replay->mac_id];
	player_forget_ended(player);
	if ((replay->plan->with_outputs || replay->plan->with_writes) && !replay->force &&
	    plan->step_count > 0)
		player->withholds_commands = is_other_product(player, plan);
	for (size_t i = 0; i < plan->step_count && !client->halt; i++) {
		play(player, &plan->steps[i]);
		if (player->gave_up) {
			report_finding(player, FINDING_LEFT_OUT, 0,
			               phrase_of("all after line %u", plan->steps[i].line));
			break;
		}
	}
	client_release(client, player->bit, UINT8_MAX);
	player_forget_ended(player);
	if (!client->halt)
		report_end(player);
	matches = !client->halt && !player->gave_up && !player->withholds_commands &&
	          player->differences == 0;
	free(player);
	return matches;
}
