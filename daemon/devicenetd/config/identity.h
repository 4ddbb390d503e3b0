/* A node's `identity` group. */
#ifndef DEVICENETD_CONFIG_IDENTITY_H
#define DEVICENETD_CONFIG_IDENTITY_H

#include "devicenetd/config/config.h"

/* `group` may be NULL. The node has its name and its profile. */
bool config_read_identity(const config_setting_t *group, const struct config *config,
                          struct node_config *node, struct problem *problem);

/* Replaces the parts of `identity` that the group gives. */
bool config_read_identity_keys(const config_setting_t *group, struct cip_identity *identity,
                               struct problem *problem);

/* Text for the wire, where a character is one byte. `name` has room for `limit` and the NUL. */
bool config_read_latin1(const config_setting_t *setting, size_t limit, char *name,
                        struct problem *problem);

#endif
