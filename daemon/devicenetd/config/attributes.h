/* A node's `attributes` and `unserved`: what its overlay binds to registers, and records. */
#ifndef DEVICENETD_CONFIG_ATTRIBUTES_H
#define DEVICENETD_CONFIG_ATTRIBUTES_H

#include "devicenetd/config/config.h"

/* Call it once the node's profile, assemblies and backend have been read from `group`. */
bool config_read_attributes(const config_setting_t *group, struct node_config *node,
                            struct problem *problem);

#endif
