/* The settings that have a switch in struct dn_config, and that the network may override. */
#ifndef DEVICENET_SETTINGS_H
#define DEVICENET_SETTINGS_H

#include "devicenet/state.h"

/* Their attribute numbers in the DeviceNet object. */
enum dn_setting {
	DN_SETTING_MAC_ID = 1,
	DN_SETTING_BAUD = 2,
	DN_SETTING_BUS_OFF_INTERRUPT = 3,
	DN_SETTING_QUICK_CONNECT = 10,
};

uint8_t dn_setting(const struct dn_node *node, enum dn_setting setting);
enum cip_status dn_setting_put(const struct cip_call *call, enum dn_setting setting, uint8_t value);
void dn_settings_prune(struct dn_node *node);

#endif
