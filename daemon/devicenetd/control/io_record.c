#include "devicenetd/control/io_record.h"

#include "common/control/request.h"
#include "devicenetd/control/records.h"
#include "gateway/node_io.h"
#include "profiles/common/members.h"

#include <math.h>
#include <stdio.h>

/* Both sides' fields and bytes must fit one record. */
#define ROOM_FOR_FIELDS (CONTROL_RECORD_LIMIT / 2 - 1024)

struct listing {
	uint8_t data[CIP_MAX_DATA];
	json_t *fields;
	size_t size;
	int omitted;
};

static json_t *value_of(const struct profile_member *member, const uint8_t *data)
{
	const double number = member_number(member, data);

	if (!isfinite(number))
		return json_null();
	if (number == floor(number) && fabs(number) <= UINT32_MAX)
		return json_integer((json_int_t)number);
	return json_real(number);
}

static void add_field(void *context, const struct profile_member *member)
{
	struct listing *listing = context;
	json_t *field = json_pack(
		"{ss si si so so ss?}", "name", member->name, "bit", (int)member->place.first_bit,
		"bits", (int)member->place.bit_count, "value", value_of(member, listing->data),
		"unit", control_record_text(member->units ? member->units : ""), "text",
		member_choice(member, listing->data));

	listing->size += json_dumpb(field, NULL, 0, JSON_COMPACT) + 1;
	if (listing->size <= ROOM_FOR_FIELDS)
		json_array_append(listing->fields, field);
	else
		listing->omitted++;
	json_decref(field);
}

static json_t *side_record(struct node *node, bool is_output, uint64_t now_us)
{
	const struct cip_assembly *assembly = node_io_assembly(node, is_output);
	struct listing listing = { 0 };
	char hex[2 * CIP_MAX_DATA + 1] = "";

	if (!assembly)
		return json_null();
	node->spec.profile->device.produce(&node->binding, assembly, listing.data, now_us);
	for (size_t i = 0; i < assembly->size; i++)
		snprintf(hex + 2 * i, 3, "%02X", listing.data[i]);
	listing.fields = json_array();
	profile_members(&node->binding, assembly, &(struct member_visitor){ add_field, &listing });
	return json_pack("{si ss so si}", "assembly", assembly->instance, "bytes", hex, "fields",
	                 listing.fields, "omitted", listing.omitted);
}

json_t *control_record_io(struct node *node, uint64_t now_us)
{
	return json_pack("{so so}", "input", side_record(node, false, now_us), "output",
	                 side_record(node, true, now_us));
}
