/* Groups that give values to points by name, in the points' own units. */
#ifndef COMMON_MAP_VALUES_H
#define COMMON_MAP_VALUES_H

#include "common/settings/settings.h"
#include "modbus/map.h"

/* Reads the points that `is_allowed` accepts into those of `values` that the group names. */
bool map_file_read_values(const config_setting_t *group, bool (*is_allowed)(enum starter_point),
                          bool is_given[POINT_COUNT], int32_t values[POINT_COUNT],
                          struct problem *problem);

/* The group `fixed` of a map or a node. Its values replace the map's entries. It may be NULL. */
bool map_file_read_fixed(const config_setting_t *group, struct modbus_map *map,
                         struct problem *problem);

#endif
