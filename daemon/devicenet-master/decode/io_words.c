/* The words for I/O messages. */
#include "devicenet-master/decode/decoder.h"

#include <string.h>

#include "devicenet-master/decode/labels.h"
#include "devicenet-master/eds/members.h"

static const char *stream_name(const struct traffic_node *node, enum stream_kind kind)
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

static void add_data(struct phrase *text, enum stream_kind kind, const struct value *data)
{
	if (kind == STREAM_STROBE_COMMAND && data->size == DN_FRAME_DATA)
		add_strobe_bits(text, data);
	else if (data->size > 0)
		phrase_add(text, " %s", phrase_hex(data->bytes, data->size).text);
	else if (kind == STREAM_OUTPUTS || kind == STREAM_STROBE_COMMAND ||
	         kind == STREAM_MULTICAST_COMMAND)
		phrase_add(text, " idle");
}

static void ignore_member(void *context, const struct member *member)
{
	(void)context;
	(void)member;
}

/* Our own files give only the assembly's number as its help. */
static bool needs_help(const struct sheet *sheet, const struct sheet_assembly *assembly)
{
	return assembly->help[0] &&
	       strcmp(assembly->help, phrase_of("Assembly %u", assembly->path.instance).text) !=
	               0 &&
	       !members_visit(sheet, assembly, ignore_member, NULL);
}

/* Many an EDS lists an assembly's fields only in its help text. Once is enough for that. */
static void add_labels(struct phrase *text, struct decoder *decoder,
                       const struct traffic_event *event, const struct value *data)
{
	const uint8_t allocated = decoder->traffic.nodes[event->mac_id].allocated;
	const struct sheet_assembly *assembly =
		sheet_match_assembly(&decoder->match, event, allocated);
	const struct sheet_assembly **last =
		&decoder->match.nodes[event->mac_id].last[event->stream];

	if (!assembly)
		return;
	phrase_add(text, " (%s)", labels_assembly_text(decoder->match.sheet, assembly, data).text);
	if (assembly != *last && needs_help(decoder->match.sheet, assembly))
		phrase_add(text, "; the EDS says \"%s\"", assembly->help);
	*last = assembly;
}

struct phrase decoder_io(struct decoder *decoder, const struct traffic_event *event)
{
	const struct traffic_node *node = &decoder->traffic.nodes[event->mac_id];
	const struct value message = value_of_bytes(event->data.next, event->data.left);
	struct phrase text = phrase_of("%s", stream_name(node, event->stream));

	if (event->kind == TRAFFIC_IO_FRAGMENT) {
		if (event->result == DN_FRAGMENT_STORED && decoder->hide_repeats)
			return (struct phrase){ 0 };
		return phrase_of("  %s fragment %u%s", text.text, event->count,
		                 event->result == DN_FRAGMENT_STORED ? "" : ", out of sequence");
	}
	if (event->joined && message.size > 0)
		phrase_add(&text, ", %zu bytes in fragments:", message.size);
	add_data(&text, event->stream, &message);
	add_labels(&text, decoder, event, &message);
	return text;
}
