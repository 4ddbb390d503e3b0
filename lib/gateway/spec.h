/* What the gateway needs to know of a configured node. */
#ifndef GATEWAY_SPEC_H
#define GATEWAY_SPEC_H

#include <devicenet/node.h>

#include "modbus/unit.h"
#include "profiles/common/overlay.h"

#define NODE_NAME_SIZE 33
#define PORT_NAME_SIZE 256

struct port_spec {
	char name[PORT_NAME_SIZE]; /* a device, a CAN interface, or "host:port" */
	uint8_t channel; /* 0 for a serial port or TCP; on a CAN loopback, each unit has its own */

	/* All the nodes on a line must agree on the rest. Only the host knows what most mean. */
	struct modbus_wire wire;
	uint32_t baud;
	uint8_t parity, stop_bits;
	bool rs485;
};

/* It may be copied. What it points to must outlive the node. */
struct node_spec {
	const char *name;
	const void *origin; /* the host's own */

	struct dn_config slave; /* but for what was saved, and UCMM's memory */
	bool ucmm;
	const struct profile *profile;
	const int32_t *options; /* PROFILE_MAX_OPTIONS of them */
	const struct profile_parameter *parameters;
	size_t parameter_count;
	struct overlay_spec overlay;
	struct starter_policy policy;

	/* A real starter. */
	struct modbus_unit_settings unit;
	struct port_spec port;

	/* Or, if the unit has no map, a simulated one. Both of these have POINT_COUNT elements. */
	const bool *sim_is_set;
	const int32_t *sim_values;
	uint8_t sim_time_scale; /* 0 counts as 1 */
};

static inline bool node_spec_is_real(const struct node_spec *spec)
{
	return spec->unit.map != NULL;
}

#endif
