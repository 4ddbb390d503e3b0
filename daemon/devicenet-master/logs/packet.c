#include "devicenet-master/logs/packet.h"

#include <endian.h>
#include <linux/if_ether.h>
#include <linux/if_packet.h>
#include <pcap/dlt.h>
#include <stdio.h>
#include <string.h>

#define COOKED_ADDRESS_SIZE 8
#define FD_MARK 0x04 /* CANFD_FDF, which older kernel headers lack */
#define FD_FLAGS (CANFD_BRS | CANFD_ESI | FD_MARK)

/* Wireshark writes a log that it has converted as tags, and the frame behind them. */
enum tag {
	TAG_END = 0,
	TAG_PROTOCOL_NAME = 12,
};

/* What stands before the frame. */
struct envelope {
	uint32_t protocol; /* ETH_P_CAN, ETH_P_CANFD, or something that is not CAN */
	uint32_t interface;
	bool is_big_endian, is_outgoing;
};

bool packet_link_has_can(int type)
{
	return type == DLT_CAN_SOCKETCAN || type == DLT_LINUX_SLL || type == DLT_LINUX_SLL2 ||
	       type == DLT_WIRESHARK_UPPER_PDU;
}

static uint32_t read_big(struct cip_reader *packet, size_t width)
{
	uint32_t number = 0;

	while (width-- > 0)
		number = number << 8 | cip_read_u8(packet);
	return number;
}

static void skip(struct cip_reader *packet, size_t count)
{
	while (count-- > 0 && !packet->overrun)
		cip_read_u8(packet);
}

static bool is_name(struct cip_reader packet, size_t size, const char *name)
{
	return size <= packet.left && strnlen((const char *)packet.next, size) == strlen(name) &&
	       memcmp(packet.next, name, strlen(name)) == 0;
}

static void read_tags(struct cip_reader *packet, struct envelope *envelope)
{
	uint32_t tag;

	do {
		size_t size;

		tag = read_big(packet, 2);
		size = read_big(packet, 2);
		if (tag == TAG_PROTOCOL_NAME && is_name(*packet, size, "can-bigendian")) {
			envelope->protocol = ETH_P_CAN;
			envelope->is_big_endian = true;
		} else if (tag == TAG_PROTOCOL_NAME && is_name(*packet, size, "can-hostendian")) {
			envelope->protocol = ETH_P_CAN;
		} else if (tag == TAG_PROTOCOL_NAME && is_name(*packet, size, "canfd")) {
			envelope->protocol = ETH_P_CANFD;
		}
		skip(packet, size);
	} while (tag != TAG_END && !packet->overrun);
}

static struct envelope read_envelope(int type, struct cip_reader *packet)
{
	struct envelope envelope = { .is_big_endian = BYTE_ORDER == BIG_ENDIAN };

	if (type == DLT_LINUX_SLL) {
		envelope.is_outgoing = read_big(packet, 2) == PACKET_OUTGOING;
		skip(packet, 2 + 2 + COOKED_ADDRESS_SIZE); /* the hardware's type, and an address */
		envelope.protocol = read_big(packet, 2);
	} else if (type == DLT_LINUX_SLL2) {
		envelope.protocol = read_big(packet, 2);
		skip(packet, 2);
		envelope.interface = read_big(packet, 4);
		skip(packet, 2);
		envelope.is_outgoing = cip_read_u8(packet) == PACKET_OUTGOING;
		skip(packet, 1 + COOKED_ADDRESS_SIZE);
	} else if (type == DLT_WIRESHARK_UPPER_PDU) {
		read_tags(packet, &envelope);
	} else {
		envelope.protocol = ETH_P_CAN;
		envelope.is_big_endian = true;
	}
	return envelope;
}

/*
 * Old versions of libpcap, and captures converted on another machine, have the identifier in the
 * other byte order. The first one that has 11 bits in only one order settles it.
 */
static canid_t read_id(struct packet_link *link, bool is_big_endian, struct cip_reader *packet)
{
	const uint32_t id = is_big_endian ? read_big(packet, 4) : cip_read_uint(packet, 4);
	const uint32_t swapped = __builtin_bswap32(id);

	if (!link->knows_order && (id <= CAN_SFF_MASK) != (swapped <= CAN_SFF_MASK)) {
		link->knows_order = true;
		link->is_swapped = swapped <= CAN_SFF_MASK;
	}
	return link->is_swapped ? swapped : id;
}

/* Linux shows a frame when it is sent, and again when it has been on the bus. */
static bool is_echo(struct packet_link *link, const struct envelope *envelope,
                    const struct can_frame *frame)
{
	if (envelope->is_outgoing) {
		link->sent[link->next_sent++ % PACKET_MOST_SENT] =
			(struct packet_sent){ true, envelope->interface, *frame };
		return false;
	}
	for (struct packet_sent *sent = link->sent; sent < link->sent + PACKET_MOST_SENT; sent++) {
		if (sent->waits && sent->interface == envelope->interface &&
		    sent->frame.can_id == frame->can_id && sent->frame.can_dlc == frame->can_dlc &&
		    memcmp(sent->frame.data, frame->data, frame->can_dlc) == 0) {
			sent->waits = false;
			return true;
		}
	}
	return false;
}

enum record_kind packet_parse(struct packet_link *link, struct cip_reader packet,
                              struct log_record *record)
{
	const struct envelope envelope = read_envelope(link->type, &packet);
	const bool has_fd_size = packet.left == CANFD_MTU;
	struct can_frame *frame = &record->frame;
	uint8_t length, flags;
	uint16_t reserved;

	if (!packet.overrun && envelope.protocol != ETH_P_CAN && envelope.protocol != ETH_P_CANFD)
		return RECORD_NOTHING;
	if (envelope.interface)
		snprintf(record->channel, sizeof(record->channel), "%u", envelope.interface);
	frame->can_id = read_id(link, envelope.is_big_endian, &packet);
	length = cip_read_u8(&packet);
	flags = cip_read_u8(&packet);
	reserved = cip_read_u16(&packet);
	if (packet.overrun || length > CANFD_MAX_DLEN)
		return RECORD_INVALID;
	/* In old captures, the flags and the reserved bytes are whatever was in memory. */
	if (envelope.protocol == ETH_P_CANFD || has_fd_size || length > CAN_MAX_DLEN ||
	    (flags & FD_MARK && !(flags & ~FD_FLAGS) && reserved == 0))
		return RECORD_FD_FRAME;
	while (!(frame->can_id & CAN_RTR_FLAG) && frame->can_dlc < length)
		frame->data[frame->can_dlc++] = cip_read_u8(&packet);
	if (packet.overrun || (!(frame->can_id & (CAN_EFF_FLAG | CAN_ERR_FLAG)) &&
	                       (frame->can_id & CAN_EFF_MASK) > CAN_SFF_MASK))
		return RECORD_INVALID;
	return is_echo(link, &envelope, frame) ? RECORD_NOTHING : RECORD_FRAME;
}
