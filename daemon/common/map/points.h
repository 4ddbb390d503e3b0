/* The entries of a map file, and what they must not do to each other. */
#ifndef COMMON_MAP_POINTS_H
#define COMMON_MAP_POINTS_H

#include "common/settings/settings.h"
#include "modbus/map.h"

/* Reads `points`, `control_enable` and `mailbox`, on top of what `map` already has. */
bool map_file_read_points(const config_setting_t *root, struct modbus_map *map,
                          struct problem *problem);

#endif
