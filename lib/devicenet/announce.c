#include "devicenet/announce.h"

#include "cip/codes.h"
#include "cip/identity.h"

enum {
	DEVICE_FAULT = 1 << 0,
	SYSTEM_FAULT = 1 << 2
};

#define IDENTITY_INSTANCE 1
#define CHANGE_INTERVAL_US DN_US_PER_S

static void announce(const struct dn_node *node, enum dn_service service, const uint16_t words[3],
                     uint64_t now_us)
{
	const uint16_t id = node->config.ucmm_memory
	                            ? dn_group3_id(DN_MSG_UCMM_RESPONSE, node->mac_id)
	                            : dn_group2_id(DN_MSG_EXPLICIT_RESPONSE, node->mac_id);
	uint8_t bytes[DN_FRAME_DATA];
	struct cip_writer message = { .data = bytes, .capacity = sizeof(bytes) };

	cip_write_u8(&message, node->mac_id);
	cip_write_u8(&message, (uint8_t)(service | CIP_RESPONSE));
	for (size_t i = 0; i < 3; i++)
		cip_write_u16(&message, words[i]);
	dn_send(node, id, &message, now_us);
}

void dn_announce_shutdown(const struct dn_node *node, uint16_t cause_class,
                          enum dn_shutdown_code code, uint64_t now_us)
{
	const uint16_t words[] = { cause_class, cause_class ? 1 : 0, (uint16_t)code };

	announce(node, DN_SHUTDOWN, words, now_us);
}

static void beat(struct dn_node *node, uint8_t device_state, uint8_t flags, uint64_t now_us)
{
	const uint16_t words[] = { IDENTITY_INSTANCE, (uint16_t)(device_state | flags << 8),
		                   cip_consistency_value(&node->server) };

	announce(node, DN_HEARTBEAT, words, now_us);
	node->heartbeat.device_state = device_state;
	node->heartbeat.flags = flags;
	node->heartbeat.sent_us = now_us;
}

uint64_t dn_heartbeat_run(struct dn_node *node, uint64_t now_us)
{
	const struct dn_heartbeat *heartbeat = &node->heartbeat;
	const uint64_t interval_us = heartbeat->interval_s * DN_US_PER_S;
	uint8_t device_state;
	uint8_t flags;

	if (node->state != DN_ON_LINE || interval_us == 0)
		return DN_NEVER;
	device_state = (uint8_t)cip_device_state(&node->server);
	flags = (uint8_t)((device_state != CIP_STATE_OPERATIONAL ? DEVICE_FAULT : 0) |
	                  (node->io_timed_out || node->explicit_timed_out ? SYSTEM_FAULT : 0));

	if (heartbeat->sent_us != DN_NEVER) {
		const bool changed =
			device_state != heartbeat->device_state || flags != heartbeat->flags;
		const uint64_t due_us =
			heartbeat->sent_us + (changed ? CHANGE_INTERVAL_US : interval_us);

		if (now_us < due_us)
			return due_us;
	}
	beat(node, device_state, flags, now_us);
	return now_us + interval_us;
}
