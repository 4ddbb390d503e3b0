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
