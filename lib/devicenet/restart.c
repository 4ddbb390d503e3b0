/* What a node does at power-up, and again after a Reset. */
#include "cip/identity.h"
#include "devicenet/announce.h"
#include "devicenet/connection.h"
#include "devicenet/production.h"
#include "devicenet/settings.h"

static void tell_device(struct dn_node *node, void (*callback)(const struct cip_call *call),
                        uint64_t now_us)
{
	const struct cip_call call = cip_device_call(&node->server, NULL, now_us);

	if (callback)
		callback(&call);
}

void dn_take_stored(struct dn_node *node, uint64_t now_us)
{
	node->heartbeat.interval_s = cip_heartbeat_interval_s(&node->server);
	tell_device(node, node->server.device->stored, now_us);
}

void dn_power_up(struct dn_node *node, uint64_t now_us)
{
	node->mac_id = dn_setting(node, DN_SETTING_MAC_ID);
	node->baud = (enum dn_baud)dn_setting(node, DN_SETTING_BAUD);
	node->bus_off_count = 0;
	dn_production_init(node);
	tell_device(node, node->server.device->started, now_us);
}

void dn_restart(struct dn_node *node, uint16_t cause_class, uint64_t now_us)
{
	const enum dn_baud baud = node->baud;

	dn_announce_shutdown(node, cause_class, DN_SHUTDOWN_REMOTE_RESET, now_us);
	dn_connections_delete(node, now_us);
	dn_power_up(node, now_us);
	dn_enter_state(node, node->baud == baud ? DN_CHECKING : DN_NO_BUS, now_us);
}
