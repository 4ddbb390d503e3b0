/* A configured node, as lib/gateway wants it. */
#include "devicenetd/config/config.h"

#include <stdio.h>

_Static_assert(TCP_NAME_SIZE <= PORT_NAME_SIZE, "a port's name holds any host and port");

struct port_spec config_port_spec(const struct modbus_backend_config *modbus)
{
	struct port_spec port = { .wire.gap_us = modbus->gap_ms * 1000U };

	switch (modbus->link) {
	case MODBUS_LINK_UART:
		snprintf(port.name, sizeof(port.name), "%s", modbus->device);
		port.wire.character_us = serial_port_character_us(&modbus->serial);
		port.wire.echo = modbus->echo;
		port.baud = modbus->serial.baud;
		port.parity = (uint8_t)modbus->serial.parity;
		port.stop_bits = modbus->serial.stop_bits;
		port.rs485 = modbus->serial.rs485;
		break;
	case MODBUS_LINK_CAN:
		snprintf(port.name, sizeof(port.name), "%s", modbus->interface);
		port.channel = modbus->unit;
		break;
	case MODBUS_LINK_TCP:
		tcp_address_join(modbus->host, modbus->port, port.name);
		port.wire.medium =
			modbus->framing == MODBUS_FRAMING_RTU ? MODBUS_RTU_OVER_TCP : MODBUS_TCP;
		break;
	}
	return port;
}

const char *config_describe_backend(const struct node_config *node,
                                    char text[MODBUS_CONFIG_TEXT_SIZE])
{
	if (node->backend != BACKEND_SIM)
		return modbus_config_describe(&node->modbus, text);
	if (node->sim_time_scale <= 1)
		return "simulated";
	snprintf(text, MODBUS_CONFIG_TEXT_SIZE, "simulated, %u times as fast",
	         node->sim_time_scale);
	return text;
}

struct node_spec config_node_spec(const struct node_config *node)
{
	const struct modbus_backend_config *modbus = &node->modbus;
	struct node_spec spec = {
		.name = node->name,
		.origin = node,
		.slave = node->node,
		.ucmm = node->ucmm,
		.profile = node->profile,
		.options = node->options,
		.parameters = node->parameters,
		.parameter_count = node->parameter_count,
		.overlay = node->overlay,
		.policy = node->policy,
		.sim_is_set = node->sim_is_set,
		.sim_values = node->sim_values,
		.sim_time_scale = node->sim_time_scale,
	};

	spec.slave.change_mask = node->has_change_mask ? node->change_mask : NULL;
	if (node->backend == BACKEND_SIM)
		return spec;
	spec.port = config_port_spec(modbus);
	spec.unit = (struct modbus_unit_settings){
		.address = modbus->unit,
		.map = modbus->map,
		.timeout_us = modbus->timeout_ms * 1000U,
		.retries = modbus->retries,
	};
	return spec;
}
