/* Files in the directory that systemd's RuntimeDirectory= gives to all of a unit's commands. */
#ifndef COMMON_FILE_RUNTIME_PATH_H
#define COMMON_FILE_RUNTIME_PATH_H

#include <limits.h>
#include <stdbool.h>

/* False if there is no such directory. */
bool runtime_path(const char *name, char path[PATH_MAX]);

#endif
