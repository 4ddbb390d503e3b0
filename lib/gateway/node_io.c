#include "gateway/node_io.h"

#include "cip/assembly.h"
#include "cip/table.h"
#include "devicenet/protocol.h"

const struct cip_assembly *node_default_assembly(const struct node *node, bool is_output)
{
	const struct cip_device *device = &node->spec.profile->device;
	uint16_t instance =
		is_output ? node->spec.slave.output_assembly : node->spec.slave.input_assembly;

	if (device->default_assembly)
		instance = device->default_assembly((void *)&node->binding, is_output);
	return cip_find_assembly(device, instance);
}

static const struct cip_assembly *carried(const struct node *node, enum dn_instance instance,
                                          bool is_output)
{
	if (dn_node_connection(node->slave, instance).state != DN_ESTABLISHED)
		return NULL;
	/* Beside change of state alone, instance 2 only takes the outputs. */
	if (!is_output && instance == DN_INSTANCE_POLL &&
	    !(dn_node_status(node->slave).allocation & DN_CHOICE_POLL))
		return NULL;
	return is_output ? dn_node_output(node->slave, instance)
	                 : dn_node_input(node->slave, instance);
}

const struct cip_assembly *node_io_assembly(const struct node *node, bool is_output)
{
	static const enum dn_instance instances[] = { DN_INSTANCE_POLL, DN_INSTANCE_CHANGE,
		                                      DN_INSTANCE_STROBE };

	for (size_t i = 0; i < CIP_COUNT(instances); i++) {
		const struct cip_assembly *assembly = carried(node, instances[i], is_output);

		if (assembly && assembly->instance != 0)
			return assembly;
	}
	return is_output ? NULL : node_default_assembly(node, false);
}
