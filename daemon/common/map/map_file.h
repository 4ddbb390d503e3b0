/* Register maps as files: devicenet-map(5). */
#ifndef COMMON_MAP_MAP_FILE_H
#define COMMON_MAP_MAP_FILE_H

#include <limits.h>

#include "modbus/map.h"

struct problem;
struct settings;

/* The canonical path of a map, as catalogue_find() gives it. */
bool map_file_find(const char *name, const char *beside, char path[PATH_MAX],
                   struct problem *problem);

/* On a problem, `map` holds nothing of use. */
bool map_file_load(const char *path, struct modbus_map *map, struct problem *problem);
bool map_file_read(const struct settings *settings, struct modbus_map *map,
                   struct problem *problem);

#endif
