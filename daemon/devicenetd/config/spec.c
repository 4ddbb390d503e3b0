/* A configured node, as lib/gateway wants it. */
#include "devicenetd/config/config.h"

#include <stdio.h>

static struct port_spec port_of(const struct modbus_backend_config *modbus)
{
	const bool is_serial = modbus->link == MODBUS_LINK_UART;
	struct port_spec port = {
		.channel = is_serial ? 0 : modbus->unit,
		.wire = { .character_us = is_serial ? serial_port_character_us(&modbus->serial) : 0,
		          .gap_us = modbus->gap_ms * 1000U,
		          .echo = modbus->echo },
		.baud = modbus->serial.baud,
		.parity = (uint8_t)modbus->serial.parity,
		.stop_bits = modbus->serial.stop_bits,
		.rs485 = modbus->serial.rs485,
	};

	snprintf(port.name, sizeof(port.name), "%s",
	         is_serial ? modbus->device : modbus->interface);
	return port;
}

struct node_spec config_node_spec(const struct node_config *node)
{
	const struct modbus_backend_config *modbus = &node->modbus;
	struct node_spec spec = {
		.name = node->name,
		.origin = node,
		.slave = node->node,
		.profile = node->profile,
		.options = node->options,
		.parameters = node->parameters,
		.parameter_count = node->parameter_count,
		.overlay = node->overlay,
		.policy = node->policy,
		.sim_is_set = node->sim_is_set,
		.sim_values = node->sim_values,
	};

	spec.slave.change_mask = node->has_change_mask ? node->change_mask : NULL;
	if (node->backend == BACKEND_SIM)
		return spec;
	spec.port = port_of(modbus);
	spec.unit = (struct modbus_unit_settings){
		.address = modbus->unit,
		.map = modbus->map,
		.timeout_us = modbus->timeout_ms * 1000U,
		.retries = modbus->retries,
	};
	return spec;
}
