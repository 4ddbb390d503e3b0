#include "common/map/cause_flags.h"

#include <string.h>

bool map_file_check_causes(const config_setting_t *group, struct problem *problem)
{
	struct setting_key keys[STARTER_CAUSE_COUNT] = { 0 };

	for (enum starter_cause cause = STARTER_CAUSE_UNKNOWN; cause < STARTER_CAUSE_COUNT; cause++)
		keys[cause - 1] = (struct setting_key){ starter_cause_names[cause], SETTING_LIST };
	return settings_read(group, keys, NULL, problem);
}

static enum starter_cause cause_called(const char *name)
{
	enum starter_cause cause = STARTER_CAUSE_COUNT - 1;

	while (cause > STARTER_CAUSE_UNKNOWN && strcmp(starter_cause_names[cause], name) != 0)
		cause--;
	return cause;
}

static bool add_flag(const config_setting_t *setting, enum starter_cause cause,
                     struct modbus_map *map, struct problem *problem)
{
	int64_t bit = 0;

	if (!settings_get_integer(setting, 0, map->entries[POINT_FAULT_CAUSE].field.width - 1, &bit,
	                          problem))
		return false;
	for (size_t i = 0; i < map->cause_flag_count; i++)
		if (map->cause_flags[i].code == bit)
			return settings_fail(setting, problem, "bit %d is already listed for %s",
			                     (int)bit,
			                     starter_cause_names[map->cause_flags[i].cause]);
	map->cause_flags[map->cause_flag_count++] = (struct modbus_fault){ (uint16_t)bit, cause };
	return true;
}

bool map_file_read_cause_flags(const config_setting_t *entry, struct modbus_map *map,
                               struct problem *problem)
{
	const config_setting_t *flags = settings_member(entry, "flags");
	const struct modbus_field *field = &map->entries[POINT_FAULT_CAUSE].field;

	map->cause_flag_count = 0;
	if (field->is_float)
		return settings_fail(settings_member(entry, "type"), problem,
		                     "a cause is no float");
	if (!map_file_check_causes(flags, problem))
		return false;
	for (unsigned i = 0; i < settings_count(flags); i++) {
		const config_setting_t *bits = settings_at(flags, i);

		for (unsigned j = 0; j < settings_count(bits); j++)
			if (!add_flag(settings_at(bits, j), cause_called(config_setting_name(bits)),
			              map, problem))
				return false;
	}
	return !flags || map->cause_flag_count > 0 ||
	       settings_fail(flags, problem, "lists no bit; expected, for example, overload = [0]");
}
