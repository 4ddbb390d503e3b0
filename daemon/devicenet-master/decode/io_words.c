/* The words for I/O messages. */
#include "devicenet-master/decode/decoder.h"

static const char *stream_name(const struct decoder_node *node, enum decoder_stream_kind kind)
{
	const bool change_only = node->allocated & (DN_CHOICE_COS | DN_CHOICE_CYCLIC) &&
	                         !(node->allocated & DN_CHOICE_POLL);

	switch (kind) {
	case STREAM_OUTPUTS:
		return change_only ? "outputs" : "poll";
	case STREAM_POLL_RESPONSE:
		return change_only ? "ack of outputs" : "poll response";
	case STREAM_STROBE_RESPONSE:
		return "strobe response";
	case STREAM_CHANGE_DATA:
		if (node->allocated & DN_CHOICE_CYCLIC)
			return "cyclic";
		return node->allocated & DN_CHOICE_COS ? "change of state"
		                                       : "change of state or cyclic";
	case STREAM_CHANGE_ACK:
		return "ack of inputs";
	case STREAM_MULTICAST_COMMAND:
		return "multicast poll";
	case STREAM_MULTICAST_RESPONSE:
		return "multicast poll response";
	default:
		return "strobe";
	}
}

static void add_strobe_bits(struct phrase *text, const struct value *bits)
{
	const char *separator = " on for ";

	for (unsigned mac_id = 0; mac_id <= DN_MAX_MAC_ID; mac_id++) {
		if (bits->bytes[mac_id / 8] >> mac_id % 8 & 1) {
			phrase_add(text, "%s%u", separator, mac_id);
			separator = ",";
		}
	}
	if (*separator != ',')
		phrase_add(text, " off for all");
}

static void add_data(struct phrase *text, enum decoder_stream_kind kind, const struct value *data)
{
	if (kind == STREAM_STROBE_COMMAND && data->size == DN_FRAME_DATA)
		add_strobe_bits(text, data);
	else if (data->size > 0)
		phrase_add(text, " %s", phrase_hex(data->bytes, data->size).text);
	else if (kind == STREAM_OUTPUTS || kind == STREAM_STROBE_COMMAND ||
	         kind == STREAM_MULTICAST_COMMAND)
		phrase_add(text, " idle");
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

struct phrase decoder_io(struct decoder_node *node, enum decoder_stream_kind kind,
                         struct cip_reader data, bool hide_repeats)
{
	struct decoder_stream *stream = &node->streams[kind];
	struct decoder_fragments *fragments = &stream->fragments;
	struct phrase text = phrase_of("%s", stream_name(node, kind));
	struct value message = value_of_bytes(data.next, data.left);

	if (stream->framing != FRAMING_WHOLE && kind != STREAM_STROBE_COMMAND && data.left > 0) {
		const enum dn_reassembly_result result = dn_reassemble(
			&fragments->reassembly, fragments->bytes, sizeof(fragments->bytes), data);

		if (result == DN_FRAGMENT_COMPLETES && (stream->framing == FRAMING_FRAGMENTS ||
		                                        proves_fragments(&fragments->reassembly))) {
			stream->framing = FRAMING_FRAGMENTS;
			fragments->reassembly.state = DN_REASSEMBLY_EMPTY;
			message = value_of_bytes(fragments->bytes, fragments->reassembly.size);
			if (message.size > 0)
				phrase_add(&text, ", %zu bytes in fragments:", message.size);
		} else if (stream->framing == FRAMING_FRAGMENTS) {
			if (result == DN_FRAGMENT_STORED && hide_repeats)
				return (struct phrase){ 0 };
			return phrase_of("  %s fragment %u%s", text.text,
			                 (unsigned)data.next[0] & DN_FRAGMENT_COUNT,
			                 result == DN_FRAGMENT_STORED ? "" : ", out of sequence");
		}
	}
	if (hide_repeats && stream->seen && value_equal(&message, &stream->last))
		return (struct phrase){ 0 };
	stream->seen = true;
	stream->last = message;
	add_data(&text, kind, &message);
	return text;
}
