/* The top level of the configuration, and what the nodes must agree on. */
#include "devicenetd/config/config.h"

#include "common/message/problem.h"
#include "devicenetd/config/range.h"
#include "devicenetd/config/text.h"

#include <net/if.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define UNIX_PREFIX "unix:"

static const struct setting_key file_keys[] = {
	{ "bus", SETTING_GROUP, .required = true },
	{ "state_directory", SETTING_STRING(struct config, state_directory) },
	{ "control_socket", SETTING_STRING(struct config, control_socket) },
	{ "nodes", SETTING_LIST, .required = true },
	{ 0 },
};

static const struct setting_key bus_keys[] = {
	{ "interface", SETTING_STRING(struct config, interface), .required = true },
	{ "baud", SETTING_OTHER },
	{ 0 },
};

uint32_t config_bit_rate(enum dn_baud baud)
{
	return node_bit_rate(baud);
}

enum dn_baud config_baud(uint32_t bit_rate)
{
	enum dn_baud baud = DN_BAUD_125K;

	while (baud < DN_BAUD_500K && config_bit_rate(baud) < bit_rate)
		baud++;
	return baud;
}

static bool read_baud(const config_setting_t *setting, struct config *config,
                      struct problem *problem)
{
	const char *word = setting ? config_setting_get_string(setting) : NULL;
	int64_t bit_rate = 0;

	config->baud_is_auto = word && strcasecmp(word, "auto") == 0;
	if (!setting || config->baud_is_auto)
		return true;
	settings_get_integer(setting, 0, UINT32_MAX, &bit_rate, problem);
	config->baud = config_baud((uint32_t)bit_rate);
	return bit_rate == config_bit_rate(config->baud) ||
	       settings_fail(setting, problem,
	                     "not a DeviceNet rate; allowed: 125000, 250000, 500000, \"auto\"");
}

static bool check_interface(const config_setting_t *setting, const char *name,
                            struct problem *problem)
{
	if (strncmp(name, UNIX_PREFIX, strlen(UNIX_PREFIX)) == 0
	            ? name[strlen(UNIX_PREFIX)] != '\0'
	            : name[0] != '\0' && strlen(name) < IFNAMSIZ && !strpbrk(name, "/: \t"))
		return true;
	return settings_fail(setting, problem,
	                     "not an interface; allowed: a name of 1 to %d characters such as "
	                     "\"can0\", or \"unix:PATH\"",
	                     IFNAMSIZ - 1);
}

/* systemd's StateDirectory= gives each instance of the service its own. */
static void default_state_directory(struct config *config)
{
	const char *list = getenv("STATE_DIRECTORY");

	if (!list || list[0] != '/')
		list = CONFIG_DEFAULT_STATE_DIRECTORY;
	snprintf(config->state_directory, sizeof(config->state_directory), "%.*s",
	         (int)strcspn(list, ":"), list);
}

static bool read_top(const config_setting_t *root, struct config *config, struct problem *problem)
{
	const config_setting_t *bus = settings_member(root, "bus");

	default_state_directory(config);
	if (!settings_read(root, file_keys, config, problem) ||
	    !settings_read(bus, bus_keys, config, problem) ||
	    !check_interface(settings_member(bus, "interface"), config->interface, problem) ||
	    !read_baud(settings_member(bus, "baud"), config, problem))
		return false;
	if (config->state_directory[0] == '\0')
		return settings_fail(settings_member(root, "state_directory"), problem,
		                     "is empty; allowed: the path of a directory");
	return true;
}

static const config_setting_t *member_or_group(const config_setting_t *group, const char *key)
{
	const config_setting_t *member = settings_member(group, key);

	return member ? member : group;
}

static bool check_pair(const config_setting_t *group, const struct node_config *node,
                       const struct node_config *earlier, struct problem *problem)
{
	const struct cip_identity *identity = &node->node.identity;

	if (node->node.mac_id == earlier->node.mac_id)
		return settings_fail(settings_member(group, "mac_id"), problem,
		                     "an earlier node has MAC ID %u too; each needs its own",
		                     node->node.mac_id);
	if (strcmp(node->name, earlier->name) == 0)
		return settings_fail(member_or_group(group, "name"), problem,
		                     "an earlier node is named \"%s\" too; each needs its own name",
		                     node->name);
	if (identity->vendor_id == earlier->node.identity.vendor_id &&
	    identity->serial_number == earlier->node.identity.serial_number)
		return settings_fail(member_or_group(group, "identity"), problem,
		                     "%s has the same vendor_id and serial_number; each node needs "
		                     "its own serial_number",
		                     earlier->name);
	if (!leds_config_check_pair(settings_member(group, "leds"), &node->leds, &earlier->leds,
	                            problem))
		return false;
	return node->backend == BACKEND_SIM || earlier->backend == BACKEND_SIM ||
	       modbus_config_check_pair(settings_member(group, "backend"), &node->modbus,
	                                &earlier->modbus, problem);
}

static bool read_node(const config_setting_t *group, const char *path, struct config *config,
                      struct node_config *node, struct problem *problem)
{
	if (!config_read_node(group, path, config, node, problem))
		return false;
	for (const struct node_config *earlier = config->nodes; earlier < node; earlier++)
		if (!check_pair(group, node, earlier, problem))
			return false;
	return config_text_record_node(node, group, problem);
}

/* Says which node of a range has the problem. `group` is NULL if it could not be written out. */
static bool blame_node(const config_setting_t *group, unsigned mac_id, struct problem *problem)
{
	const char *name;

	if (!group)
		return false;
	if (config_setting_lookup_string(group, "name", &name))
		return problem_append(problem, " (for %.64s, MAC ID %u)", name, mac_id);
	return problem_append(problem, " (for MAC ID %u)", mac_id);
}

static bool read_range(const struct node_range *range, const char *path, struct config *config,
                       struct node_config *nodes, struct problem *problem)
{
	bool is_good = true;

	for (unsigned i = 0; is_good && i < range->count; i++) {
		const config_setting_t *group;
		config_t scratch;

		config_init(&scratch);
		group = node_range_write_out(range, i, &scratch, problem);
		nodes[i].element = (unsigned)config_setting_index(range->group);
		nodes[i].description = nodes[0].description;
		is_good = group && read_node(group, path, config, &nodes[i], problem);
		if (!is_good && range->count > 1)
			blame_node(group, range->mac_ids[i], problem);
		config_destroy(&scratch);
	}
	return is_good;
}

static bool read_nodes(const config_setting_t *list, const char *path, struct config *config,
                       struct problem *problem)
{
	struct node_config *next = config->nodes;
	struct node_range range;

	for (unsigned i = 0; i < settings_count(list); i++, next += range.count)
		if (!node_range_read(settings_at(list, i), &range, problem) ||
		    !read_range(&range, path, config, next, problem))
			return false;
	return true;
}

/* A faulty element counts as one node. read_nodes() will say what is wrong with it. */
static size_t count_nodes(const config_setting_t *list)
{
	struct problem ignored;
	struct node_range range;
	size_t count = 0;

	for (unsigned i = 0; i < settings_count(list); i++)
		count += node_range_read(settings_at(list, i), &range, &ignored) ? range.count : 1;
	return count;
}

static bool check_count(const config_setting_t *list, size_t count, struct problem *problem)
{
	return (count > 0 && count <= CONFIG_MAX_NODES) ||
	       settings_fail(list, problem, "lists %zu nodes; allowed: 1 to %d", count,
	                     CONFIG_MAX_NODES);
}

struct config *config_from_settings(const struct settings *settings, const char *path,
                                    struct problem *problem)
{
	const config_setting_t *root = settings_root(settings);
	const config_setting_t *nodes = settings_member(root, "nodes");
	const size_t count = count_nodes(nodes);
	const size_t room = count > CONFIG_MAX_NODES ? 0 : count;
	struct config *config = calloc(1, sizeof(*config) + room * sizeof(config->nodes[0]));

	if (!config) {
		problem_set(problem, "%s: out of memory", path);
		return NULL;
	}
	config->node_count = room;
	if (read_top(root, config, problem) && check_count(nodes, count, problem) &&
	    read_nodes(nodes, path, config, problem) && config_text_record(config, root, problem))
		return config;
	config_free(config);
	return NULL;
}

struct config *config_load(const char *path, struct problem *problem)
{
	struct settings *settings = settings_load(path, problem);
	struct config *config = settings ? config_from_settings(settings, path, problem) : NULL;

	settings_free(settings);
	return config;
}

struct config *config_hold(struct config *config)
{
	config->holders++;
	return config;
}

void config_free(struct config *config)
{
	if (!config || config->holders-- > 0)
		return;
	config_text_free(config);
	for (size_t i = 0; i < config->node_count; i++)
		arena_free(&config->nodes[i].arena);
	modbus_maps_free(&config->maps);
	custom_file_free_all(config->custom_files);
	free(config);
}
