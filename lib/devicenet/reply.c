#include "devicenet/reply.h"

#include "cip/codes.h"

bool dn_is_request(struct cip_reader body)
{
	return !(cip_read_u8(&body) & CIP_RESPONSE) && !body.overrun;
}

struct cip_reply dn_begin_reply(struct cip_request *request, uint8_t *buffer, size_t capacity)
{
	struct cip_reply reply = { .additional_status = CIP_NO_ADDITIONAL_STATUS };

	reply.data.data = buffer;
	reply.data.capacity = capacity;
	request->service = cip_read_u8(&request->data);
	cip_write_u8(&reply.data, request->service | CIP_RESPONSE);
	return reply;
}

void dn_end_reply(struct cip_reply *reply, enum cip_status status)
{
	if (status == CIP_OK)
		return;
	reply->data.size = 0;
	reply->data.overrun = false;
	cip_write_u8(&reply->data, CIP_ERROR_RESPONSE | CIP_RESPONSE);
	cip_write_u8(&reply->data, (uint8_t)status);
	cip_write_u8(&reply->data, reply->additional_status);
}

enum cip_status dn_route(struct dn_node *node, const struct dn_peer *peer,
                         struct cip_request *request, struct cip_reply *reply)
{
	request->class_id = (uint16_t)cip_read_uint(&request->data, dn_class_size(peer->format));
	request->instance = (uint16_t)cip_read_uint(&request->data, dn_instance_size(peer->format));
	if (request->data.overrun)
		return CIP_NOT_ENOUGH_DATA;
	request->client = peer->instance;
	request->client_mac_id = peer->mac_id;
	request->is_guest =
		node->config.ucmm_memory && node->allocation && peer->mac_id != node->master_mac_id;
	node->asker = *peer;
	return cip_serve(&node->server, request, reply);
}

void dn_send_body(const struct dn_node *node, const struct dn_peer *peer, uint8_t header,
                  const uint8_t *body, size_t size, uint64_t now_us)
{
	uint8_t bytes[DN_FRAME_DATA];
	struct cip_writer message = { .data = bytes, .capacity = sizeof(bytes) };

	cip_write_u8(&message, (uint8_t)((header & ~DN_HEADER_MAC_ID) | peer->mac_id));
	cip_write_bytes(&message, body, size);
	dn_send(node, peer->response_id, &message, now_us);
}
