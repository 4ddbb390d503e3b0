/* The words for explicit messages. */
#include "cip/codes.h"
#include "devicenet-master/decode/decoder.h"
#include "devicenet-master/decode/labels.h"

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

static struct phrase data_text(const struct sheet *sheet, const struct traffic_event *event)
{
	const struct value value = value_of_bytes(event->data.next, event->data.left);

	return labels_value_text(sheet, event->path, &value);
}

static struct phrase bits_text(const struct cip_choice *names, uint8_t bits)
{
	return value_number_text(&(struct value_format){ .type = CIP_BYTE, .choices = names },
	                         bits);
}

struct phrase decoder_format_text(uint8_t byte)
{
	const uint8_t format = byte & TRAFFIC_FORMAT_BITS;

	if (format == TRAFFIC_PATH_FORMAT)
		return phrase_of("body format 4 (paths)");
	if (format > DN_BODY_16_8)
		return phrase_of("body format %u", format);
	return phrase_of("body format %zu/%zu", 8 * body_class_width(format),
	                 8 * body_instance_width(format));
}

static struct phrase describe_request(const struct sheet *sheet, const struct traffic_event *event)
{
	const struct cip_reader body = event->data;
	struct phrase text = labels_request_text(sheet, event->service, event->path);

	if (event->service == CIP_SET_ATTRIBUTE_SINGLE)
		phrase_add(&text, " = %s", data_text(sheet, event).text);
	else if (traffic_is_allocation(event->service, event->path) &&
	         event->service == DN_ALLOCATE && body.left == 1)
		phrase_add(&text, " for master %u", body.next[0]);
	else
		phrase_add(&text, "%s", rest_as_hex(body).text);
	return text;
}

static struct phrase describe_success(const struct sheet *sheet, const struct traffic_event *event)
{
	struct cip_reader body = event->data;

	if (traffic_is_allocation(event->service, event->path))
		return event->service == DN_RELEASE
		               ? phrase_of("released")
		               : phrase_of("allocated, %s",
		                           decoder_format_text(cip_read_u8(&body)).text);
	if (event->service == CIP_GET_ATTRIBUTE_SINGLE)
		return phrase_of("%s = %s", labels_path_text(sheet, event->path).text,
		                 data_text(sheet, event).text);
	if (event->service == CIP_SET_ATTRIBUTE_SINGLE && body.left > 0)
		return phrase_of("done, now %s", data_text(sheet, event).text);
	return phrase_of("done%s", rest_as_hex(body).text);
}

static struct phrase describe_error(const struct sheet *sheet, const struct traffic_event *event)
{
	struct cip_reader body = event->data;
	const uint8_t general = cip_read_u8(&body);
	const uint8_t additional = body.left ? cip_read_u8(&body) : CIP_NO_ADDITIONAL_STATUS;
	struct phrase text = names_error_text(general, additional,
	                                      traffic_is_allocation(event->service, event->path));

	if (body.overrun)
		return phrase_of("error response, too short");
	if (event->service)
		phrase_add(&text, " to %s",
		           labels_request_text(sheet, event->service, event->path).text);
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

static struct phrase describe_shutdown(struct cip_reader body)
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
	return phrase_of("shutdown by %s, code %s", names_object_text(class_id, instance).text,
	                 value_number_text(&format, code).text);
}

static struct phrase describe_unasked(const struct traffic_event *event)
{
	if (event->service == DN_HEARTBEAT)
		return describe_heartbeat(event->data);
	if (event->service == DN_SHUTDOWN)
		return describe_shutdown(event->data);
	return phrase_of("response to %s%s", names_service_text(event->service).text,
	                 rest_as_hex(event->data).text);
}

struct phrase decoder_message(const struct sheet *sheet, const struct traffic_event *event)
{
	switch (event->kind) {
	case TRAFFIC_REQUEST:
		return describe_request(sheet, event);
	case TRAFFIC_SHORT_REQUEST:
		return phrase_of("%s, too short", names_service_text(event->service).text);
	case TRAFFIC_SUCCESS:
		return describe_success(sheet, event);
	case TRAFFIC_ERROR:
		return describe_error(sheet, event);
	case TRAFFIC_UNASKED:
		return describe_unasked(event);
	default:
		return phrase_of("explicit message, too short");
	}
}
