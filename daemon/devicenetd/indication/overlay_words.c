#include "devicenetd/indication/overlay_words.h"

#include "common/message/problem.h"
#include "common/message/utf8.h"

#include <stdio.h>

const char *overlay_row_name(const struct overlay_row *row, char name[OVERLAY_NAME_SIZE])
{
	const char *latin1 = row->attribute->name;
	size_t length = 0;

	for (; latin1 && *latin1 != '\0' && length + UTF8_LONGEST < OVERLAY_NAME_SIZE; latin1++)
		length += utf8_encode((uint8_t)*latin1, name + length);
	name[length] = '\0';
	if (length == 0)
		snprintf(name, OVERLAY_NAME_SIZE, "0x%02X/%u/%u", row->object->class_id,
		         row->object->instance, row->attribute->id);
	return name;
}

void overlay_warn(const struct overlay *overlay, profile_listener *listener, const void *context)
{
	struct problem count, protections = { 0 };
	char name[OVERLAY_NAME_SIZE];
	unsigned recorded = 0;

	for (size_t i = 0; overlay && i < overlay->row_count; i++) {
		const struct overlay_row *row = &overlay->rows[i];

		if (!overlay_row_is_recorded(row))
			continue;
		recorded++;
		if (row->protects)
			problem_append(
				&protections, "%s%s",
				protections.text[0]
					? ", "
					: "these are only recorded and protect nothing, so set "
					  "the protection at the starter: ",
				overlay_row_name(row, name));
	}
	problem_set(&count, "%u %s only recorded, and %s no effect on the starter", recorded,
	            recorded == 1 ? "setting is" : "settings are", recorded == 1 ? "has" : "have");
	if (recorded > 0)
		listener(context, "unserved", count.text);
	if (protections.text[0])
		listener(context, "unserved", protections.text);
}
