/* Follows Open and Close, which say what identifiers a connection has. */
#include "cip/codes.h"
#include "devicenet-master/decode/traffic.h"

#define HIGHEST_GROUP2_MESSAGE 5 /* that a connection can have */

/* Returns false for a group or a message ID that does not exist. */
static bool key_of(uint8_t server, uint8_t client, uint8_t asked, uint8_t granted,
                   struct dialogue_key *key)
{
	const uint8_t clients_id = asked & 0x0F, servers_id = granted & 0x0F;
	const uint8_t destination_id = granted >> 4;

	switch (asked >> 4) {
	case DN_SELECT_GROUP_1:
		*key = (struct dialogue_key){ client,
			                      { dn_group1_id(clients_id, client),
			                        dn_group1_id(servers_id, server) } };
		return true;
	case DN_SELECT_GROUP_2:
		*key = (struct dialogue_key){ client,
			                      { dn_group2_id(destination_id, server),
			                        dn_group2_id(servers_id, server) } };
		return destination_id <= HIGHEST_GROUP2_MESSAGE &&
		       servers_id <= HIGHEST_GROUP2_MESSAGE;
	case DN_SELECT_GROUP_3:
		*key = (struct dialogue_key){ client,
			                      { dn_group3_id(clients_id, client),
			                        dn_group3_id(servers_id, server) } };
		return clients_id < DN_MSG_UCMM_RESPONSE && servers_id < DN_MSG_UCMM_RESPONSE;
	default:
		return false;
	}
}

static void take_opened(struct traffic_node *node, const struct traffic_event *event,
                        const struct traffic_ucmm_request *request)
{
	struct cip_reader body = event->data;
	const uint8_t format = cip_read_u8(&body);
	const uint8_t granted = cip_read_u8(&body);
	const uint16_t instance = cip_read_u16(&body);
	struct dialogue *dialogue;
	struct dialogue_key key;

	if (body.overrun || !key_of(event->mac_id, event->client & DN_HEADER_MAC_ID,
	                            request->fields[1], granted, &key))
		return;
	dialogues_close(&node->dialogues, instance);
	dialogue = dialogues_open(&node->dialogues, key);
	dialogue->instance = instance;
	dialogue->format = traffic_announced_format(format);
}

void traffic_take_ucmm(struct traffic *traffic, struct traffic_event *event)
{
	struct traffic_node *node = &traffic->nodes[event->mac_id];
	struct traffic_ucmm_request *request = &node->asked[event->client & DN_HEADER_MAC_ID];
	const uint8_t byte = cip_read_u8(&event->data);
	struct cip_reader fields = event->data;

	event->kind = TRAFFIC_UCMM;
	event->service = byte;
	if (!event->from) {
		request->service = byte;
		request->fields[0] = cip_read_u8(&fields);
		request->fields[1] = cip_read_u8(&fields);
		return;
	}
	if (byte == (DN_HEARTBEAT | CIP_RESPONSE) || byte == (DN_SHUTDOWN | CIP_RESPONSE)) {
		event->service = byte & (uint8_t)~CIP_RESPONSE;
		traffic_take_unasked(node, event);
		return;
	}
	event->ucmm_service = request->service;
	if (byte == (DN_OPEN | CIP_RESPONSE) && request->service == DN_OPEN)
		take_opened(node, event, request);
	else if (byte == (DN_CLOSE | CIP_RESPONSE) && request->service == DN_CLOSE)
		dialogues_close(&node->dialogues,
		                (uint16_t)(request->fields[0] | request->fields[1] << 8));
	request->service = 0;
}
