#include "devicenetd/offline/attributes.h"

#include "common/map/register.h"
#include "common/message/log.h"
#include "devicenetd/indication/overlay_words.h"
#include "devicenetd/offline/layout.h"

#include <string.h>

#define ESCAPED_SIZE ((size_t)4 * OVERLAY_NAME_SIZE)

static const char *escaped_name(const struct overlay_row *row, char escaped[ESCAPED_SIZE])
{
	char name[OVERLAY_NAME_SIZE];

	overlay_row_name(row, name);
	return log_escape(escaped, ESCAPED_SIZE, name, strlen(name));
}

static void print_bound(FILE *out, const struct overlay_row *row)
{
	const struct modbus_entry *entry = row->bound->place;
	char name[ESCAPED_SIZE], place[MAP_FILE_REGISTER_SIZE];

	fprintf(out, LABEL "0x%02X/%u/%u", "bound", row->object->class_id, row->object->instance,
	        row->attribute->id);
	if (row->attribute->name)
		fprintf(out, " (%s)", escaped_name(row, name));
	fprintf(out, " to %s\n", map_file_name_register(&entry->field.span, place));
}

static void print_names(FILE *out, const char *label, const struct overlay *overlay,
                        bool (*is_listed)(const struct overlay_row *row))
{
	char name[ESCAPED_SIZE];
	int column = 0;

	for (size_t i = 0; i < overlay->row_count; i++) {
		if (!is_listed(&overlay->rows[i]))
			continue;
		escaped_name(&overlay->rows[i], name);
		if (column == 0)
			column = fprintf(out, LABEL, label);
		else if (column + (int)(strlen(name) + strlen(", ,")) > WIDTH)
			column = fprintf(out, ",\n" LABEL, "") - (int)strlen(",\n");
		else
			column += fprintf(out, ", ");
		column += fprintf(out, "%s", name);
	}
	if (column > 0)
		fputc('\n', out);
}

static bool is_locked(const struct overlay_row *row)
{
	return row->is_locked;
}

void attributes_print(FILE *out, const struct overlay *overlay)
{
	if (!overlay)
		return;
	for (size_t i = 0; i < overlay->row_count; i++)
		if (overlay->rows[i].bound)
			print_bound(out, &overlay->rows[i]);
	print_names(out, "locked", overlay, is_locked);
	print_names(out, "no effect", overlay, overlay_row_is_recorded);
}
