/* A node's `identity` group. */
#ifndef DEVICENETD_CONFIG_IDENTITY_H
#define DEVICENETD_CONFIG_IDENTITY_H

#include "devicenetd/config.h"

/* `group` may be NULL. The node has its name and its profile. */
bool config_read_identity(const config_setting_t *group, const struct config *config,
                          struct node_config *node, struct problem *problem);

#endif
