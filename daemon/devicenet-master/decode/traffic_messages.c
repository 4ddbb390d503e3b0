/* Reads whole explicit messages, and learns from them about a node. */
#include "cip/codes.h"
#include "devicenet-master/decode/traffic.h"

#define NO_CLIENT 0xFF

bool traffic_is_allocation(uint8_t service, struct attribute_path path)
{
	return path.class_id == CIP_CLASS_DEVICENET &&
	       (service == DN_ALLOCATE || service == DN_RELEASE);
}

bool traffic_has_attribute(uint8_t service, struct attribute_path path)
{
	return service == CIP_GET_ATTRIBUTE_SINGLE || service == CIP_SET_ATTRIBUTE_SINGLE ||
	       traffic_is_allocation(service, path);
}

enum stream_kind traffic_sized_stream(struct attribute_path path)
{
	if (path.class_id != CIP_CLASS_CONNECTION)
		return STREAM_KINDS;
	if (path.attribute == ATTRIBUTE_CONSUMED_SIZE && path.instance == DN_INSTANCE_POLL)
		return STREAM_OUTPUTS;
	if (path.attribute != ATTRIBUTE_PRODUCED_SIZE)
		return STREAM_KINDS;
	switch (path.instance) {
	case DN_INSTANCE_POLL:
		return STREAM_POLL_RESPONSE;
	case DN_INSTANCE_STROBE:
		return STREAM_STROBE_RESPONSE;
	case DN_INSTANCE_CHANGE:
		return STREAM_CHANGE_DATA;
	default:
		return STREAM_KINDS;
	}
}

static void learn_format(struct traffic_node *node, struct cip_reader body)
{
	const uint8_t format = cip_read_u8(&body) & TRAFFIC_FORMAT_BITS;

	node->format_known = format < BODY_FORMATS;
	node->format = node->format_known ? format : DN_BODY_8_8;
}

/* For a log that starts after the Allocate: some requests have a fixed size behind their path. */
static void guess_format(struct traffic_node *node, uint8_t service, struct cip_reader body)
{
	const bool to_devicenet = body.left > 0 && body.next[0] == CIP_CLASS_DEVICENET;
	size_t path_size;

	if (service == CIP_GET_ATTRIBUTE_SINGLE || (service == DN_RELEASE && to_devicenet))
		path_size = body.left - 1;
	else if (service == DN_ALLOCATE && to_devicenet)
		path_size = body.left - 2;
	else
		return;
	node->format_guessed = true;
	if (path_size == 4)
		node->format = DN_BODY_16_16;
	else if (path_size == 3)
		node->format = body.next[2] == 0 ? DN_BODY_8_16 : DN_BODY_16_8;
	else
		node->format = DN_BODY_8_8;
}

/* Sets of instance 0 are rare, and attribute 0 does not exist. So a zero there is a high byte. */
static enum dn_body_format guess_from_set(struct cip_reader body)
{
	bool wide_class, wide_instance;

	cip_read_u8(&body);
	wide_class = cip_read_u8(&body) == 0 && body.left > 2;
	if (wide_class)
		cip_read_u8(&body);
	wide_instance = cip_read_u8(&body) == 0 && body.left > 1;
	if (wide_class)
		return wide_instance ? DN_BODY_16_16 : DN_BODY_16_8;
	return wide_instance ? DN_BODY_8_16 : DN_BODY_8_8;
}

static void take_request(struct traffic *traffic, struct traffic_event *event, bool unconnected)
{
	struct traffic_node *node = &traffic->nodes[event->mac_id];
	struct cip_reader *body = &event->data;
	enum dn_body_format format;

	if (!unconnected && !node->format_known) {
		guess_format(node, event->service, *body);
		if (traffic->guess_from_sets && !node->format_guessed &&
		    event->service == CIP_SET_ATTRIBUTE_SINGLE)
			node->format = guess_from_set(*body);
	}
	format = unconnected ? DN_BODY_8_8 : node->format;
	event->path.class_id = (uint16_t)cip_read_uint(body, body_class_width(format));
	event->path.instance = (uint16_t)cip_read_uint(body, body_instance_width(format));
	if (traffic_has_attribute(event->service, event->path))
		event->path.attribute = cip_read_u8(body);
	event->kind = body->overrun ? TRAFFIC_SHORT_REQUEST : TRAFFIC_REQUEST;
	node->service = body->overrun ? 0 : event->service;
	node->path = event->path;
}

static void learn_size(struct traffic_node *node, struct cip_reader body)
{
	const enum stream_kind kind = traffic_sized_stream(node->path);
	const uint16_t size = cip_read_u16(&body);

	/* A strobe response never comes in fragments. */
	if (kind != STREAM_KINDS && kind != STREAM_STROBE_RESPONSE && !body.overrun)
		node->streams[kind].framing =
			size > DN_FRAME_DATA ? FRAMING_FRAGMENTS : FRAMING_WHOLE;
}

/*
 * Forget the old connection: the new one's size may differ, and its first message must not be
 * hidden as a repeat.
 */
static void learn_allocation(struct traffic_node *node)
{
	const uint8_t change = DN_CHOICE_COS | DN_CHOICE_CYCLIC;
	const uint8_t choice = node->path.attribute;
	const struct traffic_stream fresh = { 0 };

	if (choice & DN_CHOICE_POLL || (choice & change && !(node->allocated & DN_CHOICE_POLL)))
		node->streams[STREAM_OUTPUTS] = node->streams[STREAM_POLL_RESPONSE] = fresh;
	if (choice & change) {
		node->streams[STREAM_CHANGE_DATA] = node->streams[STREAM_CHANGE_ACK] = fresh;
		node->allocated &= (uint8_t)~change;
	}
	if (choice & DN_CHOICE_STROBE)
		node->streams[STREAM_STROBE_RESPONSE] =
			(struct traffic_stream){ .framing = FRAMING_WHOLE };
	node->allocated |= choice;
}

static void learn_success(struct traffic_node *node, struct cip_reader body)
{
	if (node->service == CIP_GET_ATTRIBUTE_SINGLE)
		learn_size(node, body);
	if (!traffic_is_allocation(node->service, node->path))
		return;
	if (node->service == DN_RELEASE) {
		node->allocated &= (uint8_t)~node->path.attribute;
		return;
	}
	learn_allocation(node);
	learn_format(node, body);
}

static void take_response(struct traffic_node *node, struct traffic_event *event)
{
	const size_t shutdown_size = 6;

	if (event->service == CIP_ERROR_RESPONSE) {
		event->kind = TRAFFIC_ERROR;
	} else if (event->service == node->service) {
		event->kind = TRAFFIC_SUCCESS;
		learn_success(node, event->data);
	} else {
		event->kind = TRAFFIC_UNASKED;
		if (event->service == DN_SHUTDOWN && event->data.left >= shutdown_size)
			node->allocated = 0;
		return;
	}
	event->service = node->service;
	event->path = node->path;
	node->service = 0;
}

void traffic_take_message(struct traffic *traffic, struct traffic_event *event, bool unconnected)
{
	struct traffic_node *node = &traffic->nodes[event->mac_id];
	const struct attribute_path before = node->path;
	const bool awaited = node->service == CIP_GET_ATTRIBUTE_SINGLE;
	const uint8_t byte = cip_read_u8(&event->data);

	event->service = byte & (uint8_t)~CIP_RESPONSE;
	if (byte & CIP_RESPONSE)
		take_response(node, event);
	else
		take_request(traffic, event, unconnected);
	if (event->kind == TRAFFIC_SUCCESS && awaited) {
		const struct value data = value_of_bytes(event->data.next, event->data.left);

		event->repeats = node->has_answer && value_equal(&data, &node->answer);
		node->has_answer = true;
		node->answer = data;
	} else {
		event->repeats = node->has_answer && !awaited &&
		                 node->service == CIP_GET_ATTRIBUTE_SINGLE &&
		                 names_same_path(before, node->path);
		node->has_answer = event->repeats;
	}
}

void traffic_take_ucmm(struct traffic *traffic, struct traffic_event *event)
{
	struct traffic_node *node = &traffic->nodes[event->mac_id];
	const uint8_t byte = cip_read_u8(&event->data);
	const bool opened = byte == (TRAFFIC_UCMM_OPEN | CIP_RESPONSE) && event->data.left == 4;

	event->kind = TRAFFIC_UCMM;
	event->service = byte;
	event->client = NO_CLIENT;
	if (opened) {
		learn_format(node, event->data);
	} else if (byte & CIP_RESPONSE && byte != (TRAFFIC_UCMM_CLOSE | CIP_RESPONSE)) {
		event->service = byte & (uint8_t)~CIP_RESPONSE;
		take_response(node, event);
	}
}
