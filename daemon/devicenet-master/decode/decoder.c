/* Sorts frames by their identifiers, and joins the fragments of explicit messages. */
#include "devicenet-master/decode/decoder.h"

#include <linux/can/error.h>

#include "cip/codes.h"
#include "devicenet-master/decode/candump.h"

#define GROUP3_FIRST_ID 0x600
#define GROUP4_FIRST_ID 0x7C0
#define FIRST_INVALID_ID 0x7F0
#define UCMM_RESPONSE 5 /* a message ID; the request has ID 6 */

static const struct cip_choice error_classes[] = {
	{ CAN_ERR_TX_TIMEOUT, "transmit timeout" },
	{ CAN_ERR_LOSTARB, "arbitration lost" },
	{ CAN_ERR_CRTL, "controller problem" },
	{ CAN_ERR_PROT, "protocol violation" },
	{ CAN_ERR_TRX, "transceiver fault" },
	{ CAN_ERR_ACK, "nobody acknowledges" },
	{ CAN_ERR_BUSOFF, "bus-off" },
	{ CAN_ERR_BUSERROR, "bus error" },
	{ CAN_ERR_RESTARTED, "controller restarted" },
	{ 0 },
};

static const struct cip_choice controller_problems[] = {
	{ CAN_ERR_CRTL_RX_OVERFLOW | CAN_ERR_CRTL_TX_OVERFLOW, "buffer overflow" },
	{ CAN_ERR_CRTL_RX_WARNING | CAN_ERR_CRTL_TX_WARNING, "error warning" },
	{ CAN_ERR_CRTL_RX_PASSIVE | CAN_ERR_CRTL_TX_PASSIVE, "error passive" },
	{ CAN_ERR_CRTL_ACTIVE, "error active again" },
	{ 0 },
};

static const struct cip_choice offline_messages[] = {
	{ 0x7EC, "communication-faulted response" },
	{ 0x7ED, "communication-faulted request" },
	{ 0x7EE, "offline ownership response" },
	{ 0x7EF, "offline ownership request" },
	{ 0 },
};

static void add_flags(struct phrase *text, const struct cip_choice *flags, uint32_t set)
{
	for (; flags->text; flags++)
		if (set & (uint32_t)flags->value)
			phrase_add(text, ", %s", flags->text);
}

static struct phrase describe_error(const struct can_frame *frame)
{
	struct phrase text = phrase_of("error frame");

	add_flags(&text, error_classes, frame->can_id);
	if (frame->can_id & CAN_ERR_CRTL)
		add_flags(&text, controller_problems, frame->data[1]);
	return text;
}

static struct phrase addressed(bool from, unsigned mac_id, struct phrase words)
{
	if (words.length == 0)
		return words;
	return phrase_of("%4s %2u: %s", from ? "from" : "to", mac_id, words.text);
}

static struct phrase describe_duplicate_check(struct cip_reader data)
{
	const uint8_t port = cip_read_u8(&data);
	const uint16_t vendor = cip_read_u16(&data);
	const uint32_t serial = cip_read_uint(&data, 4);

	if (cip_read_end(&data) != CIP_OK)
		return phrase_of("duplicate MAC message of the wrong size");
	return phrase_of("duplicate MAC %s, vendor %u, serial 0x%08X",
	                 port & DN_DUPLICATE_MAC_RESPONSE ? "response (address in use)" : "check",
	                 vendor, serial);
}

/* Returns true with the whole message in `data`, or false with the frame's description. */
static bool take_message(struct decoder_fragments *fragments, struct cip_reader *data,
                         struct phrase *text)
{
	const uint8_t header = cip_read_u8(data);
	unsigned count;

	if (data->left == 0) {
		*text = phrase_of("explicit message, too short");
		return false;
	}
	if (!(header & DN_HEADER_FRAGMENTED))
		return true;
	count = data->next[0] & DN_FRAGMENT_COUNT;
	if ((data->next[0] & DN_FRAGMENT_TYPE) == DN_FRAGMENT_ACK) {
		const bool refused = data->left > 1 && data->next[1] != DN_ACK_OK;

		*text = phrase_of("  ack of fragment %u%s", count,
		                  refused ? ": too much data" : "");
		return false;
	}
	*text = phrase_of("  fragment %u", count);
	switch (dn_reassemble(&fragments->reassembly, fragments->bytes, sizeof(fragments->bytes),
	                      *data)) {
	case DN_FRAGMENT_COMPLETES:
		*data = (struct cip_reader){ fragments->bytes, fragments->reassembly.size, false };
		return data->left > 0;
	case DN_FRAGMENT_REPEATED:
		phrase_add(text, " again");
		break;
	case DN_FRAGMENT_OVERFLOWS:
		phrase_add(text, " of a message too long to decode");
		break;
	case DN_FRAGMENT_STRAY:
		phrase_add(text, ", out of sequence");
		break;
	case DN_FRAGMENT_STORED:
		break;
	}
	return false;
}

static struct phrase describe_io(struct decoder *decoder, bool from, unsigned mac_id,
                                 enum decoder_stream_kind kind, struct cip_reader data)
{
	return addressed(from, mac_id,
	                 decoder_io(&decoder->nodes[mac_id], kind, data, decoder->hide_repeats));
}

static struct phrase describe_group1(struct decoder *decoder, uint16_t id, struct cip_reader data)
{
	const unsigned mac_id = id & DN_MAX_MAC_ID;

	switch (id >> 6) {
	case DN_MSG_MULTICAST_RESPONSE:
		return describe_io(decoder, true, mac_id, STREAM_MULTICAST_RESPONSE, data);
	case DN_MSG_CHANGE_DATA:
		return describe_io(decoder, true, mac_id, STREAM_CHANGE_DATA, data);
	case DN_MSG_STROBE_RESPONSE:
		return describe_io(decoder, true, mac_id, STREAM_STROBE_RESPONSE, data);
	case DN_MSG_POLL_RESPONSE:
		return describe_io(decoder, true, mac_id, STREAM_POLL_RESPONSE, data);
	default:
		return addressed(true, mac_id, phrase_of("group 1 message %u", id >> 6U));
	}
}

static struct phrase describe_group2(struct decoder *decoder, uint16_t id, struct cip_reader data)
{
	const uint8_t mac_id = dn_group2_mac_id(id);
	const enum dn_group2_message message = dn_group2_message(id);
	const bool from = message == DN_MSG_EXPLICIT_RESPONSE;
	struct decoder_node *node = &decoder->nodes[mac_id];
	struct phrase text;

	switch (message) {
	case DN_MSG_STROBE_COMMAND:
		return describe_io(decoder, true, mac_id, STREAM_STROBE_COMMAND, data);
	case DN_MSG_MULTICAST_COMMAND:
		return describe_io(decoder, false, mac_id, STREAM_MULTICAST_COMMAND, data);
	case DN_MSG_CHANGE_ACK:
		return describe_io(decoder, false, mac_id, STREAM_CHANGE_ACK, data);
	case DN_MSG_POLL_COMMAND:
		return describe_io(decoder, false, mac_id, STREAM_OUTPUTS, data);
	case DN_MSG_DUPLICATE_MAC:
		return addressed(true, mac_id, describe_duplicate_check(data));
	default:
		if (take_message(from ? &node->from : &node->to, &data, &text))
			text = decoder_message(node, data, message == DN_MSG_UNCONNECTED_REQUEST,
			                       decoder->hide_repeats);
		return addressed(from, mac_id, text);
	}
}

/*
 * The identifier names the sender, and the header names the receiver. The service's response bit
 * says which of them is the server.
 */
static struct phrase describe_group3(struct decoder *decoder, uint16_t id, struct cip_reader data)
{
	const unsigned sender = id & DN_MAX_MAC_ID;
	const unsigned receiver = data.left ? data.next[0] & DN_HEADER_MAC_ID : 0;
	struct phrase text;
	unsigned server;
	bool from;

	if (!take_message(&decoder->nodes[sender].from, &data, &text)) {
		from = !decoder->nodes[receiver].format_known;
		return addressed(from, from ? sender : receiver, text);
	}
	from = data.next[0] & CIP_RESPONSE;
	server = from ? sender : receiver;
	if ((id >> 6 & 7) >= UCMM_RESPONSE)
		return addressed(from, server, decoder_ucmm(&decoder->nodes[server], data));
	return addressed(
		from, server,
		decoder_message(&decoder->nodes[server], data, false, decoder->hide_repeats));
}

struct phrase decoder_describe(struct decoder *decoder, const struct can_frame *frame)
{
	const struct cip_reader data = { .next = frame->data, .left = frame->len };
	const uint16_t id = frame->can_id & CAN_SFF_MASK;
	const char *offline = names_find(offline_messages, id);

	if (frame->can_id & CAN_ERR_FLAG)
		return describe_error(frame);
	if (frame->can_id & (CAN_EFF_FLAG | CAN_RTR_FLAG))
		return phrase_of("%s frame, not DeviceNet",
		                 frame->can_id & CAN_EFF_FLAG ? "extended" : "remote");
	if (id >= FIRST_INVALID_ID)
		return phrase_of("identifier not valid on DeviceNet");
	if (id >= GROUP4_FIRST_ID)
		return phrase_of("group 4: %s", offline ? offline : "reserved");
	if (id >= GROUP3_FIRST_ID)
		return describe_group3(decoder, id, data);
	if (dn_is_group2(id))
		return describe_group2(decoder, id, data);
	return describe_group1(decoder, id, data);
}

void decoder_print(struct decoder *decoder, FILE *out, const char *time,
                   const struct can_frame *frame)
{
	const struct phrase words = decoder_describe(decoder, frame);

	if (words.length > 0)
		fprintf(out, "%s%s%-20s  %s\n", time, *time ? "  " : "", candump_text(frame).text,
		        words.text);
}
