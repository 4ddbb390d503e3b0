#include "common/map/map_file.h"

#include "common/file/catalogue.h"
#include "common/map/cause_flags.h"
#include "common/map/points.h"
#include "common/map/register.h"
#include "common/map/values.h"
#include "common/message/problem.h"

#include <string.h>

#define BASE_LIMIT 4
#define NAME_LIMIT 64
#define LONGEST_START_MS 600000

bool map_file_find(const char *name, const char *beside, char path[PATH_MAX],
                   struct problem *problem)
{
	return catalogue_find("map", name, beside, path, problem);
}

static bool read_blocks(const config_setting_t *blocks, struct modbus_map *map,
                        struct problem *problem)
{
	if (settings_count(blocks) > MODBUS_MAP_MAX_BLOCKS)
		return settings_fail(blocks, problem, "lists more than %d blocks",
		                     MODBUS_MAP_MAX_BLOCKS);
	if (blocks)
		map->block_count = 0;
	for (unsigned i = 0; i < settings_count(blocks); i++) {
		const config_setting_t *block = settings_at(blocks, i);

		if (!map_file_get_range(block, &map->blocks[i], problem))
			return false;
		for (unsigned earlier = 0; earlier < i; earlier++)
			if (modbus_span_overlaps(&map->blocks[earlier], &map->blocks[i]))
				return settings_fail(block, problem, "overlaps an earlier block");
		map->block_count++;
	}
	return true;
}

/* The list adds to that of the base, since what can move the motor there still can. */
static bool read_protected(const config_setting_t *list, struct modbus_map *map,
                           struct problem *problem)
{
	if (map->protected_count + settings_count(list) > MODBUS_MAP_MAX_PROTECTED)
		return settings_fail(list, problem, "more than %d entries",
		                     MODBUS_MAP_MAX_PROTECTED);
	for (unsigned i = 0; i < settings_count(list); i++) {
		const config_setting_t *item = settings_at(list, i);
		struct modbus_span *span = &map->protected[map->protected_count++];

		if (!(map_file_is_range(item) ? map_file_get_range
		                              : map_file_get_register)(item, span, problem))
			return false;
	}
	return true;
}

static bool add_fault(const config_setting_t *setting, enum starter_cause cause,
                      struct modbus_map *map, struct problem *problem)
{
	int64_t code = 0;

	if (!settings_get_integer(setting, 0, UINT16_MAX, &code, problem))
		return false;
	if (code == map->no_trip)
		return settings_fail(setting, problem,
		                     "%d means no fault here, because it is the value of no_trip",
		                     map->no_trip);
	for (size_t i = 0; i < map->fault_count; i++)
		if (map->faults[i].code == code)
			return settings_fail(setting, problem, "%d is already listed for %s",
			                     map->faults[i].code,
			                     starter_cause_names[map->faults[i].cause]);
	if (map->fault_count == MODBUS_MAP_MAX_FAULTS)
		return settings_fail(setting, problem, "more than %d codes", MODBUS_MAP_MAX_FAULTS);
	map->faults[map->fault_count++] = (struct modbus_fault){ (uint16_t)code, cause };
	return true;
}

static bool read_codes(const config_setting_t *codes, struct modbus_map *map,
                       struct problem *problem)
{
	if (!map_file_check_causes(codes, problem))
		return false;
	if (codes && !map->entries[POINT_FAULT_CODE].access)
		return settings_fail(codes, problem,
		                     "the map has no point fault_code to read these codes from");
	if (codes)
		map->fault_count = 0;
	for (enum starter_cause cause = STARTER_CAUSE_UNKNOWN; cause < STARTER_CAUSE_COUNT;
	     cause++) {
		const config_setting_t *list = settings_member(codes, starter_cause_names[cause]);

		for (unsigned i = 0; i < settings_count(list); i++)
			if (!add_fault(settings_at(list, i), cause, map, problem))
				return false;
	}
	return true;
}

/* Reads one map file on top of what its base has already put in `map`. */
static bool read_layer(const struct settings *settings, struct modbus_map *map,
                       struct problem *problem)
{
	static const struct setting_key keys[] = {
		{ "points", SETTING_GROUP },
		{ "control_enable", SETTING_GROUP },
		{ "start_within_ms", SETTING_INTEGER(struct modbus_map, start_within_ms,
		                                     STARTER_START_WITHIN_MS, LONGEST_START_MS) },
		{ "base", SETTING_OTHER },
		{ "mailbox", SETTING_GROUP },
		{ "blocks", SETTING_LIST },
		{ "faults", SETTING_GROUP },
		{ "protected", SETTING_LIST },
		{ "fixed", SETTING_GROUP },
		{ 0 },
	};
	static const struct setting_key fault_keys[] = {
		{ "family", SETTING_STRING(struct modbus_map, fault_family) },
		{ "no_trip", SETTING_INTEGER(struct modbus_map, no_trip, 0, UINT16_MAX) },
		{ "codes", SETTING_GROUP },
		{ 0 },
	};
	const config_setting_t *root = settings_root(settings);
	const config_setting_t *faults = settings_member(root, "faults");

	return settings_read(root, keys, map, problem) &&
	       (settings_member(root, "points") || settings_member(root, "base") ||
	        settings_fail(root, problem, "points is missing")) &&
	       map_file_read_points(root, map, problem) &&
	       map_file_read_fixed(settings_member(root, "fixed"), map, problem) &&
	       read_protected(settings_member(root, "protected"), map, problem) &&
	       read_blocks(settings_member(root, "blocks"), map, problem) &&
	       settings_read(faults, fault_keys, map, problem) &&
	       read_codes(settings_member(faults, "codes"), map, problem);
}

static struct settings *load_base(const config_setting_t *base, struct problem *problem)
{
	struct problem cause;
	char path[PATH_MAX];
	const char *name;

	if (!settings_get_string(base, NAME_LIMIT, &name, problem))
		return NULL;
	if (!catalogue_is_path(name) && map_file_find(name, NULL, path, &cause))
		return settings_load(path, problem);
	problem_set(&cause, "not a shipped map");
	catalogue_append_names("map", &cause);
	settings_fail(base, problem, "%s", cause.text);
	return NULL;
}

bool map_file_read(const struct settings *settings, struct modbus_map *map, struct problem *problem)
{
	const config_setting_t *base = settings_member(settings_root(settings), "base");
	struct settings *bases[BASE_LIMIT];
	size_t count = 0;
	bool is_good = true;

	while (base && count < BASE_LIMIT && (bases[count] = load_base(base, problem)))
		base = settings_member(settings_root(bases[count++]), "base");
	if (base && count == BASE_LIMIT)
		settings_fail(base, problem, "more than %d maps build on each other", BASE_LIMIT);
	if (base)
		is_good = false;
	memset(map, 0, sizeof(*map));
	while (count > 0) {
		count--;
		is_good = is_good && read_layer(bases[count], map, problem);
		settings_free(bases[count]);
	}
	return is_good && read_layer(settings, map, problem);
}

bool map_file_load(const char *path, struct modbus_map *map, struct problem *problem)
{
	struct settings *settings = settings_load(path, problem);
	const bool loaded = settings && map_file_read(settings, map, problem);

	settings_free(settings);
	return loaded;
}
