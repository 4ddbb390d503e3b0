#include "devicenetd/station.h"

#include "starter/sim_backend.h"

#include <stdlib.h>
#include <string.h>

static void attach_sim(struct station *station, uint64_t now_us)
{
	const struct node_config *config = station->config;

	sim_init(&station->sim, now_us);
	for (enum starter_point point = 0; point < POINT_COUNT; point++)
		if (config->sim_is_set[point])
			sim_write(&station->sim, point, config->sim_values[point]);
	sim_backend_attach(&station->sim, &station->starter, now_us);
}

struct station *station_new(const struct node_config *config, const struct dn_host *host,
                            const struct cip_image *saved, bool saved_was_lost, uint64_t now_us)
{
	struct station *station = calloc(1, sizeof(*station) + config->profile->state_size);
	struct dn_config node = config->node;

	if (!station)
		return NULL;
	station->config = config;
	station->binding.profile = config->profile;
	station->binding.bit_rate = config_bit_rate(node.baud);
	station->binding.output_assembly = node.output_assembly;
	station->binding.starter = &station->starter;
	station->binding.configured = config->policy;
	station->binding.parameters = config->parameters;
	station->binding.parameter_count = config->parameter_count;
	station->binding.state = station->profile_memory;
	memcpy(station->binding.options, config->options, sizeof(config->options));

	starter_init(&station->starter, &config->policy);
	if (config->backend == BACKEND_SIM)
		attach_sim(station, now_us);
	else
		modbus_map_offer(config->modbus.map,
		                 &station->starter); /* a preview attaches no port */

	node.change_mask = config->has_change_mask ? config->change_mask : NULL;
	node.saved = saved ? saved->bytes : NULL;
	node.saved_size = saved ? saved->size : 0;
	node.saved_was_lost = saved_was_lost;
	station->node = dn_node_init(station->node_memory, &node, &config->profile->device,
	                             &station->binding, host, now_us);
	if (station->node)
		return station;
	free(station);
	return NULL;
}

static void lower(uint64_t *deadline_us, uint64_t candidate_us)
{
	if (candidate_us < *deadline_us)
		*deadline_us = candidate_us;
}

uint64_t station_run(struct station *station, uint64_t now_us)
{
	const struct profile *profile = station->config->profile;
	const bool simulated = station->config->backend == BACKEND_SIM;
	struct starter *starter = &station->starter;
	uint64_t deadline_us;

	station->binding.stirred = false;
	if (station->binding.wants_restart) {
		station->binding.wants_restart = false;
		dn_node_restart(station->node, now_us);
	}
	do {
		deadline_us = DN_NEVER;
		starter_advance(starter, now_us);
		if (simulated)
			lower(&deadline_us, sim_backend_serve(&station->sim, starter, now_us));
		if (profile->run)
			lower(&deadline_us, profile->run(&station->binding, now_us));
		lower(&deadline_us, dn_node_run(station->node, now_us));
	} while (simulated && starter_urgency(starter, now_us) != STARTER_NO_WORK);
	lower(&deadline_us, starter_advance(starter, now_us));
	return deadline_us;
}
