/* Where the files that ship with the programs are. */
#ifndef COMMON_FILE_DATA_PATH_H
#define COMMON_FILE_DATA_PATH_H

#include <limits.h>
#include <stdbool.h>

/*
 * Finds a file or directory such as "maps/sim.conf": in conf/ of the source tree if the program
 * runs from its build/, else under the prefix that it runs from, else under the one it was built
 * for.
 */
bool data_path_find(const char *name, char path[PATH_MAX]);

#endif
