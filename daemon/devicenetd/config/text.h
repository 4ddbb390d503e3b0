/* A configuration as text, which tells whether a node has changed whatever its struct points to. */
#ifndef DEVICENETD_CONFIG_TEXT_H
#define DEVICENETD_CONFIG_TEXT_H

#include "devicenetd/config/config.h"

/* Fills in the texts of a configuration that has been read from `root`. */
bool config_text_record(struct config *config, const config_setting_t *root,
                        struct problem *problem);
void config_text_free(struct config *config);

/* The node of `config` that is just what `node`, of another configuration, is, or NULL. */
const struct node_config *config_text_find_twin(const struct config *config,
                                                const struct node_config *node);

#endif
