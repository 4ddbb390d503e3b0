/* Explicit requests, and the allocation that they need. */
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

bool client_lacks(const struct client *client, uint8_t mac_id)
{
	return client_got_error(client, mac_id, CIP_ATTRIBUTE_NOT_SUPPORTED) ||
	       client_got_error(client, mac_id, CIP_OBJECT_DOES_NOT_EXIST);
}

uint64_t client_await(struct client *client, uint64_t nodes)
{
	uint64_t succeeded = 0;

	FOR_EACH_NODE (mac_id, nodes) {
		while (client_reply(client, mac_id)->outcome == MASTER_PENDING &&
		       client_step(client, MASTER_NEVER))
			continue;
		if (client_reply(client, mac_id)->outcome == MASTER_OK)
			succeeded |= NODE_BIT(mac_id);
	}
	return client->halt ? 0 : succeeded;
}

static void start(struct client *client, uint8_t mac_id, struct master_request request)
{
	if (!client->halt)
		master_ask(&client->master, mac_id, &request, client_now_us(client));
}

uint64_t client_ask(struct client *client, uint64_t nodes, const struct master_request *request)
{
	FOR_EACH_NODE (mac_id, nodes)
		start(client, mac_id, *request);
	return client_await(client, nodes);
}

struct master_request client_allocation(const struct client *client, enum dn_service service,
                                        uint8_t choice)
{
	return (struct master_request){
		.service = (uint8_t)service,
		.class_id = CIP_CLASS_DEVICENET,
		.instance = 1,
		.data = { service == DN_ALLOCATE ? 2 : 1,
		          { choice, client->master.settings.mac_id } },
	};
}

static uint64_t already_in_state(const struct client *client, uint64_t nodes)
{
	uint64_t found = 0;

	FOR_EACH_NODE (mac_id, nodes)
		if (client_got_error(client, mac_id, CIP_ALREADY_IN_STATE))
			found |= NODE_BIT(mac_id);
	return found;
}

static uint64_t holding(const struct client *client, uint64_t nodes, uint8_t choice)
{
	uint64_t found = 0;

	FOR_EACH_NODE (mac_id, nodes)
		if (client->master.nodes[mac_id].held & choice)
			found |= NODE_BIT(mac_id);
	return found;
}

/*
 * A Release fails as a whole if one of its connections is gone, so release them one at a time. The
 * explicit connection goes last.
 */
static uint64_t release_singly(struct client *client, uint64_t nodes, uint8_t choice,
                               bool only_held)
{
	for (uint8_t bit = DN_CHOICE_CYCLIC; bit; bit >>= 1) {
		const struct master_request request = client_allocation(client, DN_RELEASE, bit);
		const uint64_t asked = only_held ? holding(client, nodes, bit) : nodes;
		uint64_t gone;

		if (!(choice & bit))
			continue;
		gone = client_ask(client, asked, &request);
		gone |= already_in_state(client, asked);
		FOR_EACH_NODE (mac_id, gone)
			client->master.nodes[mac_id].held &= (uint8_t)~bit;
		nodes &= gone | ~asked;
	}
	return nodes;
}

uint64_t client_allocate(struct client *client, uint64_t nodes, uint8_t choice)
{
	const struct master_request request = client_allocation(client, DN_ALLOCATE, choice);
	const uint64_t done = client_ask(client, nodes, &request);
	/* These nodes are already allocated to us: another owner would give a different error. */
	const uint64_t ours = already_in_state(client, nodes);

	FOR_EACH_NODE (mac_id, ours) {
		client->master.nodes[mac_id].held &= (uint8_t)~choice;
		master_close_io(&client->master.nodes[mac_id], choice);
	}
	return done | client_ask(client, release_singly(client, ours, choice, false), &request);
}

uint64_t client_connect(struct client *client, uint64_t nodes)
{
	const struct master_request request =
		client_allocation(client, DN_ALLOCATE, DN_CHOICE_EXPLICIT);
	uint64_t held = holding(client, nodes, DN_CHOICE_EXPLICIT);
	const uint64_t missing = nodes & ~held;
	uint64_t doubtful = 0;

	FOR_EACH_NODE (mac_id, held)
		if (client->master.nodes[mac_id].doubtful)
			doubtful |= NODE_BIT(mac_id);
	/* Keep a connection that still exists: releasing it could stop a motor that it runs. */
	held &= client_ask(client, doubtful, &request) | ~doubtful;
	doubtful = already_in_state(client, doubtful);
	FOR_EACH_NODE (mac_id, doubtful) {
		client->master.nodes[mac_id].doubtful = false;
		held |= NODE_BIT(mac_id);
	}
	return held | client_allocate(client, missing, DN_CHOICE_EXPLICIT);
}

uint64_t client_release(struct client *client, uint64_t nodes, uint8_t choice)
{
	const uint8_t connections = choice & (uint8_t)~DN_CHOICE_NO_ACKS;
	const uint64_t wanted = holding(client, nodes, connections);
	uint64_t asked, done;

	FOR_EACH_NODE (mac_id, nodes)
		master_close_io(&client->master.nodes[mac_id], choice);
	/*
	 * Connect first. A node obeys an unconnected Release from anyone, so that could take it
	 * from a master that has allocated it meanwhile.
	 */
	asked = client_connect(client, wanted);
	FOR_EACH_NODE (mac_id, asked)
		start(client, mac_id,
		      client_allocation(client, DN_RELEASE,
		                        client->master.nodes[mac_id].held & connections));
	done = client_await(client, asked);
	return (nodes & ~wanted) | done |
	       release_singly(client, already_in_state(client, asked), connections, true);
}

uint64_t client_finish(struct client *client)
{
	const enum client_halt before = client_begin_tidying(client);
	uint64_t allocating = 0;
	uint64_t failed;

	FOR_EACH_NODE (mac_id, UINT64_MAX)
		if (master_is_allocation(&client->master.nodes[mac_id].request))
			allocating |= NODE_BIT(mac_id);
	/* A node that may yet answer an Allocate does not hold up the others. */
	failed = ~allocating & ~client_release(client, ~allocating, UINT8_MAX);
	client_await(client, allocating);
	failed |= allocating & ~client_release(client, allocating, UINT8_MAX);
	client_flush(client);
	client_end_tidying(client, before);
	return failed;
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

uint64_t client_request(struct client *client, uint64_t nodes, const struct master_request *request)
{
	return client_ask(client, client_connect(client, nodes), request);
}

uint64_t client_get(struct client *client, uint64_t nodes, struct attribute_path path)
{
	const struct master_request request = client_attribute_request(path, NULL);

	return client_request(client, nodes, &request);
}

uint64_t client_set(struct client *client, uint64_t nodes, struct attribute_path path,
                    const struct value *value)
{
	const struct master_request request = client_attribute_request(path, value);

	return client_request(client, nodes, &request);
}

static struct phrase request_text(const struct master_request *request)
{
	const struct attribute_path path = { request->class_id, request->instance,
		                             request->data.bytes[0] };

	return names_request_text(request->service, path);
}

struct phrase client_failure(const struct client *client, uint8_t mac_id)
{
	const struct master_node *node = &client->master.nodes[mac_id];
	const struct master_reply *reply = &node->reply;
	const struct phrase request = request_text(&node->request);

	switch (reply->outcome) {
	case MASTER_OK:
		return phrase_of("success");
	case MASTER_ERROR:
		return phrase_of("%s to %s",
		                 names_error_text(reply->general, reply->additional,
		                                  master_is_allocation(&node->request))
		                         .text,
		                 request.text);
	case MASTER_UNADDRESSABLE:
		return phrase_of("no way to %s: the class or instance is too large for the node's "
		                 "body format %zu/%zu",
		                 request.text, 8 * body_class_width(node->format),
		                 8 * body_instance_width(node->format));
	case MASTER_TOO_LONG:
		return phrase_of("a message that was too long for its receiver, during %s",
		                 request.text);
	default:
		return phrase_of("no answer to %s", request.text);
	}
}
