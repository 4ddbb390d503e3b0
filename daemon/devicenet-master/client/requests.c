/* Explicit requests, and the words for their failures. */
#include "cip/codes.h"
#include "devicenet-master/client/client.h"

const struct master_reply *client_reply(const struct client *client, uint8_t mac_id)
{
	return &client->master.nodes[mac_id].reply;
}

bool client_got_error(const struct client *client, uint8_t mac_id, uint8_t general)
{
	const struct master_reply *reply = client_reply(client, mac_id);

	return reply->outcome == MASTER_ERROR && reply->general == general;
}

uint64_t client_refused_with(const struct client *client, uint64_t nodes, uint8_t general)
{
	uint64_t found = 0;

	FOR_EACH_NODE (mac_id, nodes)
		if (client_got_error(client, mac_id, general))
			found |= NODE_BIT(mac_id);
	return found;
}

bool client_lacks(const struct client *client, uint8_t mac_id)
{
	return client_got_error(client, mac_id, CIP_ATTRIBUTE_NOT_SUPPORTED) ||
	       client_got_error(client, mac_id, CIP_OBJECT_DOES_NOT_EXIST);
}

uint64_t client_await(struct client *client, uint64_t nodes)
{
	uint64_t succeeded = 0;

	FOR_EACH_NODE (mac_id, nodes) {
		while (master_is_busy(&client->master.nodes[mac_id]) &&
		       client_step(client, MASTER_NEVER))
			continue;
		if (client_reply(client, mac_id)->outcome == MASTER_OK)
			succeeded |= NODE_BIT(mac_id);
	}
	return client->halt ? 0 : succeeded;
}

uint64_t client_exchange(struct client *client, uint64_t nodes,
                         const struct master_request *request)
{
	FOR_EACH_NODE (mac_id, client->halt ? 0 : nodes)
		master_ask(&client->master, mac_id, request, client_now_us(client));
	return client_await(client, nodes);
}

struct master_request client_attribute_request(struct attribute_path path,
                                               const struct value *value)
{
	struct master_request request = {
		.service = value ? CIP_SET_ATTRIBUTE_SINGLE : CIP_GET_ATTRIBUTE_SINGLE,
		.class_id = path.class_id,
		.instance = path.instance,
	};
	struct cip_writer writer = { .data = request.data.bytes, .capacity = VALUE_CAPACITY };

	cip_write_u8(&writer, path.attribute);
	if (value)
		cip_write_bytes(&writer, value->bytes, value->size);
	request.data.size = writer.size;
	return request;
}

static struct phrase request_text(const struct master_node *node)
{
	const struct master_request *request = &node->request;
	const struct attribute_path path = { request->class_id, request->instance,
		                             request->data.bytes[0] };

	if (node->reply.subject != MASTER_TO_REQUEST)
		return phrase_of("UCMM %s",
		                 node->reply.subject == MASTER_TO_OPEN ? "open" : "close");
	return names_request_text(request->service, path);
}

/* What follows the plain failure: what else was tried, or what the user can do. */
static struct phrase remark(const struct master_node *node)
{
	const struct master_request *request = &node->request;
	const struct master_reply *reply = &node->reply;
	const char *cause = names_open_refusal(reply->general, reply->additional);

	if (reply->subject == MASTER_TO_OPEN && cause)
		return phrase_of(": %s", cause);
	if (reply->subject == MASTER_TO_REQUEST && reply->outcome == MASTER_NO_ANSWER &&
	    node->attempt.sent_open && !(node->held & DN_CHOICE_EXPLICIT) &&
	    request->service == DN_ALLOCATE)
		return phrase_of(" or to UCMM open");
	return (struct phrase){ 0 };
}

struct phrase client_failure(const struct client *client, uint8_t mac_id)
{
	const struct master_node *node = &client->master.nodes[mac_id];
	const struct master_reply *reply = &node->reply;
	const struct phrase request = request_text(node);
	const bool of_allocation =
		reply->subject == MASTER_TO_REQUEST && master_is_allocation(&node->request);

	switch (reply->outcome) {
	case MASTER_OK:
		return phrase_of("success");
	case MASTER_ERROR:
		return phrase_of(
			"%s to %s%s",
			names_error_text(reply->general, reply->additional, of_allocation).text,
			request.text, remark(node).text);
	case MASTER_UNADDRESSABLE:
		if (node->format > BODY_PATH)
			return phrase_of("no way to %s: the node wants body format %u, and only 0 "
			                 "to %d are defined",
			                 request.text, node->format, BODY_PATH);
		return phrase_of("no way to %s: the class or instance is too large for the node's "
		                 "body format %zu/%zu",
		                 request.text, 8 * body_class_width(node->format),
		                 8 * body_instance_width(node->format));
	case MASTER_TOO_LONG:
		return phrase_of("a message that was too long for its receiver, during %s",
		                 request.text);
	default:
		return phrase_of("no answer to %s%s", request.text, remark(node).text);
	}
}
