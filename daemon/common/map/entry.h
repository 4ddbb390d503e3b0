/* One entry of a map file. */
#ifndef COMMON_MAP_ENTRY_H
#define COMMON_MAP_ENTRY_H

#include "common/settings/settings.h"
#include "modbus/map.h"

/* Reads one point's group, and checks all that does not depend on other points. */
bool map_file_read_entry(const config_setting_t *group, enum starter_point point,
                         struct modbus_map *map, struct problem *problem);

#define MAP_FILE_MAX_OTHER_KEYS 8

/*
 * Reads a register that is no point, for POINT_REGISTER. Its value is raw x scale, rounded. The
 * group may also have `other_keys`, which the caller reads.
 */
bool map_file_read_register(const config_setting_t *group, const struct setting_key *other_keys,
                            bool is_settable, struct modbus_entry *entry, struct problem *problem);

/* The same for a whole register or a coil, from `register` and `scale`. It ignores all other keys.
 */
bool map_file_read_plain_register(const config_setting_t *group, bool is_settable,
                                  struct modbus_entry *entry, struct problem *problem);

/* Makes the values of the group's register count 10^-decimals of their unit. */
bool map_file_add_decimals(const config_setting_t *group, struct modbus_entry *entry,
                           unsigned decimals, struct problem *problem);

/* Reads a bit that is not a point, such as control_enable. It has the keys of a relay. */
bool map_file_read_switch(const config_setting_t *group, struct modbus_entry *entry,
                          struct problem *problem);

#endif
