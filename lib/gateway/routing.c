/* Frames to nodes, and the bus's state. */
#include "gateway/parts.h"

#include "devicenet/protocol.h"

#define NO_MAC_ID GATEWAY_MAC_IDS
/* How long frames that are waiting may hold anything up. */
#define DRAIN_LIMIT_US 250000

static void deliver(struct gateway *gateway, uint64_t nodes, const struct dn_frame *frame)
{
	FOR_EACH_NODE (node, gateway, nodes) {
		const uint64_t deadline_us = dn_node_receive(node->slave, frame, gateway->now_us);

		if (node_is_stirred(node))
			run_nodes(gateway, bit(node->slot));
		else
			wake_by(gateway, &gateway->node_deadlines_us[node->slot], deadline_us);
	}
}

static uint64_t addressees(const struct gateway *gateway, const struct dn_frame *frame)
{
	const struct gateway_bus *bus = &gateway->bus;

	if (dn_is_group2(frame->id))
		return (dn_group2_message(frame->id) == DN_MSG_STROBE_COMMAND
		                ? bus->strobed_by
		                : bus->at_mac_id)[dn_group2_mac_id(frame->id)];
	if (dn_is_group3(frame->id) && frame->size > 0)
		return bus->at_mac_id[frame->data[0] & DN_HEADER_MAC_ID];
	return frame->id == DN_ID_FAULTED_REQUEST ? gateway->slots_in_use : 0;
}

static bool is_address_check(const struct dn_frame *frame)
{
	return dn_is_group2(frame->id) && dn_group2_message(frame->id) == DN_MSG_DUPLICATE_MAC;
}

void gateway_receive(struct gateway *gateway, const struct dn_frame *frame, uint64_t now_us)
{
	set_time(gateway, now_us);
	if (gateway->now_us >= gateway->pause.stale_from_us) {
		pause_check(gateway);
		/* After a pause, a command may be out of date. A duplicate MAC ID is not. */
		if (!is_address_check(frame))
			return;
	}
	deliver(gateway, addressees(gateway, frame), frame);
}

void gateway_sent(struct gateway *gateway, struct node *sender, const struct dn_frame *frame,
                  uint64_t now_us)
{
	if (!is_address_check(frame))
		return;
	set_time(gateway, now_us);
	dn_node_sent(sender->slave, frame, gateway->now_us);
	run_nodes(gateway, bit(sender->slot));
	/* Our other nodes receive it too, as they would on a real bus. */
	deliver(gateway, gateway->bus.at_mac_id[dn_group2_mac_id(frame->id)] & ~bit(sender->slot),
	        frame);
}

static void recover(struct gateway *gateway)
{
	gateway->bus.is_recovering = true;
	gateway->ops->recover(gateway->host);
}

void gateway_bus_changed(struct gateway *gateway, enum dn_bus_state state, uint64_t now_us)
{
	bool is_awaited = false;

	set_time(gateway, now_us);
	gateway->bus.state = state;
	gateway_note_status(gateway);
	/* Recovering takes the link down, which must not revive nodes that are to stay faulted. */
	if (state == DN_BUS_DOWN && gateway->bus.is_recovering)
		return;
	FOR_EACH_NODE (node, gateway, gateway->slots_in_use) {
		dn_node_bus_changed(node->slave, state, gateway->now_us);
		is_awaited |= dn_node_status(node->slave).state == DN_NO_BUS;
	}
	run_nodes(gateway, gateway->slots_in_use);
	gateway->bus.is_recovering = false;
	if (state == DN_BUS_OFF && is_awaited)
		recover(gateway);
}

/* Puts `node` in routes[mac_id] and no other. Returns the MAC IDs that have any node. */
static uint64_t reroute(uint64_t routes[GATEWAY_MAC_IDS], const struct node *node, unsigned mac_id)
{
	uint64_t used = 0;

	for (unsigned i = 0; i < GATEWAY_MAC_IDS; i++) {
		routes[i] =
			i == mac_id ? routes[i] | bit(node->slot) : routes[i] & ~bit(node->slot);
		used |= (uint64_t)(routes[i] != 0) << i;
	}
	return used;
}

static void route(struct gateway *gateway, const struct node *node, unsigned mac_id,
                  unsigned strober)
{
	gateway->ops->filter(gateway->host, reroute(gateway->bus.at_mac_id, node, mac_id),
	                     reroute(gateway->bus.strobed_by, node, strober));
	gateway_note_status(gateway);
}

void routing_follow(struct gateway *gateway, const struct node *node)
{
	const struct dn_status status = dn_node_status(node->slave);

	if (!gateway->bus.exists)
		return;
	/* A node that has lost its address must not go on using it. */
	if (status.state == DN_DUPLICATE_MAC)
		gateway->ops->cancel(gateway->host, node);
	route(gateway, node, status.mac_id,
	      status.allocation & DN_IO_STROBE ? status.master_mac_id : NO_MAC_ID);
	baud_follow(gateway, node);
}

void routing_forget(struct gateway *gateway, const struct node *node)
{
	if (!gateway->bus.exists)
		return;
	gateway->ops->cancel(gateway->host, node);
	route(gateway, node, NO_MAC_ID, NO_MAC_ID);
}

bool routing_open(struct gateway *gateway)
{
	gateway->bus.exists = baud_open_bus(gateway);
	FOR_EACH_NODE (node, gateway, gateway->slots_in_use)
		routing_follow(gateway, node);
	return gateway->bus.exists;
}

/* A node that wants another bit rate is told once the bus has it. */
void routing_join(struct gateway *gateway, struct node *node)
{
	routing_follow(gateway, node);
	if (gateway->bus.state == DN_BUS_UP && baud_is_settled(gateway))
		dn_node_bus_changed(node->slave, DN_BUS_UP, gateway->now_us);
	run_nodes(gateway, bit(node->slot));
}

void gateway_revive(struct gateway *gateway, struct node *node, uint64_t now_us)
{
	set_time(gateway, now_us);
	dn_node_bus_changed(node->slave, DN_BUS_DOWN, gateway->now_us);
	routing_join(gateway, node);
	if (gateway->bus.state == DN_BUS_OFF)
		recover(gateway);
}

bool routing_is_drained(const struct gateway *gateway, uint64_t since_us)
{
	return !gateway->bus.exists || gateway->now_us - since_us >= DRAIN_LIMIT_US ||
	       gateway->ops->is_drained(gateway->host);
}

/* The answer to the request for a new bit rate must leave at the old one. */
void routing_do_chores(struct gateway *gateway)
{
	struct gateway_bus *bus = &gateway->bus;

	if (baud_is_settled(gateway))
		return;
	if (!routing_is_drained(gateway, bus->baud_wanted_us)) {
		schedule_chores(gateway);
		return;
	}
	if (!baud_change(gateway) && bus->state == DN_BUS_UP)
		gateway_bus_changed(gateway, DN_BUS_UP, gateway->now_us);
}
