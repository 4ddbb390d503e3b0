/* [IO_Info]. */
#include "devicenet-master/data/epath.h"
#include "devicenet-master/eds/reading.h"
#include "devicenet/protocol.h"

#define SECTION "IO_Info"

/* In the order of their bits in a mask. */
static const struct {
	const char *keyword, *name;
	uint8_t choice;
} types[SHEET_CONNECTION_TYPES] = {
	{ "PollInfo", "poll", DN_CHOICE_POLL },
	{ "StrobeInfo", "strobe", DN_CHOICE_STROBE },
	{ "COSInfo", "cos", DN_CHOICE_COS },
	{ "CyclicInfo", "cyclic", DN_CHOICE_CYCLIC },
};

static struct sheet_assembly read_assembly(struct reading *reading, const struct eds_entry *entry)
{
	const struct value path = reading_path(reading, entry, 5);
	struct sheet_assembly assembly = {
		.keyword = entry->keyword,
		.name = reading_field(entry, 4).text,
		.help = reading_field(entry, 7).text,
		.is_output = reading_index(entry, SECTION, "Output") != 0,
		.size = reading_integer(reading, entry, 1, UINT16_MAX),
	};

	assembly.has_path = epath_decode_io(&path, &assembly.path);
	if (reading_integer(reading, entry, 2, UINT32_MAX) > 8 * assembly.size)
		reading_flaw(reading, entry->line,
		             "%s has more significant bits than its size holds", entry->keyword);
	return assembly;
}

static const struct sheet_assembly *find_default(struct reading *reading,
                                                 const struct eds_entry *info, size_t position,
                                                 const char *prefix)
{
	const uint32_t index = reading_integer(reading, info, position, UINT16_MAX);
	const struct eds_entry *entry = reading_find(reading, SECTION, prefix, index);
	const struct sheet *sheet = reading->sheet;

	for (size_t i = 0; entry && i < sheet->assembly_count; i++)
		if (sheet->assemblies[i].keyword == entry->keyword)
			return &sheet->assemblies[i];
	if (index)
		reading_flaw(reading, reading_field(info, position).line,
		             "%s names %s%u, which is not defined", info->keyword, prefix, index);
	return NULL;
}

void reading_io(struct reading *reading)
{
	struct sheet *sheet = reading->sheet;
	const struct eds_entry *preferred = eds_syntax_find(&sheet->syntax, SECTION, "Default");

	for (size_t i = 0; i < sheet->syntax.entry_count; i++) {
		const struct eds_entry *entry = &sheet->syntax.entries[i];

		if (reading_index(entry, SECTION, "Input") ||
		    reading_index(entry, SECTION, "Output"))
			sheet->assemblies[sheet->assembly_count++] = read_assembly(reading, entry);
	}
	for (size_t i = 0; i < SHEET_CONNECTION_TYPES; i++) {
		const struct eds_entry *info =
			eds_syntax_find(&sheet->syntax, SECTION, types[i].keyword);
		struct sheet_connection *connection = &sheet->connections[i];

		if (info) {
			connection->name = types[i].name;
			connection->choice = types[i].choice;
			connection->input = find_default(reading, info, 2, "Input");
			connection->output = find_default(reading, info, 3, "Output");
		} else if (preferred &&
		           reading_integer(reading, preferred, 1, UINT16_MAX) >> i & 1) {
			reading_flaw(reading, preferred->line,
			             "Default names %s, which is not defined", types[i].keyword);
		}
	}
}
