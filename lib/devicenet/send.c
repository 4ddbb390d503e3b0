#include "devicenet/state.h"

#include <string.h>

#define MESSAGE_LIFETIME_US DN_US_PER_S

void dn_send(const struct dn_node *node, uint16_t id, const struct cip_writer *data,
             uint64_t now_us)
{
	struct dn_frame frame = { id, (uint8_t)data->size, { 0 } };

	memcpy(frame.data, data->data, data->size);
	node->host.send(node->host.context, &frame, now_us + MESSAGE_LIFETIME_US);
}

void dn_write_signature(const struct dn_node *node, uint8_t first, struct cip_writer *message)
{
	cip_write_u8(message, first);
	cip_write_u16(message, node->server.identity.vendor_id);
	cip_write_uint(message, node->server.identity.serial_number, 4);
}
