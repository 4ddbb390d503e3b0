/* A raw register that a node's `attributes` or `parameters` names. */
#ifndef DEVICENETD_CONFIG_REGISTER_H
#define DEVICENETD_CONFIG_REGISTER_H

#include "devicenetd/config/config.h"

/* What the register is wanted for. */
struct register_use {
	const struct setting_key *other_keys; /* of the group; the caller reads them */
	bool is_settable;
	unsigned decimals; /* the entry's values will count 10^-decimals of the unit */
};

/* NULL on a problem. The node's backend must have been read. The entry is in the node's arena. */
const struct modbus_entry *config_read_register(const config_setting_t *group,
                                                struct register_use use, struct node_config *node,
                                                struct problem *problem);

/* Holds the registers of a custom profile against the node's map, in the same way. */
bool config_check_profile_registers(const config_setting_t *backend, const struct node_config *node,
                                    struct problem *problem);

#endif
