/* Keeps a configuration as text. A reload compares the texts, because the structs hold pointers. */
#ifndef DEVICENETD_CONFIG_TEXT_H
#define DEVICENETD_CONFIG_TEXT_H

#include "devicenetd/config/config.h"

/* These fill in the text of a configuration or a node that has been read from these settings. */
bool config_text_record(struct config *config, const config_setting_t *root,
                        struct problem *problem);
bool config_text_record_node(struct node_config *node, const config_setting_t *group,
                             struct problem *problem);
void config_text_free(struct config *config);

/* NULL if the node's profile is written in C. */
const char *config_description_text(const struct node_config *node);

/* True if the two, each of its own configuration, are alike in every way. */
bool config_text_is_twin(const struct node_config *a, const struct node_config *b);

#endif
