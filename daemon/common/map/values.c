#include "common/map/values.h"

#include "common/map/choices.h"
#include "common/message/problem.h"
#include "common/settings/decimal.h"

#include <math.h>

static bool read_value(const config_setting_t *setting, enum starter_point point, int32_t *result,
                       struct problem *problem)
{
	const struct starter_point_info *info = &starter_points[point];
	const double steps = starter_shift_decimals(1, 0, info->decimals);
	const char *text = config_setting_get_string(setting);
	double value;

	if (text && point_has_choices(point))
		return point_choice_parse(point, text, result, problem) ||
		       settings_fail(setting, problem, "%s", problem->text);
	if (!settings_get_number(setting, info->min / steps, info->max / steps, &value, problem))
		return false;
	if (fabs(value * steps - decimal_round(value * steps)) > 1e-6)
		return settings_fail(setting, problem, "%g is too fine; allowed: steps of %g",
		                     value, 1 / steps);
	*result = (int32_t)decimal_round(value * steps);
	return true;
}

bool map_file_read_values(const config_setting_t *group, bool (*is_allowed)(enum starter_point),
                          bool is_given[POINT_COUNT], int32_t values[POINT_COUNT],
                          struct problem *problem)
{
	struct setting_key keys[POINT_COUNT + 1] = { { 0 } };
	size_t count = 0;

	for (enum starter_point point = 0; point < POINT_COUNT; point++)
		if (is_allowed(point))
			keys[count++].name = starter_points[point].name;
	if (!settings_read(group, keys, NULL, problem))
		return false;
	for (enum starter_point point = 0; point < POINT_COUNT; point++) {
		const config_setting_t *setting =
			settings_member(group, starter_points[point].name);

		if (setting && !read_value(setting, point, &values[point], problem))
			return false;
		is_given[point] |= setting != NULL;
	}
	return true;
}

/* A status or a command is never made up. */
static bool can_be_fixed(enum starter_point point)
{
	return starter_points[point].kind == STARTER_KIND_PARAMETER ||
	       starter_points[point].kind == STARTER_KIND_MEASUREMENT ||
	       point == POINT_SPEED_REFERENCE;
}

bool map_file_read_fixed(const config_setting_t *group, struct modbus_map *map,
                         struct problem *problem)
{
	bool is_given[POINT_COUNT] = { 0 };
	int32_t values[POINT_COUNT];

	for (enum starter_point point = 0; point < POINT_COUNT; point++) {
		const config_setting_t *setting =
			settings_member(group, starter_points[point].name);

		if (setting && !can_be_fixed(point))
			return settings_fail(setting, problem,
			                     "cannot be fixed; allowed: a parameter, a measurement "
			                     "or speed_reference");
	}
	if (!map_file_read_values(group, can_be_fixed, is_given, values, problem))
		return false;
	for (enum starter_point point = 0; point < POINT_COUNT; point++) {
		if (!is_given[point])
			continue;
		if (point != POINT_SPEED_REFERENCE)
			map->entries[point] = (struct modbus_entry){ 0 };
		map->fixed[point] = (struct modbus_fixed){ true, values[point] };
	}
	if (is_given[POINT_SPEED_REFERENCE] &&
	    !(map->entries[POINT_SPEED_REFERENCE].access & STARTER_WRITABLE))
		return settings_fail(settings_member(group, "speed_reference"), problem,
		                     "the map has no register to write this to");
	if (is_given[POINT_SPEED_REFERENCE] && modbus_map_lacks_basis(map, POINT_SPEED_REFERENCE))
		return settings_fail(
			settings_member(group, "speed_reference"), problem,
			"this drive takes its speed in Hz, so give max_frequency here too");
	return true;
}
