/* The words for the messages that open and close explicit connections. */
#include "cip/codes.h"
#include "devicenet-master/decode/decoder.h"

static const struct cip_choice groups[] = {
	{ DN_SELECT_GROUP_1, "group 1" },
	{ DN_SELECT_GROUP_2, "group 2" },
	{ DN_SELECT_GROUP_3, "group 3" },
	{ 0x0F, "only a ping" },
	{ 0 },
};

static struct phrase describe_open(struct cip_reader fields)
{
	struct phrase text =
		phrase_of("UCMM open, %s", decoder_format_text(cip_read_u8(&fields)).text);
	const uint8_t asked = cip_read_u8(&fields);
	const int select = asked >> 4;
	const char *group = names_find(groups, select);

	phrase_add(&text, ", %s", group ? group : "a reserved group");
	/* In group 2, the server picks both message IDs. */
	if (select == DN_SELECT_GROUP_1 || select == DN_SELECT_GROUP_3)
		phrase_add(&text, " message %u", asked & 0x0FU);
	return text;
}

static struct phrase describe_opened(struct cip_reader fields)
{
	const struct phrase format = decoder_format_text(cip_read_u8(&fields));
	const uint8_t granted = cip_read_u8(&fields);

	return phrase_of("UCMM opened connection/%u, %s, answers with message %u",
	                 cip_read_u16(&fields), format.text, granted & 0x0FU);
}

static struct phrase describe_refusal(struct cip_reader fields, uint8_t asked)
{
	const uint8_t general = cip_read_u8(&fields);
	const uint8_t additional = fields.left ? cip_read_u8(&fields) : CIP_NO_ADDITIONAL_STATUS;
	const char *cause = names_open_refusal(general, additional);
	struct phrase text = names_error_text(general, additional, false);

	phrase_add(&text, " to UCMM %s",
	           asked == DN_OPEN    ? "open"
	           : asked == DN_CLOSE ? "close"
	                               : "request");
	if (asked == DN_OPEN && cause)
		phrase_add(&text, ": %s", cause);
	return text;
}

struct phrase decoder_ucmm(const struct traffic_event *event)
{
	struct cip_reader fields = event->data;
	const uint8_t service = event->service;
	struct phrase text;

	if (service == DN_OPEN && fields.left == 2)
		text = describe_open(fields);
	else if (service == (DN_OPEN | CIP_RESPONSE) && fields.left == 4)
		text = describe_opened(fields);
	else if (service == DN_CLOSE && fields.left == 2)
		text = phrase_of("UCMM close connection/%u", cip_read_u16(&fields));
	else if (service == (DN_CLOSE | CIP_RESPONSE) && fields.left == 0)
		text = phrase_of("UCMM closed");
	else if (service == (CIP_ERROR_RESPONSE | CIP_RESPONSE) && fields.left > 0)
		text = describe_refusal(fields, event->ucmm_service);
	else
		text = phrase_of("UCMM message that is no valid open or close, service 0x%02X: %s",
		                 service, phrase_hex(fields.next, fields.left).text);
	return text;
}
