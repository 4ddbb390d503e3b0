/* [ParamClass], [Params], [EnumPar] and [Groups]. */
#include <math.h>
#include <stdlib.h>
#include <strings.h>

#include "cip/codes.h"
#include "devicenet-master/data/epath.h"
#include "devicenet-master/eds/reading.h"

enum field {
	FIELD_PATH_SIZE = 2,
	FIELD_DESCRIPTOR = 4,
	FIELD_TYPE,
	FIELD_SIZE,
	FIELD_NAME,
	FIELD_UNITS,
	FIELD_HELP,
	FIELD_MINIMUM,
	FIELD_MAXIMUM,
	FIELD_DEFAULT,
	FIELD_MULTIPLIER,
	FIELD_DIVISOR,
	FIELD_BASE,
	FIELD_OFFSET,
	FIELD_FIRST_LINK,
	FIELD_DECIMALS = 21,
};

enum class_descriptor {
	HAS_INSTANCES = 0x01,
	HAS_FULL_ATTRIBUTES = 0x02,
};

#define MAX_DECIMALS 15

/* Old devices use their own small type codes. */
uint8_t sheet_known_type(uint8_t code)
{
	static const uint8_t old_types[] = {
		[1] = CIP_WORD, [2] = CIP_UINT, [3] = CIP_INT, [4] = CIP_BOOL, [8] = CIP_USINT,
	};

	if (code < sizeof(old_types))
		return old_types[code];
	return value_type_name(code) ? code : CIP_BYTES;
}

/* Vendors often leave the path out. A tool then asks the Parameter object. */
static void read_path(struct reading *reading, const struct eds_entry *entry,
                      struct sheet_parameter *parameter)
{
	const struct value path = reading_path(reading, entry, FIELD_PATH_SIZE);

	parameter->path = (struct attribute_path){ CIP_CLASS_PARAMETER, parameter->number, 1 };
	reading->sheet->pathless_count += !epath_decode(&path, &parameter->path);
}

/* The largest REAL is written as 3.4028235e38, which is a little more until it has been rounded. */
static double as_held(uint8_t type, double number)
{
	return type == VALUE_REAL && isfinite((float)number) ? (float)number : number;
}

/* In hex, a signed number may be given as its bits: 0x8000 is the lowest INT. */
static double read_value(struct reading *reading, const struct eds_entry *entry, size_t position,
                         uint8_t type, double if_empty)
{
	const struct value_range range = value_type_range(type);
	const double number = as_held(type, reading_number(reading, entry, position, if_empty));
	const double span = range.max - range.min + 1;
	const bool is_hex = strncasecmp(reading_field(entry, position).text, "0x", 2) == 0;

	return is_hex && type != VALUE_REAL && range.min < 0 && number > range.max && number < span
	               ? number - span
	               : number;
}

static void read_limits(struct reading *reading, const struct eds_entry *entry,
                        struct sheet_parameter *parameter)
{
	const uint8_t type = parameter->format.type;
	const struct value_range range = value_type_range(type);
	const unsigned line = reading_field(entry, FIELD_MINIMUM).line;
	struct value_range *limits = &parameter->limits;

	*limits = range;
	if (type == CIP_BYTES)
		return;
	limits->min = read_value(reading, entry, FIELD_MINIMUM, type, range.min);
	limits->max = read_value(reading, entry, FIELD_MAXIMUM, type, range.max);
	/* "0, 0xFFFF" means the widest range, and not 0 to -1. */
	if (limits->max < limits->min)
		limits->max =
			as_held(type, reading_number(reading, entry, FIELD_MAXIMUM, range.max));
	if (limits->min < range.min || limits->max > range.max)
		reading_flaw(reading, line, "%s: the limits %.10g to %.10g do not fit the type %s",
		             entry->keyword, limits->min, limits->max, value_type_name(type));
	if (limits->min > limits->max)
		reading_flaw(reading, line, "%s: the minimum %.10g is above the maximum %.10g",
		             entry->keyword, limits->min, limits->max);
	parameter->has_default =
		type != CIP_SHORT_STRING && reading_field(entry, FIELD_DEFAULT).text[0];
	if (parameter->has_default) {
		parameter->initial = read_value(reading, entry, FIELD_DEFAULT, type, 0);
		/* Limits mean nothing for a set of bits, so some files write zeros there. */
		if (value_is_bits(type) && limits->max == 0 && parameter->initial > 0)
			*limits = range;
		if (limits->min <= limits->max &&
		    (parameter->initial < limits->min || parameter->initial > limits->max))
			reading_flaw(reading, reading_field(entry, FIELD_DEFAULT).line,
			             "%s: the default %.10g is outside %.10g to %.10g",
			             entry->keyword, parameter->initial, limits->min, limits->max);
	}
	limits->min = fmin(fmax(limits->min, range.min), range.max);
	limits->max = fmax(fmin(limits->max, range.max), range.min);
}

/* Returns true if another parameter supplies one of the scaling factors. */
static bool read_links(struct reading *reading, const struct eds_entry *entry)
{
	bool linked = false;

	for (size_t position = FIELD_FIRST_LINK; position < FIELD_DECIMALS; position++) {
		const uint32_t link = reading_integer(reading, entry, position, UINT16_MAX);

		linked |= link != 0;
		if (link && !reading_find(reading, "Params", "Param", link))
			reading_flaw(reading, reading_field(entry, position).line,
			             "%s scales by Param%u, which is not defined", entry->keyword,
			             link);
	}
	return linked;
}

static void read_scaling(struct reading *reading, const struct eds_entry *entry,
                         struct sheet_parameter *parameter)
{
	struct value_format *format = &parameter->format;
	double factor;

	if (read_links(reading, entry) && parameter->descriptor & CIP_DESCRIPTOR_SCALING_LINKS) {
		format->units = "raw";
		return;
	}
	if (!(parameter->descriptor & CIP_DESCRIPTOR_SCALED))
		return;
	factor = reading_number(reading, entry, FIELD_MULTIPLIER, 1) *
	         reading_number(reading, entry, FIELD_BASE, 1) /
	         reading_number(reading, entry, FIELD_DIVISOR, 1);
	if (!(factor > 1e-10 && factor < 1e10)) {
		reading_flaw(reading, reading_field(entry, FIELD_MULTIPLIER).line,
		             "%s is scaled, so its multiplier, divisor and base must be 1 to 65535",
		             entry->keyword);
		format->units = "raw";
		return;
	}
	format->offset = reading_number(reading, entry, FIELD_OFFSET, 0);
	format->decimals = (int)reading_integer(reading, entry, FIELD_DECIMALS, MAX_DECIMALS);
	format->factor = parameter->descriptor & CIP_DESCRIPTOR_EXTENDED_PRECISION
	                         ? factor / pow(10, format->decimals)
	                         : factor;
}

static void add_choice(struct reading *reading, const struct eds_entry *entry, double value,
                       struct eds_field text)
{
	if (!text.quoted)
		reading_flaw(reading, text.line, "%s: the value %.10g has no text", entry->keyword,
		             value);
	else if (text.text[0] && value >= INT32_MIN && value <= INT32_MAX)
		*reading->next_choice++ = (struct cip_choice){ (int32_t)value, text.text };
}

static void read_choices(struct reading *reading, struct sheet_parameter *parameter)
{
	const struct eds_entry *pairs = reading_find(reading, "Params", "Enum", parameter->number);
	const struct eds_entry *list = reading_find(reading, "EnumPar", "Param", parameter->number);
	const double first = value_is_bits(parameter->format.type) ? 0 : parameter->limits.min;
	const struct cip_choice *choices = reading->next_choice;

	for (size_t i = 1; pairs && i <= pairs->field_count; i += 2)
		add_choice(reading, pairs, reading_number(reading, pairs, i, 0),
		           reading_field(pairs, i + 1));
	for (size_t i = 0; !pairs && list && i < list->field_count; i++)
		add_choice(reading, list, first + (double)i, list->fields[i]);
	if (reading->next_choice > choices) {
		parameter->format.choices = choices;
		reading->next_choice++;
	}
}

static struct sheet_parameter read_parameter(struct reading *reading, const struct eds_entry *entry,
                                             uint16_t number)
{
	struct sheet_parameter parameter = {
		.number = number,
		.name = reading_field(entry, FIELD_NAME).text,
		.help = reading_field(entry, FIELD_HELP).text,
		.initial_text = reading_field(entry, FIELD_DEFAULT).text,
		.format.units = reading_field(entry, FIELD_UNITS).text,
	};
	size_t width;

	if (entry->field_count < FIELD_DEFAULT || entry->field_count > FIELD_DECIMALS + 3)
		reading_fail(reading, entry->line, "%s has %zu fields; wanted %d", entry->keyword,
		             entry->field_count, FIELD_DECIMALS);
	read_path(reading, entry, &parameter);
	parameter.descriptor =
		(uint16_t)reading_integer(reading, entry, FIELD_DESCRIPTOR, UINT16_MAX);
	parameter.format.type =
		sheet_known_type((uint8_t)reading_integer(reading, entry, FIELD_TYPE, UINT8_MAX));
	parameter.size = reading_integer(reading, entry, FIELD_SIZE, UINT16_MAX);
	width = value_width(parameter.format.type);
	if (!reading_field(entry, FIELD_SIZE).text[0])
		parameter.size = width;
	if (width && parameter.size != width)
		reading_flaw(reading, reading_field(entry, FIELD_SIZE).line,
		             "%s: the size is %zu, but the type %s has %zu", entry->keyword,
		             parameter.size, value_type_name(parameter.format.type), width);
	read_limits(reading, entry, &parameter);
	read_scaling(reading, entry, &parameter);
	read_choices(reading, &parameter);
	return parameter;
}

static void check_reference(struct reading *reading, const struct eds_entry *entry, unsigned line,
                            uint32_t number)
{
	if (!reading_find(reading, "Params", "Param", number))
		reading_flaw(reading, line, "%s of [%s] refers to Param%u, which is not defined",
		             entry->keyword, entry->section, number);
}

static void check_group(struct reading *reading, const struct eds_entry *entry)
{
	const uint32_t count = reading_integer(reading, entry, 2, UINT16_MAX);
	const size_t members = entry->field_count > 2 ? entry->field_count - 2 : 0;

	if (count != members)
		reading_flaw(reading, reading_field(entry, 2).line,
		             "%s: the count is %u, but it lists %zu", entry->keyword, count,
		             members);
	for (size_t position = 3; position <= entry->field_count; position++)
		check_reference(reading, entry, reading_field(entry, position).line,
		                reading_integer(reading, entry, position, UINT16_MAX));
}

static int by_number(const void *a, const void *b)
{
	return ((const struct sheet_parameter *)a)->number -
	       ((const struct sheet_parameter *)b)->number;
}

void reading_parameters(struct reading *reading)
{
	struct sheet *sheet = reading->sheet;
	const struct eds_entry *entry = eds_syntax_find(&sheet->syntax, "ParamClass", "Descriptor");
	const uint32_t descriptor = entry ? reading_integer(reading, entry, 1, UINT16_MAX) : 0;

	sheet->has_parameter_objects = descriptor & HAS_INSTANCES;
	sheet->has_full_parameter_objects = descriptor & HAS_FULL_ATTRIBUTES;
	for (size_t i = 0; i < sheet->syntax.entry_count; i++) {
		uint16_t number;

		entry = &sheet->syntax.entries[i];
		number = reading_index(entry, "Params", "Param");
		if (number && entry == reading_find(reading, "Params", "Param", number))
			sheet->parameters[sheet->parameter_count++] =
				read_parameter(reading, entry, number);
		else if (number && !reading_find(reading, "Params", "Param", number))
			reading_fail(reading, entry->line, "write %s as Param%u", entry->keyword,
			             number);
		number = reading_index(entry, "Params", "Enum") |
		         reading_index(entry, "EnumPar", "Param");
		if (number)
			check_reference(reading, entry, entry->line, number);
		if (reading_index(entry, "Groups", "Group"))
			check_group(reading, entry);
	}
	qsort(sheet->parameters, sheet->parameter_count, sizeof(*sheet->parameters), by_number);
}
