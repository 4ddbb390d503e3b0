/* Opening I/O connections, in the order that a scanner does it. */
#include "cip/codes.h"
#include "devicenet-master/client/client.h"
#include "devicenet-master/data/epath.h"
#include "time/compare.h"

enum master_input_kind client_input_kind(uint8_t choice)
{
	if (choice & MASTER_CHANGE)
		return MASTER_CHANGE_INPUT;
	return choice & DN_CHOICE_STROBE ? MASTER_STROBE_INPUT : MASTER_POLL_INPUT;
}

static struct attribute_path of_connection(uint16_t instance, uint8_t attribute)
{
	return (struct attribute_path){ CIP_CLASS_CONNECTION, instance, attribute };
}

static uint16_t input_instance(uint8_t choice)
{
	if (choice & MASTER_CHANGE)
		return DN_INSTANCE_CHANGE;
	return choice & DN_CHOICE_STROBE ? DN_INSTANCE_STROBE : DN_INSTANCE_POLL;
}

static uint64_t set_time(struct client *client, uint64_t nodes, struct attribute_path path,
                         uint64_t time_us)
{
	const struct value value = value_of_number(CIP_UINT, (double)time_us / 1000);

	return client_set(client, nodes, path, &value);
}

static uint64_t set_assembly(struct client *client, uint64_t nodes, struct attribute_path path,
                             uint16_t assembly)
{
	const struct value value = epath_encode(
		(struct attribute_path){ CIP_CLASS_ASSEMBLY, assembly, CIP_ASSEMBLY_DATA });

	return assembly ? client_set(client, nodes, path, &value) : nodes;
}

static uint64_t get_size(struct client *client, uint64_t nodes, struct attribute_path path,
                         struct io_size by_hand, uint16_t sizes[MASTER_NODES])
{
	if (!by_hand.given)
		nodes = client_get(client, nodes, path);
	FOR_EACH_NODE (mac_id, nodes) {
		const struct value *data = &client_reply(client, mac_id)->data;
		struct cip_reader reader = { .next = data->bytes, .left = data->size };

		sizes[mac_id] = by_hand.given
		                        ? by_hand.bytes
		                        : (uint16_t)cip_read_uint(&reader, data->size == 1 ? 1 : 2);
	}
	return nodes;
}

/* After a request to instance 2. A sensor with change of state or cyclic inputs may lack it. */
static uint64_t without_outputs(const struct client *client, uint64_t nodes,
                                const struct io_plan *plan)
{
	if (!(plan->choice & MASTER_CHANGE) || plan->output_size.bytes > 0)
		return 0;
	return client_refused_with(client, nodes, CIP_OBJECT_DOES_NOT_EXIST);
}

/* Reuses a connection that was allocated with the same choice and has never been opened. */
static uint64_t allocate_io(struct client *client, uint64_t nodes, uint8_t choice)
{
	const uint8_t kind = choice & MASTER_CHANGE ? MASTER_CHANGE | DN_CHOICE_NO_ACKS : choice;
	uint64_t ready = 0;

	FOR_EACH_NODE (mac_id, nodes) {
		const struct master_node *node = &client->master.nodes[mac_id];

		if ((node->held & kind) == choice && (node->configuring & choice) == choice)
			ready |= NODE_BIT(mac_id);
	}
	nodes = client_connect(client, client_release(client, nodes & ~ready, kind));
	return ready | client_allocate(client, nodes, choice);
}

uint64_t client_prepare_io(struct client *client, uint64_t nodes, const struct io_plan *plan,
                           struct io_sizes *sizes)
{
	const uint16_t instance = input_instance(plan->choice);
	uint64_t sized;

	*sizes = (struct io_sizes){ 0 };
	nodes = allocate_io(client, nodes, plan->choice);
	nodes = set_assembly(client, nodes, of_connection(instance, ATTRIBUTE_PRODUCED_PATH),
	                     plan->input_assembly);
	nodes = set_assembly(client, nodes,
	                     of_connection(DN_INSTANCE_POLL, ATTRIBUTE_CONSUMED_PATH),
	                     plan->output_assembly);
	if (plan->inhibit_us)
		nodes = set_time(client, nodes, of_connection(instance, ATTRIBUTE_INHIBIT_TIME),
		                 plan->inhibit_us);
	nodes = get_size(client, nodes, of_connection(instance, ATTRIBUTE_PRODUCED_SIZE),
	                 plan->input_size, sizes->input);
	if (plan->choice & DN_CHOICE_STROBE)
		return nodes;
	sized = get_size(client, nodes, of_connection(DN_INSTANCE_POLL, ATTRIBUTE_CONSUMED_SIZE),
	                 plan->output_size, sizes->output);
	return sized | without_outputs(client, nodes, plan);
}

static void open_inputs(struct client *client, uint64_t nodes, const struct io_plan *plan,
                        const struct io_sizes *sizes)
{
	const uint64_t epr_us = plan->choice & MASTER_CHANGE ? plan->period_us : plan->epr_us;
	const uint64_t limit_us = epr_us ? MASTER_WATCHDOG_FACTOR * epr_us
	                                 : plan->period_us + client->master.settings.timeout_us;

	FOR_EACH_NODE (mac_id, nodes) {
		client->master.nodes[mac_id].configuring &= (uint8_t)~plan->choice;
		master_open_input(&client->master, mac_id, client_input_kind(plan->choice),
		                  sizes->input[mac_id], limit_us, client_now_us(client));
		client->master.nodes[mac_id].inputs[client_input_kind(plan->choice)].may_be_short =
			plan->takes_short_inputs;
	}
}

static void start_outputs(struct client *client, uint64_t nodes, uint64_t period_us)
{
	FOR_EACH_NODE (mac_id, nodes)
		master_start_producer(&client->master.nodes[mac_id].producer, period_us);
}

/* Instance 2 carries the outputs, unless a poll does already. */
static uint64_t establish_change(struct client *client, uint64_t nodes, const struct io_plan *plan,
                                 const struct io_sizes *sizes)
{
	uint64_t unpolled = 0, sending;

	FOR_EACH_NODE (mac_id, nodes)
		if (client->master.nodes[mac_id].inputs[MASTER_POLL_INPUT].state != INPUT_OPEN)
			unpolled |= NODE_BIT(mac_id);
	sending = set_time(client, unpolled, of_connection(DN_INSTANCE_POLL, ATTRIBUTE_EPR),
	                   plan->epr_us);
	nodes &= ~unpolled | sending | without_outputs(client, unpolled, plan);
	/* The first input comes right after the response, so listen before sending the request. */
	open_inputs(client, nodes, plan, sizes);
	nodes = set_time(client, nodes, of_connection(DN_INSTANCE_CHANGE, ATTRIBUTE_EPR),
	                 plan->period_us);
	start_outputs(client, nodes & sending,
	              plan->epr_us ? time_earlier(plan->period_us, plan->epr_us) : plan->period_us);
	return nodes;
}

uint64_t client_establish_io(struct client *client, uint64_t nodes, const struct io_plan *plan,
                             const struct io_sizes *sizes)
{
	if (plan->choice & MASTER_CHANGE)
		return establish_change(client, nodes, plan, sizes);
	nodes = set_time(client, nodes, of_connection(input_instance(plan->choice), ATTRIBUTE_EPR),
	                 plan->epr_us);
	open_inputs(client, nodes, plan, sizes);
	if (plan->choice & DN_CHOICE_STROBE)
		master_start_producer(&client->master.strobe, plan->period_us);
	else
		start_outputs(client, nodes, plan->period_us);
	return nodes;
}
