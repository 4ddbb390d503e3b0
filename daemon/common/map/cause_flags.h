/* The key `flags` of fault_cause: the bit that stands for each cause. */
#ifndef COMMON_MAP_CAUSE_FLAGS_H
#define COMMON_MAP_CAUSE_FLAGS_H

#include "common/settings/settings.h"
#include "modbus/map.h"

/* Checks that each key of `group` is a cause, and that it has a list. NULL passes. */
bool map_file_check_causes(const config_setting_t *group, struct problem *problem);

/* `entry` is the group of fault_cause, whose field has been read. */
bool map_file_read_cause_flags(const config_setting_t *entry, struct modbus_map *map,
                               struct problem *problem);

#endif
