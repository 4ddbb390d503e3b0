#include "devicenetd/bus/fragments.h"

#include "devicenet/fragment.h"
#include "devicenet/protocol.h"
#include <devicenet/cip.h>

/* A full frame may also be a whole message. Only its connection's size tells which. */
static bool is_continued(const struct dn_node *slave, const struct dn_frame *frame)
{
	const uint8_t mac_id = frame->id & DN_MAX_MAC_ID;
	const struct cip_assembly *input = NULL;

	if (frame->size < DN_FRAME_DATA || frame->data[0] & DN_FRAGMENT_LAST)
		return false;
	if (frame->id == dn_group1_id(DN_MSG_POLL_RESPONSE, mac_id))
		input = dn_node_input(slave, DN_INSTANCE_POLL);
	else if (frame->id == dn_group1_id(DN_MSG_CHANGE_DATA, mac_id))
		input = dn_node_input(slave, DN_INSTANCE_CHANGE);
	return input && input->size > DN_FRAME_DATA;
}

size_t bus_fragments_add(struct bus_fragments *fragments, const struct dn_node *slave,
                         const struct dn_frame *frame)
{
	const size_t count = fragments->count + 1;
	const bool waits = count < BUS_MOST_FRAGMENTS && is_continued(slave, frame);

	fragments->frames[count - 1] = *frame;
	fragments->count = waits ? count : 0;
	return waits ? 0 : count;
}
