#include "devicenet-master/data/value.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

static const struct {
	uint8_t type;
	const char *name;
} types[] = {
	{ CIP_BOOL, "bool" },   { CIP_SINT, "sint" },   { CIP_INT, "int" },
	{ CIP_DINT, "dint" },   { CIP_USINT, "usint" }, { CIP_UINT, "uint" },
	{ CIP_UDINT, "udint" }, { CIP_BYTE, "byte" },   { CIP_WORD, "word" },
	{ CIP_DWORD, "dword" }, { VALUE_REAL, "real" }, { CIP_SHORT_STRING, "string" },
	{ CIP_BYTES, "bytes" },
};

union real {
	float number;
	uint32_t bits;
};

const char *value_type_at(size_t index, uint8_t *type)
{
	if (index >= sizeof(types) / sizeof(types[0]))
		return NULL;
	*type = types[index].type;
	return types[index].name;
}

const char *value_type_name(uint8_t type)
{
	for (size_t i = 0; i < sizeof(types) / sizeof(types[0]); i++)
		if (types[i].type == type)
			return types[i].name;
	return NULL;
}

size_t value_width(uint8_t type)
{
	return type == VALUE_REAL ? sizeof(union real) : cip_type_width(type);
}

struct value_range value_type_range(uint8_t type)
{
	const struct cip_range range = cip_type_range(type);

	if (type == VALUE_REAL)
		return (struct value_range){ -FLT_MAX, FLT_MAX };
	return (struct value_range){ (double)range.min, (double)range.max };
}

bool value_is_integer(uint8_t type)
{
	return type != VALUE_REAL && value_width(type) > 0;
}

bool value_is_bits(uint8_t type)
{
	return type == CIP_BYTE || type == CIP_WORD || type == CIP_DWORD;
}

struct value value_of_number(uint8_t type, double raw)
{
	struct value value = { .size = value_width(type) };
	struct cip_writer writer = { .data = value.bytes, .capacity = value.size };
	const union real real = { .number = (float)raw };

	cip_write_uint(&writer, type == VALUE_REAL ? real.bits : (uint32_t)(int64_t)raw,
	               value.size);
	return value;
}

bool value_equal(const struct value *a, const struct value *b)
{
	return a->size == b->size && memcmp(a->bytes, b->bytes, a->size) == 0;
}

bool value_fits(uint8_t type, const struct value *value)
{
	if (type == CIP_SHORT_STRING)
		return value->size > 0 && value->size == value->bytes[0] + 1U;
	return type == CIP_BYTES || value->size == value_width(type);
}

bool value_number(uint8_t type, const struct value *value, double *raw)
{
	struct cip_reader reader = { .next = value->bytes, .left = value->size };
	struct cip_value decoded;

	if (type == CIP_SHORT_STRING || !value_fits(type, value) || value->size < 1 ||
	    value->size > 4)
		return false;
	if (type == CIP_BYTES) {
		*raw = cip_read_uint(&reader, value->size);
	} else if (type == VALUE_REAL) {
		*raw = (union real){ .bits = cip_read_uint(&reader, value->size) }.number;
	} else {
		cip_decode(&reader, type, &decoded);
		*raw = (double)decoded.number;
	}
	return true;
}

double value_to_raw(const struct value_format *format, double shown)
{
	return format->factor > 0 ? shown / format->factor - format->offset : shown;
}

const char *value_choice(const struct value_format *format, double raw)
{
	if (value_is_bits(format->type))
		return NULL;
	for (const struct cip_choice *choice = format->choices; choice && choice->text; choice++)
		if (choice->value == raw)
			return choice->text;
	return NULL;
}

/* The fewest digits that read back as the same REAL. */
static struct phrase real_digits(const struct value_format *format, double raw, double shown)
{
	struct phrase digits;
	int precision = FLT_DIG;

	do
		digits = phrase_of("%.*g", precision, shown);
	while ((float)value_to_raw(format, strtod(digits.text, NULL)) != (float)raw &&
	       ++precision <= DBL_DIG);
	return digits;
}

struct phrase value_digits(const struct value_format *format, double raw)
{
	const bool scaled = format->factor > 0;
	const double shown = scaled ? (raw + format->offset) * format->factor : raw;
	int decimals = format->decimals;

	if (format->type == VALUE_REAL)
		return real_digits(format, raw, shown);
	if (value_is_bits(format->type) && !scaled && raw >= 0 && raw <= UINT32_MAX)
		return phrase_of("0x%0*X", 2 * (int)value_width(format->type), (unsigned)raw);
	/* Neighbouring values must look different, or a saved one would not come back. */
	while (scaled && format->factor * pow(10, decimals) < 0.999999)
		decimals++;
	return phrase_of("%.*f", decimals, shown);
}

static void add_bit_names(struct phrase *text, const struct cip_choice *bits, uint32_t raw)
{
	bool any = false;

	for (; bits->text; bits++) {
		if (bits->value >= 0 && bits->value < 32 && (raw >> bits->value & 1)) {
			phrase_add(text, "%s%s", any ? ", " : " (", bits->text);
			any = true;
		}
	}
	if (any)
		phrase_add(text, ")");
}

struct phrase value_number_text(const struct value_format *format, double raw)
{
	struct phrase text = value_digits(format, raw);
	const char *choice = value_choice(format, raw);

	if (choice)
		phrase_add(&text, " (%s)", choice);
	else if (format->choices && value_is_bits(format->type))
		add_bit_names(&text, format->choices, (uint32_t)(int64_t)raw);
	else if (format->units && format->units[0])
		phrase_add(&text, " %s", format->units);
	return text;
}

struct phrase value_text(const struct value_format *format, const struct value *value)
{
	struct phrase text = phrase_hex(value->bytes, value->size);
	double raw;

	if (!value_fits(format->type, value))
		phrase_add(&text, " (not of type %s)", value_type_name(format->type));
	else if (format->type == CIP_SHORT_STRING)
		return phrase_quoted(value->bytes + 1, value->size - 1);
	else if (format->type != CIP_BYTES && value_number(format->type, value, &raw))
		return value_number_text(format, raw);
	return text;
}
