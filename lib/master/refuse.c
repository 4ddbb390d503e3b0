/*
 * Answers a scanner or a tool that tries to connect to the master. The master serves no objects,
 * but its refusal shows that the address is taken, and spares the other side its timeouts.
 */
#include "cip/codes.h"
#include "master/master.h"

#define NO_CONNECTION_FREE 0x02

static void refuse(struct master *master, uint16_t id, uint8_t header, uint8_t general,
                   uint8_t additional)
{
	const struct dn_frame frame = {
		.id = id,
		.size = 4,
		.data = { header, CIP_ERROR_RESPONSE | CIP_RESPONSE, general, additional },
	};

	master_send(master, &frame);
}

static void refuse_ucmm(struct master *master, uint8_t header, uint8_t service)
{
	const uint16_t id = dn_group3_id(DN_MSG_UCMM_RESPONSE, master->settings.mac_id);

	if (service == DN_OPEN)
		refuse(master, id, header, CIP_RESOURCE_UNAVAILABLE, NO_CONNECTION_FREE);
	else
		refuse(master, id, header,
		       service == DN_CLOSE ? CIP_OBJECT_DOES_NOT_EXIST : CIP_SERVICE_NOT_SUPPORTED,
		       CIP_NO_ADDITIONAL_STATUS);
}

void master_refuse_clients(struct master *master, const struct dn_frame *frame)
{
	const uint8_t own = master->settings.mac_id;
	struct cip_reader data = { .next = frame->data, .left = frame->size };
	const uint8_t header = cip_read_u8(&data);
	const uint8_t service = cip_read_u8(&data);
	const uint8_t client = dn_group3_mac_id(frame->id);

	if (data.overrun || header & DN_HEADER_FRAGMENTED || service & CIP_RESPONSE)
		return;
	if (frame->id == dn_group2_id(DN_MSG_UNCONNECTED_REQUEST, own))
		refuse(master, dn_group2_id(DN_MSG_EXPLICIT_RESPONSE, own), header,
		       CIP_RESOURCE_UNAVAILABLE,
		       service == DN_ALLOCATE || service == DN_RELEASE ? DN_ERROR_BAD_CHOICE
		                                                       : DN_ERROR_NOT_UNCONNECTED);
	else if (frame->id == dn_group3_id(DN_MSG_UCMM_REQUEST, client) &&
	         (header & DN_HEADER_MAC_ID) == own)
		refuse_ucmm(master, (uint8_t)((header & DN_HEADER_XID) | client), service);
}
