#include "devicenet/state.h"

#include <string.h>

#define MESSAGE_LIFETIME_US DN_US_PER_S

void dn_send(const struct dn_node *node, enum dn_group2_message message,
             const struct cip_writer *data, uint64_t now_us)
{
	struct dn_frame frame = { dn_group2_id(message, node->mac_id), (uint8_t)data->size, { 0 } };

	memcpy(frame.data, data->data, data->size);
	node->host.send(node->host.context, &frame, now_us + MESSAGE_LIFETIME_US);
}
