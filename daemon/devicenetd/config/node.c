/* One node's group. */
#include "devicenetd/config/config.h"

#include "cip/assembly.h"
#include "common/map/values.h"
#include "common/message/problem.h"
#include "devicenetd/config/attributes.h"
#include "devicenetd/config/identity.h"
#include "devicenetd/config/parameters.h"
#include "devicenetd/config/profile.h"
#include "devicenetd/config/register.h"

#include <stdio.h>
#include <string.h>

static const char *const timeout_actions[] = { "stop", "trip", "none", NULL };
static const char *const idle_actions[] = { "stop", "hold", NULL };
static const char *const bus_off_actions[] = { "fault", "recover", NULL };
static const char *const unserved_actions[] = { "refuse", "record", NULL };
static const char *const backend_types[] = { "sim", "uart", "can", "tcp", NULL };

#define NODE struct node_config

static const struct setting_key node_keys[] = {
	{ "mac_id", SETTING_INTEGER(NODE, node.mac_id, 0, DN_MAX_MAC_ID), .required = true },
	{ "profile", SETTING_OTHER, .required = true },
	{ "backend", SETTING_GROUP, .required = true },
	{ "name", SETTING_STRING(NODE, name) },
	{ "description", SETTING_OTHER },
	{ "identity", SETTING_GROUP },
	{ "options", SETTING_GROUP },
	{ "parameters", SETTING_LIST },
	{ "attributes", SETTING_LIST },
	{ "unserved", SETTING_CHOICE(NODE, overlay.records, unserved_actions) },
	{ "leds", SETTING_GROUP },
	{ "input_assembly", SETTING_OTHER },
	{ "output_assembly", SETTING_OTHER },
	{ "connections", SETTING_LIST },
	{ "cos_mask", SETTING_LIST },
	{ "on_timeout", SETTING_CHOICE(NODE, policy.on_timeout, timeout_actions) },
	{ "on_idle", SETTING_CHOICE(NODE, policy.on_idle, idle_actions) },
	{ "restart_on_held_run", SETTING_BOOL(NODE, policy.restart_on_held_run) },
	{ "on_bus_off", SETTING_CHOICE(NODE, node.recover_from_bus_off, bus_off_actions) },
	{ "quick_connect", SETTING_BOOL(NODE, node.quick_connect) },
	{ "ucmm", SETTING_BOOL(NODE, ucmm) },
	{ "body_format", SETTING_CHOICE(NODE, node.body_format, config_body_formats) },
	{ "fragment_timeout_ms", SETTING_INTEGER(NODE, node.ack_timeout_ms, 10, 10000) },
	{ 0 },
};

static const struct setting_key backend_type_key = { "type",
	                                             SETTING_CHOICE(NODE, backend, backend_types),
	                                             .required = true };

static const struct setting_key sim_keys[] = {
	{ "type", SETTING_OTHER },
	{ "set", SETTING_GROUP },
	{ "time_scale", SETTING_INTEGER(NODE, sim_time_scale, 1, SIM_MAX_TIME_SCALE) },
	{ 0 },
};

static bool read_name(const config_setting_t *setting, struct node_config *node,
                      struct problem *problem)
{
	const char *stored_as = node->description ? node->description->stored_as : "";

	if (!setting)
		snprintf(node->name, sizeof(node->name), "node-%u", node->node.mac_id);
	/* No node's name has an @. */
	snprintf(node->state_name, sizeof(node->state_name), "%.*s%s%s", CONFIG_NAME_SIZE - 1,
	         node->name, stored_as[0] ? "@" : "", stored_as);
	return !setting || config_check_name(setting, problem);
}

static bool read_cos_mask(const config_setting_t *list, struct node_config *node,
                          struct problem *problem)
{
	const struct cip_assembly *input =
		cip_find_assembly(&node->profile->device, node->node.input_assembly);

	if (list && settings_count(list) != input->size)
		return settings_fail(list, problem,
		                     "has %u bytes; allowed: %u, the size of input assembly %u",
		                     settings_count(list), input->size, input->instance);
	node->has_change_mask = list != NULL;
	for (unsigned i = 0; i < settings_count(list); i++) {
		int64_t byte;

		if (!settings_get_integer(settings_at(list, i), 0, UINT8_MAX, &byte, problem))
			return false;
		node->change_mask[i] = (uint8_t)byte;
	}
	return true;
}

static bool read_option(const config_setting_t *setting, const struct profile_option *option,
                        int32_t *value, struct problem *problem)
{
	int64_t number = 0;
	unsigned index = 0;
	bool flag = false;
	bool ok;

	if (option->type == PROFILE_OPTION_INTEGER) {
		ok = settings_get_integer(setting, option->min, option->max, &number, problem);
		*value = (int32_t)number;
	} else if (option->type == PROFILE_OPTION_CHOICE) {
		ok = settings_get_choice(setting, option->choices, &index, problem);
		*value = (int32_t)index;
	} else {
		ok = settings_get_bool(setting, &flag, problem);
		*value = flag;
	}
	return ok;
}

static bool read_options(const config_setting_t *group, struct node_config *node,
                         struct problem *problem)
{
	struct setting_key keys[PROFILE_MAX_OPTIONS + 1] = { { 0 } };
	const struct profile *profile = node->profile;
	const char *conflict = NULL;
	size_t culprit = 0;

	for (size_t i = 0; i < profile->option_count; i++)
		keys[i].name = profile->options[i].name;
	if (!settings_read(group, keys, NULL, problem))
		return false;
	for (size_t i = 0; i < profile->option_count; i++) {
		const config_setting_t *setting = settings_member(group, keys[i].name);

		node->options[i] = profile->options[i].initial;
		if (setting &&
		    !read_option(setting, &profile->options[i], &node->options[i], problem))
			return false;
	}
	if (profile->check_options)
		conflict = profile->check_options(node->options, &culprit);
	return !conflict ||
	       settings_fail(settings_member(group, keys[culprit].name), problem, "%s", conflict);
}

/* sim_key is left out, so that starting the daemon cannot start a motor. */
static bool can_be_preset(enum starter_point point)
{
	const enum starter_point_kind kind = starter_points[point].kind;

	return kind == STARTER_KIND_PARAMETER ||
	       (kind == STARTER_KIND_SIMULATION && point != POINT_SIM_KEY);
}

static bool read_sim(const config_setting_t *backend, struct node_config *node,
                     struct problem *problem)
{
	return settings_read(backend, sim_keys, node, problem) &&
	       map_file_read_values(settings_member(backend, "set"), can_be_preset,
	                            node->sim_is_set, node->sim_values, problem);
}

static bool read_backend(const config_setting_t *group, const char *path, struct config *config,
                         struct node_config *node, struct problem *problem)
{
	if (!settings_read_key(group, &backend_type_key, node, problem))
		return false;
	if (node->backend == BACKEND_SIM)
		return read_sim(group, node, problem);
	if (settings_member(group, "time_scale"))
		return settings_fail(settings_member(group, "time_scale"), problem,
		                     "allowed only with type = \"sim\"; devicenet-sim has the "
		                     "option --time-scale");
	if (!modbus_config_read(group, path, &config->maps, &node->modbus, problem))
		return false;
	if (node->backend == BACKEND_CAN && strcmp(node->modbus.interface, config->interface) == 0)
		return settings_fail(settings_member(group, "interface"), problem,
		                     "is the DeviceNet bus; allowed: any other CAN interface");
	return true;
}

bool config_read_node(const config_setting_t *group, const char *path, struct config *config,
                      struct node_config *node, struct problem *problem)
{
	if (!settings_read(group, node_keys, node, problem) ||
	    !config_read_profile(group, path, config, node, problem))
		return false;
	/* "hold" has index 1 among the names of on_idle, but it means STARTER_ACTION_NONE. */
	if (node->policy.on_idle != STARTER_ACTION_STOP)
		node->policy.on_idle = STARTER_ACTION_NONE;
	node->node.baud = config->baud;
	node->node.baud_is_auto = config->baud_is_auto;
	node->node.baud_is_fixed = config->node_count > 1;

	return read_name(settings_member(group, "name"), node, problem) &&
	       config_read_identity(settings_member(group, "identity"), config, node, problem) &&
	       config_read_offer(group, node->profile, &node->node.input_assembly,
	                         &node->node.output_assembly, &node->node.io_types, problem) &&
	       read_cos_mask(settings_member(group, "cos_mask"), node, problem) &&
	       read_options(settings_member(group, "options"), node, problem) &&
	       leds_config_read(settings_member(group, "leds"), &node->leds, problem) &&
	       read_backend(settings_member(group, "backend"), path, config, node, problem) &&
	       config_check_profile_registers(settings_member(group, "backend"), node, problem) &&
	       config_read_parameters(settings_member(group, "parameters"), node, problem) &&
	       config_read_attributes(group, node, problem);
}
