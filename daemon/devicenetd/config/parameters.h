#ifndef DEVICENETD_CONFIG_PARAMETERS_H
#define DEVICENETD_CONFIG_PARAMETERS_H

#include "devicenetd/config/config.h"

/* Reads a node's `parameters`, which may be NULL. Its profile has been read. */
bool config_read_parameters(const config_setting_t *list, struct node_config *node,
                            struct problem *problem);

#endif
