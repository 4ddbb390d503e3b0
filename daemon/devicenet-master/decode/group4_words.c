/* The words for group 4, with which a tool finds and moves nodes that have a duplicate MAC ID. */
#include "cip/codes.h"
#include "devicenet-master/decode/decoder.h"

#define DEVICE_SIZE 6 /* a vendor ID and a serial number */

static struct phrase device_text(struct cip_reader data)
{
	const uint16_t vendor = cip_read_u16(&data);

	return phrase_of("vendor %u, serial 0x%08X", vendor, cip_read_uint(&data, 4));
}

static struct phrase match_text(uint8_t match)
{
	const unsigned mac_id = match & DN_MAX_MAC_ID;

	if (match & DN_MATCH_ONE)
		return phrase_of("MAC ID %u", mac_id);
	return mac_id == DN_MAX_MAC_ID ? phrase_of("any MAC ID")
	                               : phrase_of("the MAC IDs of mask 0x%02X", mac_id);
}

static struct phrase describe_request(uint8_t first, uint8_t service, struct cip_reader rest)
{
	if (service == DN_WHO && rest.left == 1)
		return phrase_of("who is faulted at %s? Delay the answer by its byte %u",
		                 match_text(first).text, rest.next[0]);
	if (service == DN_IDENTIFY && rest.left == 0)
		return phrase_of("is any node faulted at %s?", match_text(first).text);
	if (service == DN_IDENTIFY && rest.left == DEVICE_SIZE)
		return phrase_of("identify %s, by flashing its LED", device_text(rest).text);
	if (service == DN_CHANGE_MAC_ID && rest.left == DEVICE_SIZE)
		return phrase_of("change %s to MAC ID %u", device_text(rest).text,
		                 first & DN_MAX_MAC_ID);
	return phrase_of("communication-faulted request of unknown form");
}

struct phrase decoder_group4(uint16_t id, struct cip_reader data)
{
	const uint8_t first = cip_read_u8(&data);
	const struct cip_reader behind_first = data;
	const uint8_t service = cip_read_u8(&data);

	switch (id) {
	case DN_ID_FAULTED_REQUEST:
		return describe_request(first, service, data);
	case DN_ID_FAULTED_RESPONSE:
		/* The answer to Who has no service, and begins with the node's port. */
		if (behind_first.left == DEVICE_SIZE)
			return phrase_of("a faulted node is %s", device_text(behind_first).text);
		if (service == (DN_IDENTIFY | CIP_RESPONSE) && data.left == 0)
			return phrase_of("a faulted node answers");
		return phrase_of("communication-faulted response of unknown form");
	case DN_ID_OWNERSHIP_REQUEST:
	case DN_ID_OWNERSHIP_RESPONSE:
		if (data.left != DEVICE_SIZE)
			return phrase_of("offline ownership message of the wrong size");
		return phrase_of("tool %u %s the offline connection set, %s", first & DN_MAX_MAC_ID,
		                 id == DN_ID_OWNERSHIP_REQUEST ? "claims" : "already owns",
		                 device_text(data).text);
	default:
		return phrase_of("reserved");
	}
}
