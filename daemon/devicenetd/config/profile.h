/* A node's `profile` and `description`. */
#ifndef DEVICENETD_CONFIG_PROFILE_H
#define DEVICENETD_CONFIG_PROFILE_H

#include "devicenetd/config/config.h"

/* Gives the node its profile, and that profile's defaults. Its `body_format` has been read. */
bool config_read_profile(const config_setting_t *group, const char *path, struct config *config,
                         struct node_config *node, struct problem *problem);

#endif
