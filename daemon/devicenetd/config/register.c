#include "devicenetd/config/register.h"

#include "common/map/entry.h"
#include "common/map/register.h"

static bool shift_scale(struct modbus_entry *entry, unsigned decimals)
{
	for (; decimals > 0; decimals--) {
		if (entry->divisor % 10 == 0)
			entry->divisor /= 10;
		else if (entry->multiplier <= INT32_MAX / 10)
			entry->multiplier *= 10;
		else
			return false;
	}
	return true;
}

const struct modbus_entry *config_read_register(const config_setting_t *group,
                                                struct register_use use, struct node_config *node,
                                                struct problem *problem)
{
	struct modbus_entry *entry = arena_allocate(&node->arena, sizeof(*entry), group, problem);
	const config_setting_t *setting = settings_member(group, "register");
	char name[MAP_FILE_REGISTER_SIZE];

	if (!entry ||
	    !map_file_read_register(group, use.other_keys, use.is_settable, entry, problem))
		return NULL;
	if (node->backend == BACKEND_SIM)
		settings_fail(setting, problem,
		              "a backend of type \"sim\" has no registers; to try this without a "
		              "starter, use devicenet-sim(1)");
	else if (modbus_map_commands_motor(node->modbus.map, &entry->field.span))
		settings_fail(setting, problem,
		              "%s commands the motor or an output, or the map protects it; "
		              "allowed: any other register",
		              map_file_name_register(&entry->field.span, name));
	else if (!shift_scale(entry, use.decimals))
		settings_fail(settings_member(group, "scale"), problem,
		              "too large for a value with %u decimals", use.decimals);
	else
		return entry;
	return NULL;
}
