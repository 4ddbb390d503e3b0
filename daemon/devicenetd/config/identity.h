/* A node's `identity` group. */
#ifndef DEVICENETD_CONFIG_IDENTITY_H
#define DEVICENETD_CONFIG_IDENTITY_H

#include "devicenetd/config/config.h"

/* `group` may be NULL. The node has its name and its profile. */
bool config_read_identity(const config_setting_t *group, const struct config *config,
                          struct node_config *node, struct problem *problem);

/*
 * For a custom profile: replaces the parts of `identity` that the group gives. Each number that is
 * "unknown" stays as it is, and gets a bit in `unknown`.
 */
bool config_read_identity_keys(const config_setting_t *group, struct cip_identity *identity,
                               unsigned *unknown, struct problem *problem);

/* Tells which numbers neither the profile nor the node gives, if there are any. */
void config_warn_of_identity(const struct node_config *node, profile_listener *listener,
                             const void *context);

/* Text for the wire, where a character is one byte. `name` has room for `limit` and the NUL. */
bool config_read_latin1(const config_setting_t *setting, size_t limit, char *name,
                        struct problem *problem);

#endif
