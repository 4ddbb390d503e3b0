/* Reads whole explicit messages, and learns from them about a node. */
#include "cip/codes.h"
#include "devicenet-master/data/epath.h"
#include "devicenet-master/decode/traffic.h"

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

struct dialogue_format traffic_announced_format(uint8_t byte)
{
	const uint8_t format = byte & TRAFFIC_FORMAT_BITS;

	if (format == TRAFFIC_PATH_FORMAT)
		return (struct dialogue_format){ DN_BODY_16_16, .has_paths = true,
			                         .is_known = true };
	if (format > DN_BODY_16_8)
		return (struct dialogue_format){ .widths = DN_BODY_8_8 };
	return (struct dialogue_format){ format, .is_known = true };
}

/* Format 4: the path's length in 16-bit words, and the path. False leaves both as they were. */
static bool read_path(struct cip_reader *body, struct attribute_path *path)
{
	struct cip_reader rest = *body;
	const size_t size = 2 * (size_t)cip_read_u8(&rest);
	const struct value bytes = value_of_bytes(rest.next, size <= rest.left ? size : 0);

	if (!epath_decode_request(&bytes, path))
		return false;
	*body = (struct cip_reader){ rest.next + size, rest.left - size, false };
	return true;
}

/* For a log that starts after the Allocate: some requests have a fixed size behind their path. */
static void guess_format(struct dialogue_format *format, uint8_t service, struct cip_reader body)
{
	const bool to_devicenet = body.left > 0 && body.next[0] == CIP_CLASS_DEVICENET;
	struct attribute_path path;
	size_t path_size;

	format->has_paths = read_path(&body, &path);
	if (format->has_paths) {
		format->widths = DN_BODY_16_16;
		return;
	}
	if (service == CIP_GET_ATTRIBUTE_SINGLE || (service == DN_RELEASE && to_devicenet))
		path_size = body.left - 1;
	else if (service == DN_ALLOCATE && to_devicenet)
		path_size = body.left - 2;
	else
		return;
	format->is_guessed = true;
	if (path_size == 4)
		format->widths = DN_BODY_16_16;
	else if (path_size == 3)
		format->widths = body.next[2] == 0 ? DN_BODY_8_16 : DN_BODY_16_8;
	else
		format->widths = DN_BODY_8_8;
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

/* Returns false if the request is too short, or its path is none that we can read. */
static bool read_address(struct dialogue_format format, struct traffic_event *event)
{
	struct cip_reader *body = &event->data;
	struct attribute_path *path = &event->path;

	if (format.has_paths) {
		if (!read_path(body, path))
			return false;
	} else {
		path->class_id = (uint16_t)cip_read_uint(body, body_class_width(format.widths));
		path->instance = (uint16_t)cip_read_uint(body, body_instance_width(format.widths));
	}
	if (format.has_paths ? traffic_is_allocation(event->service, *path)
	                     : traffic_has_attribute(event->service, *path))
		path->attribute = cip_read_u8(body);
	return !body->overrun;
}

static void take_request(const struct traffic *traffic, struct dialogue *dialogue,
                         struct traffic_event *event, bool unconnected)
{
	struct dialogue_format *format = &dialogue->format;
	bool is_whole;

	if (!unconnected && !format->is_known) {
		guess_format(format, event->service, event->data);
		if (traffic->guess_from_sets && !format->is_guessed && !format->has_paths &&
		    event->service == CIP_SET_ATTRIBUTE_SINGLE)
			format->widths = guess_from_set(event->data);
	}
	is_whole = read_address(
		unconnected ? (struct dialogue_format){ .widths = DN_BODY_8_8 } : *format, event);
	event->kind = is_whole ? TRAFFIC_REQUEST : TRAFFIC_SHORT_REQUEST;
	dialogue->service = is_whole ? event->service : 0;
	dialogue->path = event->path;
}

static void learn_size(struct traffic_node *node, struct attribute_path path,
                       struct cip_reader body)
{
	const enum stream_kind kind = traffic_sized_stream(path);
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
static void learn_allocation(struct traffic_node *node, uint8_t choice)
{
	const uint8_t change = DN_CHOICE_COS | DN_CHOICE_CYCLIC;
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

static void learn_success(struct traffic_node *node, struct dialogue *dialogue,
                          struct cip_reader body)
{
	if (dialogue->service == CIP_GET_ATTRIBUTE_SINGLE)
		learn_size(node, dialogue->path, body);
	if (!traffic_is_allocation(dialogue->service, dialogue->path))
		return;
	if (dialogue->service == DN_RELEASE) {
		node->allocated &= (uint8_t)~dialogue->path.attribute;
		return;
	}
	learn_allocation(node, dialogue->path.attribute);
	/* The format is that of the predefined connection. An opened one keeps its own. */
	node->dialogues.predefined.format = traffic_announced_format(cip_read_u8(&body));
}

void traffic_take_unasked(struct traffic_node *node, struct traffic_event *event)
{
	const size_t shutdown_size = 6;

	event->kind = TRAFFIC_UNASKED;
	if (event->service == DN_SHUTDOWN && event->data.left >= shutdown_size)
		node->allocated = 0;
}

static void take_response(struct traffic_node *node, struct dialogue *dialogue,
                          struct traffic_event *event)
{
	if (event->service == CIP_ERROR_RESPONSE) {
		event->kind = TRAFFIC_ERROR;
	} else if (event->service == dialogue->service) {
		event->kind = TRAFFIC_SUCCESS;
		learn_success(node, dialogue, event->data);
	} else {
		traffic_take_unasked(node, event);
		return;
	}
	event->service = dialogue->service;
	event->path = dialogue->path;
	dialogue->service = 0;
}

void traffic_take_message(struct traffic *traffic, struct dialogue *dialogue,
                          struct traffic_event *event, bool unconnected)
{
	struct traffic_node *node = &traffic->nodes[event->mac_id];
	const struct attribute_path before = dialogue->path;
	const bool awaited = dialogue->service == CIP_GET_ATTRIBUTE_SINGLE;
	const uint8_t byte = cip_read_u8(&event->data);

	event->service = byte & (uint8_t)~CIP_RESPONSE;
	if (byte & CIP_RESPONSE)
		take_response(node, dialogue, event);
	else
		take_request(traffic, dialogue, event, unconnected);
	/* A client picks the format of an opened connection, so the node's own counts first. */
	node->format = node->dialogues.predefined.format.is_known
	                       ? node->dialogues.predefined.format.widths
	                       : dialogue->format.widths;
	if (event->kind == TRAFFIC_SUCCESS && awaited) {
		const struct value data = value_of_bytes(event->data.next, event->data.left);

		event->repeats = dialogue->has_answer && value_equal(&data, &dialogue->answer);
		dialogue->has_answer = true;
		dialogue->answer = data;
	} else {
		event->repeats = dialogue->has_answer && !awaited &&
		                 dialogue->service == CIP_GET_ATTRIBUTE_SINGLE &&
		                 names_same_path(before, dialogue->path);
		dialogue->has_answer = event->repeats;
	}
}
