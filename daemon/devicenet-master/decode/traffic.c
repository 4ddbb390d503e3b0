/* Sorts frames by their identifiers, and joins fragments. */
#include "devicenet-master/decode/traffic.h"

#include "cip/codes.h"

#define UCMM_RESPONSE 5 /* a message ID; the request has ID 6 */

/* Returns true with the whole message in the event's data. */
static bool join_message(struct traffic_fragments *fragments, struct traffic_event *event)
{
	struct cip_reader *data = &event->data;
	const uint8_t header = cip_read_u8(data);

	event->kind = TRAFFIC_EMPTY;
	event->client = header & (DN_HEADER_XID | DN_HEADER_MAC_ID);
	if (data->left == 0)
		return false;
	if (!(header & DN_HEADER_FRAGMENTED))
		return true;
	event->count = data->next[0] & DN_FRAGMENT_COUNT;
	if ((data->next[0] & DN_FRAGMENT_TYPE) == DN_FRAGMENT_ACK) {
		event->kind = TRAFFIC_FRAGMENT_ACK;
		cip_read_u8(data);
		return false;
	}
	event->kind = TRAFFIC_FRAGMENT;
	event->result = dn_reassemble(&fragments->reassembly, fragments->bytes,
	                              sizeof(fragments->bytes), *data);
	if (event->result != DN_FRAGMENT_COMPLETES)
		return false;
	*data = (struct cip_reader){ fragments->bytes, fragments->reassembly.size, false };
	return data->left > 0;
}

/*
 * Only a connection's size says for sure whether its frames are fragments. If the log lacks the
 * size, we look for a run of fragment counts. Two full frames are not enough, because they could be
 * two messages of eight bytes.
 */
static bool proves_fragments(const struct dn_reassembly *reassembly)
{
	return reassembly->size > DN_FRAME_DATA && reassembly->size != 2 * (size_t)DN_IO_CHUNK;
}

static void take_io(struct traffic *traffic, struct traffic_event *event, enum stream_kind kind,
                    bool from)
{
	struct traffic_stream *stream = &traffic->nodes[event->mac_id].streams[kind];
	struct traffic_fragments *fragments = &stream->fragments;
	struct value message;

	event->kind = TRAFFIC_IO;
	event->stream = kind;
	event->from = from;
	if (stream->framing != FRAMING_WHOLE && kind != STREAM_STROBE_COMMAND &&
	    event->data.left > 0) {
		event->count = event->data.next[0] & DN_FRAGMENT_COUNT;
		event->result = dn_reassemble(&fragments->reassembly, fragments->bytes,
		                              sizeof(fragments->bytes), event->data);
		event->joined = event->result == DN_FRAGMENT_COMPLETES &&
		                (stream->framing == FRAMING_FRAGMENTS ||
		                 proves_fragments(&fragments->reassembly));
		if (event->joined) {
			stream->framing = FRAMING_FRAGMENTS;
			fragments->reassembly.state = DN_REASSEMBLY_EMPTY;
			event->data = (struct cip_reader){ fragments->bytes,
				                           fragments->reassembly.size, false };
		} else if (stream->framing == FRAMING_FRAGMENTS) {
			event->kind = TRAFFIC_IO_FRAGMENT;
			return;
		}
		event->may_be_fragment = !event->joined && event->result != DN_FRAGMENT_STRAY;
	}
	message = value_of_bytes(event->data.next, event->data.left);
	event->repeats = stream->seen && value_equal(&message, &stream->last);
	stream->seen = true;
	stream->last = message;
}

static void take_group1(struct traffic *traffic, struct traffic_event *event, uint16_t id)
{
	event->mac_id = id & DN_MAX_MAC_ID;
	switch (id >> 6) {
	case DN_MSG_MULTICAST_RESPONSE:
		take_io(traffic, event, STREAM_MULTICAST_RESPONSE, true);
		break;
	case DN_MSG_CHANGE_DATA:
		take_io(traffic, event, STREAM_CHANGE_DATA, true);
		break;
	case DN_MSG_STROBE_RESPONSE:
		take_io(traffic, event, STREAM_STROBE_RESPONSE, true);
		break;
	case DN_MSG_POLL_RESPONSE:
		take_io(traffic, event, STREAM_POLL_RESPONSE, true);
		break;
	default:
		break;
	}
}

static void take_group2(struct traffic *traffic, struct traffic_event *event, uint16_t id)
{
	const enum dn_group2_message message = dn_group2_message(id);
	struct traffic_node *node = &traffic->nodes[dn_group2_mac_id(id)];

	event->mac_id = dn_group2_mac_id(id);
	switch (message) {
	case DN_MSG_STROBE_COMMAND:
		take_io(traffic, event, STREAM_STROBE_COMMAND, true);
		break;
	case DN_MSG_MULTICAST_COMMAND:
		take_io(traffic, event, STREAM_MULTICAST_COMMAND, false);
		break;
	case DN_MSG_CHANGE_ACK:
		take_io(traffic, event, STREAM_CHANGE_ACK, false);
		break;
	case DN_MSG_POLL_COMMAND:
		take_io(traffic, event, STREAM_OUTPUTS, false);
		break;
	case DN_MSG_DUPLICATE_MAC:
		event->kind = TRAFFIC_DUPLICATE_CHECK;
		event->from = true;
		break;
	default:
		event->from = message == DN_MSG_EXPLICIT_RESPONSE;
		if (join_message(event->from ? &node->from : &node->to, event))
			traffic_take_message(traffic, event, message == DN_MSG_UNCONNECTED_REQUEST);
	}
}

/*
 * The identifier names the sender, and the header names the receiver. The service's response bit
 * says which of them is the server.
 */
static void take_group3(struct traffic *traffic, struct traffic_event *event, uint16_t id)
{
	const uint8_t sender = id & DN_MAX_MAC_ID;
	const bool whole = join_message(&traffic->nodes[sender].from, event);
	const uint8_t receiver = event->client & DN_HEADER_MAC_ID;

	event->from =
		whole ? event->data.next[0] & CIP_RESPONSE : !traffic->nodes[receiver].format_known;
	event->mac_id = event->from ? sender : receiver;
	event->client = (event->client & DN_HEADER_XID) | (event->from ? receiver : sender);
	if (whole && (id >> 6 & 7) >= UCMM_RESPONSE)
		traffic_take_ucmm(traffic, event);
	else if (whole)
		traffic_take_message(traffic, event, false);
}

struct traffic_event traffic_take(struct traffic *traffic, const struct can_frame *frame)
{
	struct traffic_event event = { .data = { .next = frame->data, .left = frame->len } };
	const uint16_t id = frame->can_id & CAN_SFF_MASK;

	if (frame->can_id & (CAN_ERR_FLAG | CAN_EFF_FLAG | CAN_RTR_FLAG) ||
	    id >= TRAFFIC_GROUP4_FIRST_ID)
		return event;
	if (id >= TRAFFIC_GROUP3_FIRST_ID)
		take_group3(traffic, &event, id);
	else if (dn_is_group2(id))
		take_group2(traffic, &event, id);
	else
		take_group1(traffic, &event, id);
	return event;
}
