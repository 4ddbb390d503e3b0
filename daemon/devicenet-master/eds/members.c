#include "devicenet-master/eds/members.h"

#include <stdlib.h>
#include <strings.h>

#include "cip/codes.h"
#include "cip/table.h"
#include "devicenet-master/data/digits.h"
#include "devicenet-master/data/epath.h"
#include "devicenet-master/eds/reading.h"
#include "profiles/common/members.h"

#define SECTION "Assembly"
#define FIELD_PATH 2
#define FIELD_FIRST_MEMBER 7
#define DEEPEST 4 /* of assemblies within assemblies */
#define MOST_MEMBERS (8 * VALUE_CAPACITY)

/* AC drive, overload, DC drive, contactor, motor starter and soft starter. */
static const uint8_t motor_device_types[] = { 0x02, 0x03, 0x13, 0x15, 0x16, 0x17 };

static const char *const command_bits[8] = { "run", "run reverse", "fault reset",  NULL,
	                                     NULL,  "net control", "net reference" };
static const char *const status_bits[8] = { "faulted",
	                                    "warning",
	                                    "running",
	                                    "running reverse",
	                                    "ready",
	                                    "control from net",
	                                    "reference from net",
	                                    "at reference" };

/* Each has some of the bits above in byte 0. Those of four bytes end with a speed. */
static const struct standard_assembly {
	uint8_t instance, size, bits;
	bool is_output;
} standard_assemblies[] = {
	{ 1, 1, 0x01, true },   { 2, 1, 0x04, true },   { 3, 1, 0x05, true },
	{ 4, 1, 0x03, true },   { 5, 1, 0x07, true },   { 20, 4, 0x05, true },
	{ 21, 4, 0x67, true },  { 50, 1, 0x01, false }, { 51, 1, 0x03, false },
	{ 52, 1, 0x05, false }, { 53, 1, 0x37, false }, { 54, 1, 0x3F, false },
	{ 60, 1, 0x85, false }, { 61, 1, 0xBF, false }, { 70, 4, 0x05, false },
	{ 71, 4, 0xFF, false },
};

struct walk {
	const struct sheet *sheet;
	member_visitor *visit;
	void *context;
	uint64_t bit, end_bit;
	unsigned steps;
	bool found;
};

static void offer(struct walk *walk, const char *name, uint64_t first_bit, uint64_t bit_count,
                  struct value_format format)
{
	if (bit_count == 0 || first_bit + bit_count > walk->end_bit)
		return;
	walk->found = true;
	walk->visit(walk->context, &(struct member){ name, (uint32_t)first_bit, (uint32_t)bit_count,
	                                             .format = format });
}

static int by_number(const void *number, const void *parameter)
{
	return *(const uint16_t *)number - ((const struct sheet_parameter *)parameter)->number;
}

static const struct sheet_parameter *parameter_named(const struct sheet *sheet,
                                                     const char *reference)
{
	const uint16_t number = reading_index(
		&(struct eds_entry){ .section = "", .keyword = reference }, "", "Param");

	return bsearch(&number, sheet->parameters, sheet->parameter_count,
	               sizeof(*sheet->parameters), by_number);
}

/* A member is a size in bits and a reference. Either may be empty. */
static void walk_entry(struct walk *walk, const struct eds_entry *top)
{
	struct level {
		const struct eds_entry *entry;
		size_t position;
		uint64_t end_bit; /* 0 if the size is that of the members */
	} levels[DEEPEST] = { { top, FIELD_FIRST_MEMBER, 0 } };
	size_t depth = 1;

	while (depth > 0 && walk->steps++ < MOST_MEMBERS) {
		struct level *level = &levels[depth - 1];
		const char *size = reading_field(level->entry, level->position).text;
		const char *reference = reading_field(level->entry, level->position + 1).text;
		const struct sheet_parameter *parameter = parameter_named(walk->sheet, reference);
		const struct eds_entry *inner =
			eds_syntax_find(&walk->sheet->syntax, SECTION, reference);
		uint32_t bits = parameter ? 8 * (uint32_t)parameter->size : 0;

		if (level->position > level->entry->field_count) {
			walk->bit = level->end_bit ? level->end_bit : walk->bit;
			depth--;
			continue;
		}
		level->position += 2;
		/* Behind a member of unknown size, every place is unknown. */
		if (*size ? !digits_integer(size, UINT16_MAX, &bits)
		          : *reference && !parameter && (!inner || depth == DEEPEST))
			return;
		if (inner && depth < DEEPEST) {
			levels[depth++] = (struct level){ inner, FIELD_FIRST_MEMBER,
				                          bits ? walk->bit + bits : 0 };
			continue;
		}
		if (parameter)
			offer(walk, parameter->name, walk->bit, bits, parameter->format);
		walk->bit += bits;
	}
}

static bool has_path(const struct eds_entry *entry, struct attribute_path wanted)
{
	struct attribute_path path;
	struct value bytes;

	return epath_of_hex(reading_field(entry, FIELD_PATH).text, &bytes) &&
	       epath_decode_io(&bytes, &path) && names_same_path(path, wanted);
}

static void walk_section(struct walk *walk, struct attribute_path path)
{
	const struct eds_syntax *syntax = &walk->sheet->syntax;

	/* The entries are sorted by section. */
	for (size_t i = 0;
	     i < syntax->entry_count && strcasecmp(syntax->entries[i].section, SECTION) <= 0; i++) {
		if (reading_index(&syntax->entries[i], SECTION, "Assem") &&
		    has_path(&syntax->entries[i], path)) {
			walk_entry(walk, &syntax->entries[i]);
			return;
		}
	}
}

static void walk_own(struct walk *walk, struct attribute_path path)
{
	for (size_t i = 0; i < walk->sheet->member_count && epath_is_assembly(path); i++) {
		const struct sheet_member *row = &walk->sheet->members[i];

		if (row->assembly != path.instance ||
		    row->member.first_bit + row->member.bit_count > walk->end_bit)
			continue;
		walk->found = true;
		walk->visit(walk->context, &row->member);
	}
}

static void walk_parameter(struct walk *walk, struct attribute_path path)
{
	for (size_t i = 0; i < walk->sheet->parameter_count && !walk->found; i++) {
		const struct sheet_parameter *parameter = &walk->sheet->parameters[i];

		if (names_same_path(parameter->path, path) && parameter->format.type != CIP_BYTES)
			offer(walk, parameter->name, 0, 8 * parameter->size, parameter->format);
	}
}

static void walk_standard(struct walk *walk, const struct standard_assembly *standard)
{
	const struct attribute_path state = { CIP_CLASS_CONTROL_SUPERVISOR, 1, 6 };

	for (unsigned bit = 0; bit < 8; bit++)
		if (standard->bits >> bit & 1)
			offer(walk, (standard->is_output ? command_bits : status_bits)[bit], bit, 1,
			      (struct value_format){ .type = CIP_BOOL });
	if (standard->instance == 71)
		offer(walk, "state", 8, 8, names_format(state));
	offer(walk, standard->is_output ? "speed reference" : "speed", 16, 16,
	      (struct value_format){ .type = CIP_INT, .units = "rpm" });
}

static const struct standard_assembly *find_standard(const struct sheet *sheet,
                                                     const struct sheet_assembly *assembly)
{
	bool moves_motor = false;

	for (size_t i = 0; i < CIP_COUNT(motor_device_types); i++)
		moves_motor |= sheet->identity.device_type == motor_device_types[i];
	for (size_t i = 0; moves_motor && i < CIP_COUNT(standard_assemblies); i++)
		if (epath_is_assembly(assembly->path) &&
		    assembly->path.instance == standard_assemblies[i].instance &&
		    assembly->size == standard_assemblies[i].size)
			return &standard_assemblies[i];
	return NULL;
}

bool members_visit(const struct sheet *sheet, const struct sheet_assembly *assembly,
                   member_visitor *visit, void *context)
{
	const struct standard_assembly *standard = find_standard(sheet, assembly);
	struct walk walk = { .sheet = sheet,
		             .visit = visit,
		             .context = context,
		             .end_bit = 8 * (uint64_t)assembly->size };

	if (!assembly->has_path)
		return false;
	walk_own(&walk, assembly->path);
	if (!walk.found)
		walk_section(&walk, assembly->path);
	walk_parameter(&walk, assembly->path);
	if (!walk.found && standard)
		walk_standard(&walk, standard);
	return walk.found;
}

static size_t position_of(const struct member *member, size_t significance)
{
	return member_bit_position(
		(struct member_place){ member->first_bit, member->bit_count, member->big_endian },
		(uint32_t)significance);
}

struct value member_value(const struct member *member, const struct value *data)
{
	const size_t width = value_width(member->format.type);
	const bool is_signed = value_type_range(member->format.type).min < 0;
	struct value value = { .size = width ? width : (member->bit_count + 7) / 8 };
	unsigned bit = 0;

	if (value.size > VALUE_CAPACITY)
		value.size = VALUE_CAPACITY;
	for (size_t i = 0; i < 8 * value.size; i++) {
		const size_t place = position_of(member, i);

		if (i < member->bit_count && place / 8 < data->size)
			bit = data->bytes[place / 8] >> place % 8 & 1;
		else if (!is_signed)
			bit = 0;
		value.bytes[i / 8] |= (uint8_t)(bit << i % 8);
	}
	/* A string fills only the start of its place. */
	if (member->format.type == CIP_SHORT_STRING && value.bytes[0] < value.size)
		value.size = value.bytes[0] + 1U;
	return value;
}

void member_store(const struct member *member, const struct value *value, struct value *data)
{
	for (size_t i = 0; i < member->bit_count; i++) {
		const size_t place = position_of(member, i);
		const unsigned bit = i / 8 < value->size && value->bytes[i / 8] >> i % 8 & 1;

		if (place / 8 < data->size)
			data->bytes[place / 8] =
				(uint8_t)((data->bytes[place / 8] & ~(1U << place % 8)) |
			                  bit << place % 8);
	}
}
