#include "devicenet/settings.h"

#include "cip/codes.h"
#include "cip/table.h"

/* Auto-baud is one more position of the switch, so turning to it drops a stored rate. */
#define BAUD_SWITCH_AUTO (DN_BAUD_500K + 1)

static struct cip_key key_of(enum dn_setting setting)
{
	return (struct cip_key){ CIP_CLASS_DEVICENET, 1, (uint8_t)setting };
}

static uint8_t switch_value(const struct dn_config *config, enum dn_setting setting)
{
	switch (setting) {
	case DN_SETTING_MAC_ID:
		return config->mac_id;
	case DN_SETTING_BAUD:
		return config->baud_is_auto ? BAUD_SWITCH_AUTO : (uint8_t)config->baud;
	case DN_SETTING_BUS_OFF_INTERRUPT:
		return config->recover_from_bus_off;
	default:
		return config->quick_connect;
	}
}

static uint8_t highest_value(enum dn_setting setting)
{
	if (setting == DN_SETTING_MAC_ID)
		return DN_MAX_MAC_ID;
	return setting == DN_SETTING_BAUD ? DN_BAUD_500K : 1;
}

uint8_t dn_setting(const struct dn_node *node, enum dn_setting setting)
{
	const uint8_t configured = switch_value(&node->config, setting);
	const uint8_t value = cip_override_get(&node->server.store, key_of(setting), configured);

	if (setting == DN_SETTING_BAUD && (node->config.baud_is_fixed || node->config.baud_is_auto))
		return (uint8_t)node->config.baud;
	return value > highest_value(setting) ? configured : value;
}

enum cip_status dn_setting_put(const struct cip_call *call, enum dn_setting setting, uint8_t value)
{
	const struct dn_node *node = call->context;

	return cip_override_put(call, key_of(setting), switch_value(&node->config, setting), value);
}

void dn_settings_prune(struct dn_node *node)
{
	static const enum dn_setting all[] = { DN_SETTING_MAC_ID, DN_SETTING_BAUD,
		                               DN_SETTING_BUS_OFF_INTERRUPT,
		                               DN_SETTING_QUICK_CONNECT };

	for (size_t i = 0; i < CIP_COUNT(all); i++)
		cip_override_prune(&node->server.store, key_of(all[i]),
		                   switch_value(&node->config, all[i]));
}
