#include "devicenetd/config/register.h"

#include "common/map/entry.h"
#include "common/map/register.h"

static bool check_register(const config_setting_t *setting, const struct modbus_map *map,
                           const struct modbus_entry *entry, const char *whose,
                           struct problem *problem)
{
	char name[MAP_FILE_REGISTER_SIZE];

	return !modbus_map_commands_motor(map, &entry->field.span) ||
	       settings_fail(setting, problem,
	                     "%s%s commands the motor or an output, or the map protects it; "
	                     "allowed: any other register",
	                     whose, map_file_name_register(&entry->field.span, name));
}

bool config_check_profile_registers(const config_setting_t *backend, const struct node_config *node,
                                    struct problem *problem)
{
	const struct custom_profile *custom = (const struct custom_profile *)node->profile;

	if (!node->description || node->backend == BACKEND_SIM)
		return true;
	for (const struct custom_value *value = custom->registers; value; value = value->next)
		if (!check_register(backend, node->modbus.map, value->place,
		                    "the profile's register ", problem))
			return false;
	return true;
}

const struct modbus_entry *config_read_register(const config_setting_t *group,
                                                struct register_use use, struct node_config *node,
                                                struct problem *problem)
{
	struct modbus_entry *entry = arena_allocate(&node->arena, sizeof(*entry), group, problem);
	const config_setting_t *setting = settings_member(group, "register");

	if (!entry ||
	    !map_file_read_register(group, use.other_keys, use.is_settable, entry, problem))
		return NULL;
	if (node->backend == BACKEND_SIM)
		settings_fail(setting, problem,
		              "a backend of type \"sim\" has no registers; to try this without a "
		              "starter, use devicenet-sim(1)");
	else if (check_register(setting, node->modbus.map, entry, "", problem) &&
	         map_file_add_decimals(group, entry, use.decimals, problem))
		return entry;
	return NULL;
}
