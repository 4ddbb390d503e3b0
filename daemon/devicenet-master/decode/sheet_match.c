#include "devicenet-master/decode/sheet_match.h"

#include "cip/codes.h"
#include "devicenet-master/data/epath.h"
#include "devicenet-master/decode/labels.h"

static void learn_identity(const struct sheet *sheet, struct matched_node *node, unsigned attribute,
                           struct cip_reader *data)
{
	const uint32_t wanted[] = {
		[ATTRIBUTE_VENDOR_ID] = sheet->identity.vendor_id,
		[ATTRIBUTE_DEVICE_TYPE] = sheet->identity.device_type,
		[ATTRIBUTE_PRODUCT_CODE] = sheet->identity.product_code,
		[ATTRIBUTE_REVISION] = sheet->identity.major_revision,
	};
	const uint32_t found = cip_read_uint(data, attribute == ATTRIBUTE_REVISION ? 1 : 2);

	if (attribute < ATTRIBUTE_VENDOR_ID || attribute > ATTRIBUTE_REVISION || data->overrun)
		return;
	node->mismatches &= (uint8_t) ~(1U << attribute);
	node->mismatches |= (uint8_t)((found != wanted[attribute]) << attribute);
}

/* The stream whose assembly this attribute of a connection names, or STREAM_KINDS. */
static enum stream_kind stream_of(struct attribute_path path)
{
	if (path.attribute != ATTRIBUTE_PRODUCED_PATH && path.attribute != ATTRIBUTE_CONSUMED_PATH)
		return STREAM_KINDS;
	path.attribute = path.attribute == ATTRIBUTE_PRODUCED_PATH ? ATTRIBUTE_PRODUCED_SIZE
	                                                           : ATTRIBUTE_CONSUMED_SIZE;
	return traffic_sized_stream(path);
}

static struct chosen_path read_path(struct cip_reader data)
{
	const struct value bytes = value_of_bytes(data.next, data.left);
	struct chosen_path chosen = { .is_known = bytes.size > 0 };

	epath_decode_io(&bytes, &chosen.path);
	return chosen;
}

static void learn_success(const struct sheet *sheet, struct matched_node *node,
                          const struct traffic_event *event)
{
	const bool of_identity =
		event->path.class_id == CIP_CLASS_IDENTITY && event->path.instance == 1;
	const enum stream_kind stream = stream_of(event->path);
	struct cip_reader data = event->data;

	if (of_identity && event->service == CIP_GET_ATTRIBUTE_SINGLE)
		learn_identity(sheet, node, event->path.attribute, &data);
	else if (of_identity && event->service == CIP_GET_ATTRIBUTES_ALL)
		for (unsigned attribute = ATTRIBUTE_VENDOR_ID; attribute <= ATTRIBUTE_REVISION;
		     attribute++)
			learn_identity(sheet, node, attribute, &data);
	else if (stream != STREAM_KINDS)
		node->chosen[stream] =
			event->service == CIP_SET_ATTRIBUTE_SINGLE ? node->asked : read_path(data);
}

void sheet_match_learn(struct sheet_match *match, const struct traffic_event *event)
{
	struct matched_node *node = &match->nodes[event->mac_id];
	struct cip_reader data = event->data;

	if (!match->sheet)
		return;
	if (event->kind == TRAFFIC_REQUEST) {
		node->asked = read_path(data);
	} else if (event->kind == TRAFFIC_SUCCESS) {
		learn_success(match->sheet, node, event);
	} else if (event->kind == TRAFFIC_DUPLICATE_CHECK &&
	           !(cip_read_u8(&data) & DN_DUPLICATE_MAC_RESPONSE)) {
		learn_identity(match->sheet, node, ATTRIBUTE_VENDOR_ID, &data);
	}
}

const struct sheet *sheet_match_sheet(const struct sheet_match *match, uint8_t mac_id)
{
	return match->force || !match->nodes[mac_id].mismatches ? match->sheet : NULL;
}

static uint8_t connection_of(enum stream_kind stream, uint8_t allocated)
{
	const uint8_t change = allocated & DN_CHOICE_CYCLIC ? DN_CHOICE_CYCLIC : DN_CHOICE_COS;

	switch (stream) {
	case STREAM_OUTPUTS:
		return allocated & MASTER_CHANGE && !(allocated & DN_CHOICE_POLL) ? change
		                                                                  : DN_CHOICE_POLL;
	case STREAM_POLL_RESPONSE:
		return DN_CHOICE_POLL;
	case STREAM_STROBE_RESPONSE:
		return DN_CHOICE_STROBE;
	case STREAM_CHANGE_DATA:
		return change;
	default:
		return 0;
	}
}

static const struct sheet_assembly *only_one_of_size(const struct sheet *sheet, bool is_output,
                                                     size_t size)
{
	const struct sheet_assembly *found = NULL;

	for (size_t i = 0; i < sheet->assembly_count; i++) {
		const struct sheet_assembly *assembly = &sheet->assemblies[i];

		if (assembly->size != size || assembly->is_output != is_output)
			continue;
		if (found)
			return NULL;
		found = assembly;
	}
	return found;
}

const struct sheet_assembly *sheet_match_assembly(const struct sheet_match *match,
                                                  const struct traffic_event *event,
                                                  uint8_t allocated)
{
	const struct sheet *sheet = sheet_match_sheet(match, event->mac_id);
	const struct chosen_path *chosen = &match->nodes[event->mac_id].chosen[event->stream];
	const uint8_t choice = connection_of(event->stream, allocated);
	const bool is_output = event->stream == STREAM_OUTPUTS;
	const size_t size = event->data.left;

	if (!sheet || !choice || size == 0)
		return NULL;
	if (chosen->is_known)
		return labels_assembly_at(sheet, chosen->path, size);
	for (size_t i = 0; i < SHEET_CONNECTION_TYPES; i++) {
		const struct sheet_connection *connection = &sheet->connections[i];
		const struct sheet_assembly *usual =
			is_output ? connection->output : connection->input;

		if (connection->choice == choice && usual && usual->size == size)
			return usual;
	}
	return event->may_be_fragment ? NULL : only_one_of_size(sheet, is_output, size);
}
