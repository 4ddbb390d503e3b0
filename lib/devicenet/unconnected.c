#include "devicenet/unconnected.h"

#include "cip/codes.h"
#include "cip/type.h"
#include "devicenet/connection.h"
#include "devicenet/reply.h"

#define LOW_HALF 0x0F
#define LAST_CONNECTED_MESSAGE (DN_MSG_UCMM_RESPONSE - 1)
#define UCMM_END (DN_UCMM_FIRST_INSTANCE + DN_UCMM_CLIENTS)

_Static_assert(DN_UCMM_CLIENTS <= LAST_CONNECTED_MESSAGE + 1, "each answers on its own message ID");

/* The additional status of a refused Open. */
enum {
	BAD_GROUP = 0x01,
	NO_CONNECTION_FREE = 0x02,
	BAD_MESSAGE_ID = 0x02,
};

static enum cip_status refuse(struct cip_reply *reply, enum cip_status status, uint8_t additional)
{
	reply->additional_status = additional;
	return status;
}

static enum cip_status serve_group2(struct dn_node *node, const struct dn_peer *peer,
                                    struct cip_request *request, struct cip_reply *reply)
{
	if (request->service != DN_ALLOCATE && request->service != DN_RELEASE)
		return refuse(reply, CIP_RESOURCE_UNAVAILABLE, DN_ERROR_NOT_UNCONNECTED);
	/* In other classes, the codes of Allocate and Release are other services. */
	if (request->data.left > 0 && request->data.next[0] != CIP_CLASS_DEVICENET)
		return CIP_OBJECT_DOES_NOT_EXIST;
	return dn_route(node, peer, request, reply);
}

/* The node's own format reaches all its objects, and so does any that is as wide. */
static enum dn_body_format granted_format(const struct dn_node *node, unsigned wanted)
{
	const enum dn_body_format own = node->config.body_format;
	const enum dn_body_format asked =
		wanted <= DN_BODY_16_8 ? (enum dn_body_format)wanted : own;

	return dn_class_size(asked) >= dn_class_size(own) &&
	                       dn_instance_size(asked) >= dn_instance_size(own)
	               ? asked
	               : own;
}

/* A client that has restarted gets its old instance again. 0 if none is free. */
static uint8_t instance_for(struct dn_node *node, uint16_t request_id)
{
	uint8_t free_instance = 0;

	for (uint8_t instance = UCMM_END - 1; dn_is_ucmm(instance); instance--) {
		if (!dn_exists(node, instance))
			free_instance = instance;
		else if (dn_client(node, instance)->peer.request_id == request_id)
			return instance;
	}
	return free_instance;
}

static enum cip_status open_connection(struct dn_node *node, uint8_t mac_id,
                                       struct cip_request *request, struct cip_reply *reply)
{
	const unsigned format = cip_read_u8(&request->data) & LOW_HALF;
	const uint8_t wish = cip_read_u8(&request->data);
	const enum cip_status status = cip_read_end(&request->data);
	const unsigned group = wish >> 4;
	struct dn_peer peer = { .mac_id = mac_id, .format = granted_format(node, format) };
	unsigned own_message;

	if (status != CIP_OK)
		return status;
	if (group == DN_SELECT_GROUP_1 || group == DN_SELECT_GROUP_2)
		return refuse(reply, CIP_RESOURCE_UNAVAILABLE, BAD_GROUP);
	if (group != DN_SELECT_GROUP_3)
		return refuse(reply, CIP_INVALID_PARAMETER, BAD_GROUP);
	if ((wish & LOW_HALF) > LAST_CONNECTED_MESSAGE)
		return refuse(reply, CIP_INVALID_PARAMETER, BAD_MESSAGE_ID);
	peer.request_id = dn_group3_id(wish & LOW_HALF, mac_id);
	peer.instance = instance_for(node, peer.request_id);
	if (peer.instance == 0)
		return refuse(reply, CIP_RESOURCE_UNAVAILABLE, NO_CONNECTION_FREE);

	own_message = LAST_CONNECTED_MESSAGE + DN_UCMM_FIRST_INSTANCE - (unsigned)peer.instance;
	peer.response_id = dn_group3_id(own_message, node->mac_id);
	dn_client(node, peer.instance)->peer = peer;
	dn_connection_create(node, peer.instance, request->now_us);
	cip_write_u8(&reply->data, (uint8_t)peer.format);
	cip_write_u8(&reply->data, (uint8_t)own_message);
	cip_write_u16(&reply->data, peer.instance);
	return CIP_OK;
}

static enum cip_status close_connection(struct dn_node *node, uint8_t mac_id,
                                        struct cip_request *request)
{
	const unsigned instance = cip_read_uint(&request->data, 2);
	const enum cip_status status = cip_read_end(&request->data);

	if (status != CIP_OK)
		return status;
	if (!dn_is_ucmm(instance) || !dn_exists(node, instance))
		return CIP_OBJECT_DOES_NOT_EXIST;
	/* Its own connection may have timed out, and another client may have the number now. */
	if (dn_connection(node, instance)->peer_mac_id != mac_id)
		return CIP_OBJECT_STATE_CONFLICT;
	dn_connection_delete(node, instance, request->now_us);
	dn_connections_tidy(node, request->now_us);
	return CIP_OK;
}

static enum cip_status serve_ucmm(struct dn_node *node, const struct dn_peer *peer,
                                  struct cip_request *request, struct cip_reply *reply)
{
	if (request->service == DN_OPEN)
		return open_connection(node, peer->mac_id, request, reply);
	if (request->service == DN_CLOSE)
		return close_connection(node, peer->mac_id, request);
	return CIP_SERVICE_NOT_SUPPORTED;
}

/* This has buffers of its own, so that another device's probe disturbs no transfer. */
void dn_unconnected_receive(struct dn_node *node, const struct dn_frame *frame, uint64_t now_us)
{
	struct cip_request request = { .data = { frame->data, frame->size, false },
		                       .now_us = now_us };
	const uint8_t header = cip_read_u8(&request.data);
	const bool is_ucmm = dn_is_group3(frame->id);
	const struct dn_peer peer = {
		.mac_id = is_ucmm ? dn_group3_mac_id(frame->id) : header & DN_HEADER_MAC_ID,
		.response_id = is_ucmm ? dn_group3_id(DN_MSG_UCMM_RESPONSE, node->mac_id)
		                       : dn_group2_id(DN_MSG_EXPLICIT_RESPONSE, node->mac_id),
		.format = DN_BODY_8_8,
	};
	uint8_t body[DN_UNFRAGMENTED_BODY];
	struct cip_reply reply;

	if (node->state != DN_ON_LINE || header & DN_HEADER_FRAGMENTED ||
	    !dn_is_request(request.data))
		return;
	reply = dn_begin_reply(&request, body, sizeof(body));
	dn_end_reply(&reply, is_ucmm ? serve_ucmm(node, &peer, &request, &reply)
	                             : serve_group2(node, &peer, &request, &reply));
	dn_send_body(node, &peer, header, body, reply.data.size, now_us);
}
