#include "gateway/node.h"

#include "devicenet/protocol.h"
#include "profiles/common/fields.h"
#include "sim/backend.h"
#include "time/compare.h"

#include <string.h>

static void attach_sim(struct node *node, uint64_t now_us)
{
	const struct node_spec *spec = &node->spec;

	sim_init(&node->sim, now_us);
	if (spec->sim_time_scale)
		sim_speed_up(&node->sim, spec->sim_time_scale);
	for (enum starter_point point = 0; point < POINT_COUNT; point++)
		if (spec->sim_is_set[point])
			sim_write(&node->sim, point, spec->sim_values[point]);
	sim_backend_attach(&node->sim, &node->starter, now_us);
}

bool node_init(struct node *node, const struct node_spec *spec, const struct dn_host *host,
               const struct node_saved *saved, uint64_t now_us)
{
	struct dn_config slave = spec->slave;

	node->spec = *spec;
	node->binding = (struct profile_binding){
		.profile = spec->profile,
		.bit_rate = node_bit_rate(slave.baud),
		.output_assembly = slave.output_assembly,
		.input_assembly = slave.input_assembly,
		.starter = &node->starter,
		.configured = spec->policy,
		.parameters = spec->parameters,
		.parameter_count = spec->parameter_count,
		.state = node->profile_memory,
	};
	memcpy(node->binding.options, spec->options, sizeof(node->binding.options));

	starter_init(&node->starter, &spec->policy);
	if (node_spec_is_real(spec)) {
		/* Its line gives it the lifetime, but a preview has none, and needs the family. */
		starter_attach(&node->starter, spec->unit.map->fault_family, 0);
		modbus_map_offer(spec->unit.map, &node->starter);
	} else {
		attach_sim(node, now_us);
	}
	if (overlay_size(spec->profile, &spec->overlay) > 0)
		node->binding.overlay =
			overlay_init(node->profile_memory + node_overlay_offset(spec),
		                     &spec->overlay, &node->binding);

	slave.ucmm_memory = spec->ucmm ? node->profile_memory + node_ucmm_offset(spec) : NULL;
	slave.offline_set = true;
	slave.saved = saved ? saved->image.bytes : NULL;
	slave.saved_size = saved ? saved->image.size : 0;
	slave.saved_was_lost = saved && saved->was_lost;
	node->slave = dn_node_init(node->slave_memory, &slave, overlay_device(&node->binding),
	                           &node->binding, host, now_us);
	return node->slave != NULL;
}

static void watch_inputs(struct node *node)
{
	const struct cip_assembly *const inputs[PROFILE_MOST_WATCHED] = {
		dn_node_input(node->slave, DN_INSTANCE_POLL),
		dn_node_input(node->slave, DN_INSTANCE_STROBE),
		dn_node_input(node->slave, DN_INSTANCE_CHANGE),
	};

	profile_watch(&node->binding, inputs);
}

uint64_t node_run(struct node *node, uint64_t now_us)
{
	const struct profile *profile = node->spec.profile;
	const bool is_simulated = !node_spec_is_real(&node->spec);
	struct starter *starter = &node->starter;
	uint64_t deadline_us;

	node->binding.stirred = false;
	if (node->binding.wants_restart) {
		node->binding.wants_restart = false;
		dn_node_restart(node->slave, now_us);
	}
	do {
		deadline_us = DN_NEVER;
		starter_advance(starter, now_us);
		if (is_simulated)
			deadline_us = time_earlier(deadline_us,
			                           sim_backend_serve(&node->sim, starter, now_us));
		if (profile->run)
			deadline_us =
				time_earlier(deadline_us, profile->run(&node->binding, now_us));
		deadline_us = time_earlier(deadline_us, dn_node_run(node->slave, now_us));
	} while (is_simulated && starter_urgency(starter, now_us) != STARTER_NO_WORK);
	if (!is_simulated)
		watch_inputs(node);
	return time_earlier(deadline_us, starter_advance(starter, now_us));
}
