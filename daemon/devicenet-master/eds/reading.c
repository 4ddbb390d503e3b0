#include "devicenet-master/eds/reading.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "devicenet-master/data/digits.h"
#include "devicenet-master/data/epath.h"

void reading_fail(struct reading *reading, unsigned line, const char *format, ...)
{
	char cause[sizeof(reading->problem->text)];
	va_list arguments;

	if (reading->failed)
		return;
	reading->failed = true;
	va_start(arguments, format);
	vsnprintf(cause, sizeof(cause), format, arguments);
	va_end(arguments);
	problem_set(reading->problem, "%s:%u: %s", reading->sheet->name, line, cause);
	problem_quote(reading->problem, reading->sheet->text, line);
}

void reading_flaw(struct reading *reading, unsigned line, const char *format, ...)
{
	const size_t index = reading->sheet->flaw_count++;
	struct sheet_flaw *flaw;
	va_list arguments;

	if (index >= SHEET_KEPT_FLAWS)
		return;
	flaw = &reading->sheet->flaws[index];
	flaw->line = line;
	va_start(arguments, format);
	vsnprintf(flaw->cause, sizeof(flaw->cause), format, arguments);
	va_end(arguments);
}

uint16_t reading_index(const struct eds_entry *entry, const char *section, const char *prefix)
{
	const size_t length = strlen(prefix);
	uint32_t index;

	if (strcasecmp(entry->section, section) != 0 ||
	    strncasecmp(entry->keyword, prefix, length) != 0 ||
	    !digits_integer(entry->keyword + length, UINT16_MAX, &index))
		return 0;
	return (uint16_t)index;
}

const struct eds_entry *reading_find(const struct reading *reading, const char *section,
                                     const char *prefix, uint32_t index)
{
	return eds_syntax_find(&reading->sheet->syntax, section,
	                       phrase_of("%s%u", prefix, index).text);
}

struct eds_field reading_field(const struct eds_entry *entry, size_t position)
{
	if (position > entry->field_count)
		return (struct eds_field){ .text = "", .line = entry->line };
	return entry->fields[position - 1];
}

/* "0b0101". */
static bool read_binary(struct eds_field field, double *number)
{
	if (field.quoted || strncasecmp(field.text, "0b", 2) != 0 || !field.text[2] ||
	    field.text[2 + strspn(field.text + 2, "01")])
		return false;
	*number = (double)strtoull(field.text + 2, NULL, 2);
	return true;
}

double reading_number(struct reading *reading, const struct eds_entry *entry, size_t position,
                      double if_empty)
{
	const struct eds_field field = reading_field(entry, position);
	double number;
	const char *end = digits_number(field.text, &number);

	if ((end && !*end && !field.quoted) || read_binary(field, &number))
		return number;
	if (field.text[0])
		reading_fail(reading, field.line, "%s, field %zu: wanted a number, got %s\"%s\"",
		             entry->keyword, position, field.quoted ? "the string " : "",
		             field.text);
	return if_empty;
}

uint32_t reading_integer(struct reading *reading, const struct eds_entry *entry, size_t position,
                         uint32_t max)
{
	const struct eds_field field = reading_field(entry, position);
	uint32_t integer = 0;
	double number;

	if (read_binary(field, &number) && number <= max)
		return (uint32_t)number;
	if (field.text[0] && (field.quoted || !digits_integer(field.text, max, &integer)))
		reading_fail(reading, field.line, "%s, field %zu: wanted 0 to %u, got %s\"%s\"",
		             entry->keyword, position, max, field.quoted ? "the string " : "",
		             field.text);
	return integer;
}

/* A tool fills in such a path from a parameter's value, a module's slot or a tag's name. */
static bool has_keyword(const char *path)
{
	return strcasestr(path, "Param") || strcasestr(path, "SLOT") ||
	       strcasestr(path, "SYMBOL_ANSI");
}

struct value reading_path(struct reading *reading, const struct eds_entry *entry, size_t position)
{
	const struct eds_field size = reading_field(entry, position);
	const struct eds_field field = reading_field(entry, position + 1);
	struct value path;

	if (has_keyword(field.text))
		return (struct value){ 0 };
	if (!epath_of_hex(field.text, &path))
		reading_fail(reading, field.line, "%s: the path \"%s\" is not hex bytes",
		             entry->keyword, field.text);
	if (size.text[0] && reading_integer(reading, entry, position, UINT8_MAX) != path.size)
		reading_flaw(reading, size.line,
		             "%s: the path size is %s, but the path has %zu bytes", entry->keyword,
		             size.text, path.size);
	return path;
}
