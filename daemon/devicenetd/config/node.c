/* One element of the configuration's `nodes`. */
#include "devicenetd/config/config.h"

#include "cip/assembly.h"
#include "common/map/values.h"
#include "common/message/problem.h"
#include "devicenetd/config/attributes.h"
#include "devicenetd/config/identity.h"
#include "devicenetd/config/parameters.h"

#include <stdio.h>
#include <string.h>

#define MAX_PROFILES 15
#define NAME_LETTERS "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789-_."

const char *const config_io_names[] = { "poll", "strobe", "cos", "cyclic", NULL };
const enum dn_io_type config_io_types[] = { DN_IO_POLL, DN_IO_STROBE, DN_IO_COS, DN_IO_CYCLIC };

static const char *const timeout_actions[] = { "stop", "trip", "none", NULL };
static const char *const idle_actions[] = { "stop", "hold", NULL };
static const char *const bus_off_actions[] = { "fault", "recover", NULL };
static const char *const unserved_actions[] = { "refuse", "record", NULL };
static const char *const body_formats[] = { "8/8", "8/16", "16/16", "16/8", NULL };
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
	{ "body_format", SETTING_CHOICE(NODE, node.body_format, body_formats) },
	{ "fragment_timeout_ms", SETTING_INTEGER(NODE, node.ack_timeout_ms, 10, 10000) },
	{ 0 },
};

static const struct setting_key backend_type_key = { "type",
	                                             SETTING_CHOICE(NODE, backend, backend_types),
	                                             .required = true };

static const struct setting_key sim_keys[] = {
	{ "type", SETTING_OTHER },
	{ "set", SETTING_GROUP },
	{ 0 },
};

static bool read_profile(const config_setting_t *group, const char *path, struct config *config,
                         struct node_config *node, struct problem *problem)
{
	const config_setting_t *custom_file = settings_member(group, "description");
	const char *names[MAX_PROFILES + 2] = { NULL };
	size_t count = 0;
	unsigned index;

	for (; count < MAX_PROFILES && profiles[count]; count++)
		names[count] = profiles[count]->name;
	names[count] = custom_template.name;
	if (!settings_get_choice(settings_member(group, "profile"), names, &index, problem))
		return false;
	if (index < count && custom_file)
		return settings_fail(custom_file, problem,
		                     "allowed only with profile = \"custom\"");
	if (index == count && !custom_file)
		return settings_fail(group, problem,
		                     "description is missing; see devicenet-custom(7)");
	node->profile = custom_file ? custom_file_read(custom_file, path, node->node.body_format,
	                                               &config->custom_files, problem)
	                            : profiles[index];
	if (!node->profile)
		return false;
	node->node.input_assembly = node->profile->input_assembly;
	node->node.output_assembly = node->profile->output_assembly;
	return true;
}

/* The name is also used as a file name, so only plain characters are allowed. */
static bool read_name(const config_setting_t *setting, struct node_config *node,
                      struct problem *problem)
{
	if (!setting)
		snprintf(node->name, sizeof(node->name), "node-%u", node->node.mac_id);
	else if (strchr(".", node->name[0]) || node->name[strspn(node->name, NAME_LETTERS)])
		return settings_fail(setting, problem,
		                     "not a plain name; allowed: letters, digits, \"-\", \"_\" "
		                     "and, after the first, \".\"");
	return true;
}

static bool read_assembly(const config_setting_t *setting, const struct profile *profile,
                          bool is_output, uint16_t *instance, struct problem *problem)
{
	const struct cip_device *device = &profile->device;
	const struct cip_assembly *assembly;
	char allowed[256] = "";
	int64_t number = 0;

	if (!setting)
		return true;
	settings_get_integer(setting, 1, UINT16_MAX, &number, problem);
	assembly = cip_find_assembly(device, (uint16_t)number);
	if (assembly && assembly->is_output == is_output) {
		*instance = assembly->instance;
		return true;
	}
	for (size_t i = 0; i < device->assembly_count; i++) {
		const size_t length = strlen(allowed);

		if (device->assemblies[i].is_output == is_output)
			snprintf(allowed + length, sizeof(allowed) - length, "%s%u",
			         length > 0 ? ", " : "", device->assemblies[i].instance);
	}
	return settings_fail(setting, problem, "not an %s assembly of %s; allowed: %s",
	                     is_output ? "output" : "input", profile->name, allowed);
}

static bool read_connections(const config_setting_t *list, struct node_config *node,
                             struct problem *problem)
{
	node->node.io_types = list ? 0 : DN_IO_ALL;
	for (unsigned i = 0; i < settings_count(list); i++) {
		unsigned index;

		if (!settings_get_choice(settings_at(list, i), config_io_names, &index, problem))
			return false;
		node->node.io_types |= config_io_types[index];
	}
	return true;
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
	return settings_read(backend, sim_keys, NULL, problem) &&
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
	if (!settings_expect_group(group, problem) ||
	    !settings_read(group, node_keys, node, problem) ||
	    !read_profile(group, path, config, node, problem))
		return false;
	/* "hold" has index 1 among the names of on_idle, but it means STARTER_ACTION_NONE. */
	if (node->policy.on_idle != STARTER_ACTION_STOP)
		node->policy.on_idle = STARTER_ACTION_NONE;
	node->node.baud = config->baud;
	node->node.baud_is_fixed = config->node_count > 1;

	return read_name(settings_member(group, "name"), node, problem) &&
	       config_read_identity(settings_member(group, "identity"), config, node, problem) &&
	       read_assembly(settings_member(group, "input_assembly"), node->profile, false,
	                     &node->node.input_assembly, problem) &&
	       read_assembly(settings_member(group, "output_assembly"), node->profile, true,
	                     &node->node.output_assembly, problem) &&
	       read_connections(settings_member(group, "connections"), node, problem) &&
	       read_cos_mask(settings_member(group, "cos_mask"), node, problem) &&
	       read_options(settings_member(group, "options"), node, problem) &&
	       leds_config_read(settings_member(group, "leds"), &node->leds, problem) &&
	       read_backend(settings_member(group, "backend"), path, config, node, problem) &&
	       config_read_parameters(settings_member(group, "parameters"), node, problem) &&
	       config_read_attributes(group, node, problem);
}
