/* Sorts frames by their identifiers, and joins fragments. */
#include "devicenet-master/decode/traffic.h"

#include "cip/codes.h"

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
		if (event->data.left > 0 && !(event->data.next[0] & DN_DUPLICATE_MAC_RESPONSE))
			dialogues_close_outside_group3(&node->dialogues);
		break;
	default:
		event->from = message == DN_MSG_EXPLICIT_RESPONSE;
		if (join_message(&node->dialogues.predefined.fragments[event->from], event))
			traffic_take_message(traffic, &node->dialogues.predefined, event,
			                     message == DN_MSG_UNCONNECTED_REQUEST);
	}
}

/*
 * In groups 1 and 3, the identifier names the sender, and the header names the receiver. In group
 * 2, the identifier names the server, and the header names the client.
 */
struct ends {
	uint8_t server, client;
};

static struct ends ends_of(uint16_t id, struct cip_reader data, bool from)
{
	const uint8_t named = cip_read_u8(&data) & DN_HEADER_MAC_ID;
	const uint8_t sender = id & DN_MAX_MAC_ID;

	if (dn_is_group2(id))
		return (struct ends){ dn_group2_mac_id(id), named };
	return from ? (struct ends){ sender, named } : (struct ends){ named, sender };
}

static void take_dialogue(struct traffic *traffic, struct dialogue *dialogue, struct ends ends,
                          struct traffic_event *event)
{
	const bool whole = join_message(&dialogue->fragments[event->from], event);

	event->through_ucmm = true;
	event->mac_id = ends.server;
	event->client = (uint8_t)((event->client & DN_HEADER_XID) | ends.client);
	if (whole)
		traffic_take_message(traffic, dialogue, event, false);
}

/* Returns false unless the frame belongs to a connection that the log has shown before. */
static bool take_opened(struct traffic *traffic, struct traffic_event *event, uint16_t id)
{
	for (int from = 0; from <= 1 && event->data.left > 0; from++) {
		const struct ends ends = ends_of(id, event->data, from);
		struct dialogue *dialogue = dialogues_find(&traffic->nodes[ends.server].dialogues,
		                                           ends.client, from, id);

		if (dialogue) {
			event->from = from;
			take_dialogue(traffic, dialogue, ends, event);
			return true;
		}
	}
	return false;
}

/* The service's response bit says whether the server sends. Most fragments have no service. */
static bool seems_from_server(const struct traffic *traffic, uint16_t id, struct cip_reader data)
{
	const struct ends ends = ends_of(id, data, true);

	if (!(cip_read_u8(&data) & DN_HEADER_FRAGMENTED) || cip_read_u8(&data) == DN_FRAGMENT_FIRST)
		return cip_read_u8(&data) & CIP_RESPONSE;
	return dialogues_have_client(&traffic->nodes[ends.server].dialogues, ends.client);
}

static void take_group3(struct traffic *traffic, struct traffic_event *event, uint16_t id)
{
	const unsigned message = dn_group3_message(id);
	const bool is_connected = message < DN_MSG_UCMM_RESPONSE;
	struct ends ends;

	/* Open and Close never come in fragments. */
	if (event->data.left < 2 || (!is_connected && event->data.next[0] & DN_HEADER_FRAGMENTED))
		return;
	event->from = is_connected ? seems_from_server(traffic, id, event->data)
	                           : message == DN_MSG_UCMM_RESPONSE;
	ends = ends_of(id, event->data, event->from);
	if (is_connected) {
		take_dialogue(traffic,
		              dialogues_assume(&traffic->nodes[ends.server].dialogues, ends.client,
		                               event->from, id),
		              ends, event);
		return;
	}
	event->mac_id = ends.server;
	event->client = (uint8_t)((cip_read_u8(&event->data) & DN_HEADER_XID) | ends.client);
	traffic_take_ucmm(traffic, event);
}

struct traffic_event traffic_take(struct traffic *traffic, const struct can_frame *frame)
{
	struct traffic_event event = { .data = { .next = frame->data, .left = frame->can_dlc } };
	const uint16_t id = frame->can_id & CAN_SFF_MASK;

	if (frame->can_id & (CAN_ERR_FLAG | CAN_EFF_FLAG | CAN_RTR_FLAG) ||
	    id >= TRAFFIC_GROUP4_FIRST_ID || take_opened(traffic, &event, id))
		return event;
	if (dn_is_group3(id))
		take_group3(traffic, &event, id);
	else if (dn_is_group2(id))
		take_group2(traffic, &event, id);
	else
		take_group1(traffic, &event, id);
	return event;
}
