/* Keeps the node's connections as they were in the recording. */
#include "cip/codes.h"
#include "devicenet-master/replay/player.h"
#include "time/compare.h"

#define ASSUMED_EPR_MS 1000 /* for a connection that was set up before the log began */
#define LONGEST_PERIOD_US 50000
#define SHORTEST_PERIOD_US 2000
#define NO_LIMIT_US (MASTER_NEVER / 2) /* the steps wait for inputs themselves */
#define RESTART_BEGINS_US 200000
#define RESTART_ENDS_US 15000000

static const struct {
	uint8_t choice;
	enum stream_kind stream;
} inputs[] = {
	[DN_INSTANCE_POLL] = { DN_CHOICE_POLL, STREAM_POLL_RESPONSE },
	[DN_INSTANCE_STROBE] = { DN_CHOICE_STROBE, STREAM_STROBE_RESPONSE },
	[DN_INSTANCE_CHANGE] = { MASTER_CHANGE, STREAM_CHANGE_DATA },
};

static size_t get_size(struct player *player, uint16_t instance, uint8_t attribute,
                       size_t otherwise)
{
	const struct attribute_path path = { CIP_CLASS_CONNECTION, instance, attribute };
	double size;

	if (!client_get(player->client, player->bit, path) ||
	    !value_number(CIP_UINT, &player->node->reply.data, &size))
		return otherwise;
	return (size_t)size;
}

static uint64_t period_of(const struct master_request *request)
{
	const struct value value = transaction_value(request);
	struct cip_reader reader = { .next = value.bytes, .left = value.size };
	const uint64_t epr_us = cip_read_u16(&reader) * UINT64_C(1000);

	return epr_us ? time_later(time_earlier(epr_us / 2, LONGEST_PERIOD_US), SHORTEST_PERIOD_US)
	              : LONGEST_PERIOD_US;
}

void player_start(struct player *player, const struct master_request *request)
{
	const struct node_plan *plan = &player->replay->plan->nodes[player->replay->recorded];
	struct client *client = player->client;
	const uint16_t instance = request->instance;
	const uint8_t choice = player->node->held & inputs[instance].choice;

	/* The first input may come right after the reply, so listen before the request goes out. */
	if (choice && !(player->started & link_bit(instance))) {
		const size_t size = get_size(player, instance, ATTRIBUTE_PRODUCED_SIZE,
		                             plan->sizes[inputs[instance].stream]);

		master_open_input(&client->master, player->mac_id, client_input_kind(choice), size,
		                  NO_LIMIT_US, client_now_us(client));
	}
	if (instance == DN_INSTANCE_POLL)
		player->output_size =
			get_size(player, instance, ATTRIBUTE_CONSUMED_SIZE, PLAYER_UNKNOWN_SIZE);
	if (!client_request(client, player->bit, request))
		return;
	player->started |= link_bit(instance);
	if (instance == DN_INSTANCE_POLL)
		master_start_producer(&player->node->producer, period_of(request));
	else if (instance == DN_INSTANCE_STROBE)
		master_start_producer(&client->master.strobe, period_of(request));
}

void player_forget_ended(struct player *player)
{
	struct master_node *node = player->node;

	player->started &= link_instances(node->held);
	if (!(node->held & DN_CHOICE_EXPLICIT) && !player->started)
		node->held = 0; /* see link_drop() */
	if (!(player->started & link_bit(DN_INSTANCE_POLL))) {
		node->outputs.size = 0;
		node->producer.period_us = 0;
	}
	if (!(player->started & link_bit(DN_INSTANCE_STROBE)))
		player->strobe_has_data = node->strobe_bit = false;
	node->idle = node->outputs.size == 0 && !player->strobe_has_data;
	for (unsigned instance = DN_INSTANCE_POLL; instance <= DN_INSTANCE_CHANGE; instance++)
		if (!(node->held & inputs[instance].choice))
			node->inputs[client_input_kind(inputs[instance].choice)].state =
				INPUT_CLOSED;
}

static void report_failure(struct player *player, const struct replay_step *step, const char *need)
{
	if (!player->client->halt)
		report_finding(player, FINDING_DIFFERS, step->line,
		               phrase_of("the recording has %s, but the node gives %s", need,
		                         client_failure(player->client, player->mac_id).text));
}

static uint8_t needed_by(const struct player *player, const struct replay_step *step)
{
	if (step->change_guessed && player->tries_cyclic && step->held & DN_CHOICE_COS)
		return step->held ^ MASTER_CHANGE;
	return step->held;
}

static void allocate_missing(struct player *player, const struct replay_step *step)
{
	for (unsigned each = DN_CHOICE_POLL; each <= DN_CHOICE_CYCLIC; each <<= 1) {
		const uint8_t bit = (uint8_t)each;
		const uint8_t needed = needed_by(player, step);
		const uint8_t choice =
			(uint8_t)(bit & MASTER_CHANGE ? bit | (needed & DN_CHOICE_NO_ACKS) : bit);

		if (!(needed & bit) || (player->node->held | player->refused) & bit ||
		    client_allocate(player->client, player->bit, choice))
			continue;
		player->refused |= bit;
		if (bit == DN_CHOICE_COS && step->change_guessed)
			player->tries_cyclic = true;
		else
			report_failure(player, step, "this connection");
	}
}

static void start_missing(struct player *player, const struct replay_step *step)
{
	const struct value rate = value_of_number(CIP_UINT, ASSUMED_EPR_MS);

	for (unsigned instance = DN_INSTANCE_POLL; instance <= DN_INSTANCE_CHANGE; instance++) {
		const struct attribute_path path = { CIP_CLASS_CONNECTION, (uint16_t)instance,
			                             ATTRIBUTE_EPR };
		const struct master_request request = client_attribute_request(path, &rate);

		if (!(step->started & link_instances(player->node->held) & ~player->started &
		      link_bit(instance)))
			continue;
		player_start(player, &request);
		if (!(player->started & link_bit(instance)))
			report_failure(player, step, "I/O data");
	}
}

void player_follow(struct player *player, const struct replay_step *step)
{
	const bool allocates = step->kind == REPLAY_REQUEST &&
	                       master_is_allocation(&step->request) &&
	                       step->request.service == DN_ALLOCATE;
	const uint8_t needed =
		(uint8_t)(needed_by(player, step) | (allocates ? 0 : DN_CHOICE_EXPLICIT));
	const uint8_t surplus = player->node->held & (uint8_t)~needed;

	if (surplus & (uint8_t)~DN_CHOICE_NO_ACKS)
		client_release(player->client, player->bit, surplus);
	if (!(player->node->held & MASTER_CHANGE))
		player->node->held &= (uint8_t)~DN_CHOICE_NO_ACKS;
	player_forget_ended(player);
	/* Only the explicit connection proves that the node is not another master's. */
	if (needed & DN_CHOICE_EXPLICIT && !client_connect(player->client, player->bit)) {
		report_failure(player, step, "an explicit connection");
		player->gave_up = true;
	} else if (needed & DN_CHOICE_EXPLICIT) {
		allocate_missing(player, step);
		start_missing(player, step);
	}
}

void player_await_restart(struct player *player)
{
	struct client *client = player->client;
	const uint64_t deadline_us = client_now_us(client) + RESTART_ENDS_US;

	player_forget_ended(player);
	while (client_wait_until(client, client_now_us(client) + RESTART_BEGINS_US) &&
	       !client_connect(client, player->bit) && client_now_us(client) < deadline_us)
		continue;
}
