/* The words for explicit messages, and what they teach about a node. */
#include "cip/codes.h"
#include "devicenet-master/decode/decoder.h"

#define UCMM_OPEN 0x4B
#define UCMM_CLOSE 0x4C

static const struct cip_choice heartbeat_bits[] = {
	{ 0, "device fault" },
	{ 1, "user fault" },
	{ 2, "system fault" },
	{ 0 },
};

static struct phrase rest_as_hex(struct cip_reader body)
{
	return body.left ? phrase_of(": %s", phrase_hex(body.next, body.left).text)
	                 : (struct phrase){ 0 };
}

static struct phrase rest_as_value(struct attribute_path path, struct cip_reader body)
{
	const struct value_format format = names_format(path);
	const struct value value = value_of_bytes(body.next, body.left);

	return value_text(&format, &value);
}

static struct phrase bits_text(const struct cip_choice *names, uint8_t bits)
{
	return value_number_text(&(struct value_format){ .type = CIP_BYTE, .choices = names },
	                         bits);
}

static struct phrase format_text(uint8_t format)
{
	if (format >= BODY_FORMATS)
		return phrase_of("body format %u", format);
	return phrase_of("body format %zu/%zu", 8 * body_class_width(format),
	                 8 * body_instance_width(format));
}

static struct phrase learn_format(struct decoder_node *node, uint8_t byte)
{
	const uint8_t format = byte & 0x0F;

	node->format_known = format < BODY_FORMATS;
	node->format = node->format_known ? format : DN_BODY_8_8;
	return format_text(format);
}

/* For a log that starts after the Allocate: some requests have a fixed size behind their path. */
static void guess_format(struct decoder_node *node, uint8_t service, struct cip_reader body)
{
	const bool to_devicenet = body.left > 0 && body.next[0] == CIP_CLASS_DEVICENET;
	size_t path_size;

	if (service == CIP_GET_ATTRIBUTE_SINGLE || (service == DN_RELEASE && to_devicenet))
		path_size = body.left - 1;
	else if (service == DN_ALLOCATE && to_devicenet)
		path_size = body.left - 2;
	else
		return;
	if (path_size == 4)
		node->format = DN_BODY_16_16;
	else if (path_size == 3)
		node->format = body.next[2] == 0 ? DN_BODY_8_16 : DN_BODY_16_8;
	else
		node->format = DN_BODY_8_8;
}

static bool is_allocation(const struct decoder_node *node)
{
	return node->path.class_id == CIP_CLASS_DEVICENET &&
	       (node->service == DN_ALLOCATE || node->service == DN_RELEASE);
}

static bool is_single(const struct decoder_node *node)
{
	return node->service == CIP_GET_ATTRIBUTE_SINGLE ||
	       node->service == CIP_SET_ATTRIBUTE_SINGLE;
}

static struct phrase describe_request(struct decoder_node *node, uint8_t service,
                                      struct cip_reader body, bool unconnected)
{
	enum dn_body_format format;
	struct phrase text;

	if (!unconnected && !node->format_known)
		guess_format(node, service, body);
	format = unconnected ? DN_BODY_8_8 : node->format;
	node->service = service;
	node->path.class_id = (uint16_t)cip_read_uint(&body, body_class_width(format));
	node->path.instance = (uint16_t)cip_read_uint(&body, body_instance_width(format));
	node->path.attribute = is_single(node) || is_allocation(node) ? cip_read_u8(&body) : 0;
	if (body.overrun) {
		node->service = 0;
		return phrase_of("%s, too short", names_service_text(service).text);
	}
	text = names_request_text(node->service, node->path);
	if (service == CIP_SET_ATTRIBUTE_SINGLE)
		phrase_add(&text, " = %s", rest_as_value(node->path, body).text);
	else if (is_allocation(node) && service == DN_ALLOCATE && body.left == 1)
		phrase_add(&text, " for master %u", body.next[0]);
	else
		phrase_add(&text, "%s", rest_as_hex(body).text);
	return text;
}

static void learn_size(struct decoder_node *node, struct cip_reader body)
{
	const struct attribute_path path = node->path;
	const uint16_t size = cip_read_u16(&body);
	enum decoder_stream_kind kind;

	if (path.class_id != CIP_CLASS_CONNECTION || body.overrun)
		return;
	if (path.attribute == ATTRIBUTE_CONSUMED_SIZE && path.instance == DN_INSTANCE_POLL)
		kind = STREAM_OUTPUTS;
	else if (path.attribute == ATTRIBUTE_PRODUCED_SIZE && path.instance == DN_INSTANCE_POLL)
		kind = STREAM_POLL_RESPONSE;
	else if (path.attribute == ATTRIBUTE_PRODUCED_SIZE && path.instance == DN_INSTANCE_CHANGE)
		kind = STREAM_CHANGE_DATA;
	else
		return;
	node->streams[kind].framing = size > DN_FRAME_DATA ? FRAMING_FRAGMENTS : FRAMING_WHOLE;
}

/*
 * Forget the old connection: the new one's size may differ, and its first message must not be
 * hidden as a repeat.
 */
static void learn_allocation(struct decoder_node *node)
{
	const uint8_t change = DN_CHOICE_COS | DN_CHOICE_CYCLIC;
	const uint8_t choice = node->path.attribute;
	const struct decoder_stream fresh = { 0 };

	if (choice & DN_CHOICE_POLL || (choice & change && !(node->allocated & DN_CHOICE_POLL)))
		node->streams[STREAM_OUTPUTS] = node->streams[STREAM_POLL_RESPONSE] = fresh;
	if (choice & change) {
		node->streams[STREAM_CHANGE_DATA] = node->streams[STREAM_CHANGE_ACK] = fresh;
		node->allocated &= (uint8_t)~change;
	}
	if (choice & DN_CHOICE_STROBE)
		node->streams[STREAM_STROBE_RESPONSE] =
			(struct decoder_stream){ .framing = FRAMING_WHOLE };
	node->allocated |= choice;
}

static struct phrase describe_success(struct decoder_node *node, struct cip_reader body)
{
	if (is_allocation(node) && node->service == DN_ALLOCATE) {
		learn_allocation(node);
		return phrase_of("allocated, %s", learn_format(node, cip_read_u8(&body)).text);
	}
	if (is_allocation(node)) {
		node->allocated &= (uint8_t)~node->path.attribute;
		return phrase_of("released");
	}
	if (node->service == CIP_GET_ATTRIBUTE_SINGLE) {
		learn_size(node, body);
		return phrase_of("%s = %s", names_path_text(node->path).text,
		                 rest_as_value(node->path, body).text);
	}
	if (node->service == CIP_SET_ATTRIBUTE_SINGLE && body.left > 0)
		return phrase_of("done, now %s", rest_as_value(node->path, body).text);
	return phrase_of("done%s", rest_as_hex(body).text);
}

static struct phrase describe_error(const struct decoder_node *node, struct cip_reader body)
{
	const uint8_t general = cip_read_u8(&body);
	const uint8_t additional = body.left ? cip_read_u8(&body) : CIP_NO_ADDITIONAL_STATUS;
	struct phrase text = names_error_text(general, additional, is_allocation(node));

	if (body.overrun)
		return phrase_of("error response, too short");
	if (node->service)
		phrase_add(&text, " to %s", names_request_text(node->service, node->path).text);
	return text;
}

static struct phrase describe_heartbeat(struct cip_reader body)
{
	const struct value_format states =
		names_format((struct attribute_path){ CIP_CLASS_IDENTITY, 1, ATTRIBUTE_STATE });
	const uint16_t instance = cip_read_u16(&body);
	const uint8_t state = cip_read_u8(&body);
	const uint8_t flags = cip_read_u8(&body);
	const uint16_t consistency = cip_read_u16(&body);

	if (body.overrun)
		return phrase_of("heartbeat, too short");
	return phrase_of("heartbeat of identity/%u, state %s, flags %s, consistency value 0x%04X",
	                 instance, value_number_text(&states, state).text,
	                 bits_text(heartbeat_bits, flags).text, consistency);
}

static struct phrase describe_shutdown(struct decoder_node *node, struct cip_reader body)
{
	static const struct cip_choice codes[] = {
		{ 4, "remote reset" },
		{ 5, "internal fault" },
		{ 0 },
	};
	const struct value_format format = { .type = CIP_UINT, .choices = codes };
	const uint16_t class_id = cip_read_u16(&body);
	const uint16_t instance = cip_read_u16(&body);
	const uint16_t code = cip_read_u16(&body);

	if (body.overrun)
		return phrase_of("shutdown, too short");
	node->allocated = 0;
	return phrase_of("shutdown by %s, code %s", names_object_text(class_id, instance).text,
	                 value_number_text(&format, code).text);
}

static struct phrase describe(struct decoder_node *node, struct cip_reader body, bool unconnected)
{
	const uint8_t byte = cip_read_u8(&body);
	const uint8_t service = byte & (uint8_t)~CIP_RESPONSE;
	struct phrase text;

	if (!(byte & CIP_RESPONSE))
		return describe_request(node, service, body, unconnected);
	if (service == CIP_ERROR_RESPONSE)
		text = describe_error(node, body);
	else if (service == node->service)
		text = describe_success(node, body);
	else if (service == DN_HEARTBEAT)
		return describe_heartbeat(body);
	else if (service == DN_SHUTDOWN)
		return describe_shutdown(node, body);
	else
		return phrase_of("response to %s%s", names_service_text(service).text,
		                 rest_as_hex(body).text);
	node->service = 0;
	return text;
}

struct phrase decoder_message(struct decoder_node *node, struct cip_reader body, bool unconnected,
                              bool hide_repeats)
{
	const struct attribute_path before = node->path;
	const bool awaited = node->service == CIP_GET_ATTRIBUTE_SINGLE;
	const uint8_t service = body.next[0];
	const struct value data = value_of_bytes(body.next + 1, body.left - 1);
	const struct phrase text = describe(node, body, unconnected);
	bool repeats = false;

	if (service == (CIP_GET_ATTRIBUTE_SINGLE | CIP_RESPONSE) && awaited) {
		repeats = node->has_answer && value_equal(&data, &node->answer);
		node->has_answer = true;
		node->answer = data;
	} else {
		repeats = node->has_answer && !awaited &&
		          node->service == CIP_GET_ATTRIBUTE_SINGLE &&
		          before.class_id == node->path.class_id &&
		          before.instance == node->path.instance &&
		          before.attribute == node->path.attribute;
		node->has_answer = repeats;
	}
	return repeats && hide_repeats ? (struct phrase){ 0 } : text;
}

struct phrase decoder_ucmm(struct decoder_node *node, struct cip_reader body)
{
	struct cip_reader fields = body;
	const uint8_t service = cip_read_u8(&fields);
	const size_t size = fields.left;

	if (service == UCMM_OPEN && size == 2)
		return phrase_of("UCMM open, %s", format_text(fields.next[0] & 0x0F).text);
	if (service == (UCMM_OPEN | CIP_RESPONSE) && size == 4) {
		const struct phrase format = learn_format(node, cip_read_u8(&fields));

		cip_read_u8(&fields); /* the message ids */
		return phrase_of("UCMM opened connection/%u, %s", cip_read_u16(&fields),
		                 format.text);
	}
	if (service == UCMM_CLOSE && size == 2)
		return phrase_of("UCMM close connection/%u", cip_read_u16(&fields));
	if (service == (UCMM_CLOSE | CIP_RESPONSE))
		return phrase_of("UCMM closed");
	if (service & CIP_RESPONSE)
		return describe(node, body, false);
	return phrase_of("UCMM %s%s", names_service_text(service).text, rest_as_hex(fields).text);
}
