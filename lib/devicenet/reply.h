/* From the body of an explicit request to the body of its response, on any connection or none. */
#ifndef DEVICENET_REPLY_H
#define DEVICENET_REPLY_H

#include "devicenet/state.h"

#define DN_UNFRAGMENTED_BODY (DN_FRAME_DATA - 1)

static inline size_t dn_class_size(enum dn_body_format format)
{
	return format == DN_BODY_16_16 || format == DN_BODY_16_8 ? 2 : 1;
}

static inline size_t dn_instance_size(enum dn_body_format format)
{
	return format == DN_BODY_16_16 || format == DN_BODY_8_16 ? 2 : 1;
}

bool dn_is_request(struct cip_reader body);

/* Reads the service, and begins the response that success would get. */
struct cip_reply dn_begin_reply(struct cip_request *request, uint8_t *buffer, size_t capacity);
void dn_end_reply(struct cip_reply *reply, enum cip_status status);

/* Reads the class and the instance, and has that object serve the request. */
enum cip_status dn_route(struct dn_node *node, const struct dn_peer *peer,
                         struct cip_request *request, struct cip_reply *reply);

/* One frame. Of `header`, the MAC ID is replaced by the peer's. */
void dn_send_body(const struct dn_node *node, const struct dn_peer *peer, uint8_t header,
                  const uint8_t *body, size_t size, uint64_t now_us);

#endif
