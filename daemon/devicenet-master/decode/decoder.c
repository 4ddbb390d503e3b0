/* The words for single frames. */
#include "devicenet-master/decode/decoder.h"

#include <linux/can/error.h>

#include "devicenet-master/decode/labels.h"
#include "devicenet-master/logs/candump.h"

#define FIRST_INVALID_ID 0x7F0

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

static struct phrase describe_fragment(const struct traffic_event *event)
{
	static const char *const remarks[] = {
		[DN_FRAGMENT_STORED] = "",
		[DN_FRAGMENT_COMPLETES] = "",
		[DN_FRAGMENT_REPEATED] = " again",
		[DN_FRAGMENT_OVERFLOWS] = " of a message too long to decode",
		[DN_FRAGMENT_STRAY] = ", out of sequence",
	};
	struct cip_reader status = event->data;

	if (event->kind == TRAFFIC_FRAGMENT)
		return phrase_of("  fragment %u%s", event->count, remarks[event->result]);
	return phrase_of("  ack of fragment %u%s", event->count,
	                 cip_read_u8(&status) != DN_ACK_OK ? ": too much data" : "");
}

static struct phrase describe_other(const struct can_frame *frame)
{
	const uint16_t id = frame->can_id & CAN_SFF_MASK;
	const struct cip_reader data = { frame->data, frame->can_dlc, false };

	if (frame->can_id & CAN_ERR_FLAG)
		return describe_error(frame);
	if (frame->can_id & (CAN_EFF_FLAG | CAN_RTR_FLAG))
		return phrase_of("%s frame, not DeviceNet",
		                 frame->can_id & CAN_EFF_FLAG ? "extended" : "remote");
	if (id >= FIRST_INVALID_ID)
		return phrase_of("identifier not valid on DeviceNet");
	if (id >= TRAFFIC_GROUP4_FIRST_ID)
		return phrase_of("group 4: %s", decoder_group4(id, data).text);
	if (dn_is_group3(id))
		return addressed(true, dn_group3_mac_id(id),
		                 phrase_of("group 3 message %u, not valid", dn_group3_message(id)));
	return addressed(true, id & DN_MAX_MAC_ID, phrase_of("group 1 message %u", id >> 6U));
}

static struct phrase describe_event(struct decoder *decoder, const struct traffic_event *event)
{
	switch (event->kind) {
	case TRAFFIC_DUPLICATE_CHECK:
		return describe_duplicate_check(event->data);
	case TRAFFIC_FRAGMENT:
	case TRAFFIC_FRAGMENT_ACK:
		return describe_fragment(event);
	case TRAFFIC_IO:
	case TRAFFIC_IO_FRAGMENT:
		return decoder_io(decoder, event);
	case TRAFFIC_UCMM:
		return decoder_ucmm(event);
	default:
		return decoder_message(sheet_match_sheet(&decoder->match, event->mac_id), event);
	}
}

struct phrase decoder_describe(struct decoder *decoder, const struct can_frame *frame)
{
	const struct traffic_event event = traffic_take(&decoder->traffic, frame);
	struct phrase words;

	if (event.kind == TRAFFIC_OTHER)
		return describe_other(frame);
	sheet_match_learn(&decoder->match, &event);
	if (event.repeats && decoder->hide_repeats)
		return (struct phrase){ 0 };
	words = describe_event(decoder, &event);
	/* Through UCMM, a node has several clients. */
	if (event.through_ucmm || event.kind == TRAFFIC_UCMM)
		phrase_add(&words, " [client %u]", event.client & DN_HEADER_MAC_ID);
	return addressed(event.from, event.mac_id, words);
}

void decoder_print(struct decoder *decoder, FILE *out, const char *time,
                   const struct can_frame *frame)
{
	const struct phrase words = decoder_describe(decoder, frame);

	if (words.length == 0)
		return;
	fprintf(out, "%s%s%-20s  ", time, *time ? "  " : "", candump_text(frame).text);
	labels_print(out, &words);
}
