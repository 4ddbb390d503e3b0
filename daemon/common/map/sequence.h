/* A command's key `sequence`: its words, and the states that it waits for between them. */
#ifndef COMMON_MAP_SEQUENCE_H
#define COMMON_MAP_SEQUENCE_H

#include "common/settings/settings.h"
#include "modbus/map.h"

/* Fills the command's sequence, and the `command` of its entry. */
bool map_file_read_sequence(const config_setting_t *list, enum starter_point command,
                            struct modbus_map *map, struct problem *problem);

#endif
