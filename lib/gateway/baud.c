/* The bit rate, on which the bus and its nodes must agree. */
#include "gateway/parts.h"

bool baud_open_bus(struct gateway *gateway)
{
	struct gateway_bus *bus = &gateway->bus;

	/* Only a node that is alone can differ from the configuration. */
	bus->baud = bus->wanted_baud = dn_node_status(gateway->nodes[0]->slave).baud;
	return gateway->ops->open_bus(gateway->host, bus->baud);
}

void baud_follow(struct gateway *gateway, const struct node *node)
{
	const enum dn_baud baud = dn_node_status(node->slave).baud;
	struct gateway_bus *bus = &gateway->bus;

	if (node->stage == NODE_SERVING && baud != bus->wanted_baud) {
		bus->wanted_baud = baud;
		bus->baud_wanted_us = gateway->now_us;
	}
}

bool baud_is_settled(const struct gateway *gateway)
{
	return gateway->bus.baud == gateway->bus.wanted_baud;
}

bool baud_change(struct gateway *gateway)
{
	gateway->bus.baud = gateway->bus.wanted_baud;
	return gateway->ops->set_baud(gateway->host, gateway->bus.baud);
}

void baud_tell(const struct gateway *gateway, struct node *node)
{
	if (!gateway->bus.exists || !node->spec.slave.baud_is_auto)
		return;
	dn_node_found_baud(node->slave, gateway->bus.baud);
	node->binding.bit_rate = node_bit_rate(gateway->bus.baud);
}

void gateway_baud_found(struct gateway *gateway, enum dn_baud baud)
{
	gateway->bus.baud = gateway->bus.wanted_baud = baud;
	FOR_EACH_NODE (node, gateway, gateway->slots_in_use)
		baud_tell(gateway, node);
}

void gateway_baud_lost(struct gateway *gateway, uint64_t now_us)
{
	set_time(gateway, now_us);
	gateway->bus.state = DN_BUS_DOWN;
	gateway->bus.is_recovering = false;
	gateway_note_status(gateway);
	FOR_EACH_NODE (node, gateway, gateway->slots_in_use) {
		const enum dn_state state = dn_node_status(node->slave).state;

		if (state == DN_CHECKING || state == DN_ON_LINE)
			dn_node_bus_changed(node->slave, DN_BUS_DOWN, gateway->now_us);
	}
	run_nodes(gateway, gateway->slots_in_use);
}
