/*
 * A copy of the configuration in force, with its files, in the service's runtime directory: a file
 * system in memory. It outlives a crash but not a clean exit, so --stop-starters needs none of the
 * files that may have been edited since. Without such a directory there is no copy.
 */
#ifndef DEVICENETD_CONFIG_LOADED_COPY_H
#define DEVICENETD_CONFIG_LOADED_COPY_H

#include "devicenetd/config/config.h"

/* Save each node's map and description first. A failure is logged. */
void loaded_copy_save_files(const struct node_config *node);
void loaded_copy_save(const struct config *config);

void loaded_copy_remove(void);

/* False if there is none. */
bool loaded_copy_find(char path[PATH_MAX]);

#endif
