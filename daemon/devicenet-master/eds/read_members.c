/* The section in which devicenetd's own files name the members of their assemblies. */
#include <stdlib.h>

#include "common/profile/eds_members.h"
#include "devicenet-master/eds/reading.h"

enum field {
	FIELD_ASSEMBLY = 1,
	FIELD_FIRST_BIT,
	FIELD_BITS,
	FIELD_TYPE,
	FIELD_FLAGS,
	FIELD_NAME,
	FIELD_ALIAS,
	FIELD_UNITS,
	FIELD_SCALE,
	FIELD_FIRST_CHOICE,
};

static const struct cip_choice *read_choices(struct reading *reading, const struct eds_entry *entry)
{
	const struct cip_choice *choices = reading->next_choice;

	if (entry->field_count <= FIELD_FIRST_CHOICE)
		return NULL;
	for (size_t i = FIELD_FIRST_CHOICE; i < entry->field_count; i += 2)
		*reading->next_choice++ =
			(struct cip_choice){ (int32_t)reading_integer(reading, entry, i, INT32_MAX),
			                     reading_field(entry, i + 1).text };
	reading->next_choice++;
	return choices;
}

static void read_member(struct reading *reading, const struct eds_entry *entry, uint16_t number)
{
	const uint32_t flags = reading_integer(reading, entry, FIELD_FLAGS, UINT16_MAX);
	const double scale = reading_number(reading, entry, FIELD_SCALE, 1);
	struct sheet_member row = { .number = number };
	struct member *member = &row.member;

	row.assembly = (uint16_t)reading_integer(reading, entry, FIELD_ASSEMBLY, UINT16_MAX);
	member->name = reading_field(entry, FIELD_NAME).text;
	member->alias = reading_field(entry, FIELD_ALIAS).text;
	member->first_bit = reading_integer(reading, entry, FIELD_FIRST_BIT, UINT16_MAX);
	member->bit_count = reading_integer(reading, entry, FIELD_BITS, UINT16_MAX);
	member->big_endian = flags & EDS_MEMBER_BIG_ENDIAN;
	member->is_configured = flags & EDS_MEMBER_CONFIGURED;
	member->format.type = (uint8_t)reading_integer(reading, entry, FIELD_TYPE, UINT8_MAX);
	member->format.units = reading_field(entry, FIELD_UNITS).text;
	member->format.factor = scale == 1 ? 0 : scale;
	member->format.choices = read_choices(reading, entry);
	if (member->bit_count == 0 || member->bit_count > 8 * value_width(member->format.type))
		reading_flaw(reading, entry->line,
		             "%s: wanted a type of number that holds its bits", entry->keyword);
	else if (!member->name[0] || !(scale > 1e-10 && scale < 1e10))
		reading_flaw(reading, entry->line, "%s: wanted a name, and a scale above 0",
		             entry->keyword);
	else
		reading->sheet->members[reading->sheet->member_count++] = row;
}

static int by_number(const void *a, const void *b)
{
	return ((const struct sheet_member *)a)->number - ((const struct sheet_member *)b)->number;
}

static uint16_t number_of(const struct eds_entry *entry)
{
	return reading_index(entry, EDS_MEMBERS_SECTION, EDS_MEMBERS_KEYWORD);
}

void reading_members(struct reading *reading)
{
	struct sheet *sheet = reading->sheet;
	const struct eds_entry *entries = sheet->syntax.entries;
	size_t count = 0;

	for (size_t i = 0; i < sheet->syntax.entry_count; i++)
		count += number_of(&entries[i]) != 0;
	sheet->members = calloc(count + 1, sizeof(*sheet->members));
	if (!sheet->members) {
		reading_fail(reading, 1, "out of memory");
		return;
	}
	for (size_t i = 0; i < sheet->syntax.entry_count; i++)
		if (number_of(&entries[i]))
			read_member(reading, &entries[i], number_of(&entries[i]));
	qsort(sheet->members, sheet->member_count, sizeof(*sheet->members), by_number);
}
