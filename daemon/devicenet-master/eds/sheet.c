/* Loading an EDS as a whole. */
#include <stdlib.h>
#include <string.h>

#include "common/file/text_file.h"
#include "common/message/utf8.h"
#include "devicenet-master/eds/foreign.h"
#include "devicenet-master/eds/reading.h"

static const struct {
	const char *section, *keyword;
} wanted_texts[] = {
	{ "File", "DescText" },   { "File", "CreateDate" }, { "File", "CreateTime" },
	{ "File", "Revision" },   { "Device", "VendName" }, { "Device", "ProdTypeStr" },
	{ "Device", "ProdName" },
};

/* The line at which to report an entry that is missing from this section. */
static unsigned first_line(const struct eds_syntax *syntax, const char *section)
{
	unsigned line = 0;

	for (size_t i = 0; i < syntax->entry_count; i++)
		if (strcasecmp(syntax->entries[i].section, section) == 0 &&
		    (!line || syntax->entries[i].line < line))
			line = syntax->entries[i].line;
	return line ? line : 1;
}

static uint32_t device_number(struct reading *reading, const char *keyword, uint32_t max)
{
	const struct eds_syntax *syntax = &reading->sheet->syntax;
	const struct eds_entry *entry = eds_syntax_find(syntax, "Device", keyword);

	if (entry && reading_field(entry, 1).text[0])
		return reading_integer(reading, entry, 1, max);
	reading_fail(reading, entry ? entry->line : first_line(syntax, "Device"),
	             "[Device] lacks %s", keyword);
	return 0;
}

static const char *device_text(const struct sheet *sheet, const char *keyword)
{
	const struct eds_entry *entry = eds_syntax_find(&sheet->syntax, "Device", keyword);

	return entry ? reading_field(entry, 1).text : "";
}

static void read_device(struct reading *reading)
{
	struct sheet *sheet = reading->sheet;

	sheet->identity.vendor_id = device_number(reading, "VendCode", UINT16_MAX);
	sheet->identity.device_type = device_number(reading, "ProdType", UINT16_MAX);
	sheet->identity.product_code = device_number(reading, "ProdCode", UINT16_MAX);
	sheet->identity.major_revision = device_number(reading, "MajRev", UINT8_MAX);
	sheet->identity.minor_revision = device_number(reading, "MinRev", UINT8_MAX);
	sheet->product_name = device_text(sheet, "ProdName");
	sheet->vendor_name = device_text(sheet, "VendName");
	sheet->type_name = device_text(sheet, "ProdTypeStr");
	for (size_t i = 0; i < sizeof(wanted_texts) / sizeof(wanted_texts[0]); i++)
		if (!eds_syntax_find(&sheet->syntax, wanted_texts[i].section,
		                     wanted_texts[i].keyword))
			reading_flaw(reading, first_line(&sheet->syntax, wanted_texts[i].section),
			             "[%s] lacks %s", wanted_texts[i].section,
			             wanted_texts[i].keyword);
}

/* A device with several ports has a ClassN for each. Old files have none. */
static const char *other_network(const struct eds_syntax *syntax)
{
	const char *other = NULL;

	for (size_t i = 0; i < syntax->entry_count; i++) {
		const char *network = reading_field(&syntax->entries[i], 1).text;

		if (!reading_index(&syntax->entries[i], "Device Classification", "Class"))
			continue;
		if (strcasecmp(network, "DeviceNet") == 0)
			return NULL;
		other = other || !network[0] ? other : network;
	}
	return other;
}

/* A duplicate entry makes the file unusable, because we cannot tell which one is meant. */
static void refuse_duplicates(struct reading *reading)
{
	const struct eds_syntax *syntax = &reading->sheet->syntax;

	for (size_t i = 1; i < syntax->entry_count; i++) {
		const struct eds_entry *entry = &syntax->entries[i];

		if (eds_syntax_compare(entry - 1, entry) == 0)
			reading_fail(reading, entry->line, "%s is already defined on line %u",
			             entry->keyword, entry[-1].line);
	}
}

static int by_line(const void *a, const void *b)
{
	return (int)((const struct sheet_flaw *)a)->line -
	       (int)((const struct sheet_flaw *)b)->line;
}

static bool read_entries(struct sheet *sheet, struct problem *problem)
{
	const size_t entries = sheet->syntax.entry_count + 1;
	struct reading reading = { .sheet = sheet, .problem = problem };
	size_t choices = entries;

	for (size_t i = 0; i < sheet->syntax.entry_count; i++)
		choices += sheet->syntax.entries[i].field_count;
	sheet->parameters = calloc(entries, sizeof(*sheet->parameters));
	sheet->assemblies = calloc(entries, sizeof(*sheet->assemblies));
	sheet->choices = calloc(choices, sizeof(*sheet->choices));
	if (!sheet->parameters || !sheet->assemblies || !sheet->choices)
		return problem_set(problem, "%s: out of memory", sheet->name);
	reading.next_choice = sheet->choices;
	refuse_duplicates(&reading);
	read_device(&reading);
	sheet->other_network = other_network(&sheet->syntax);
	reading_io(&reading);
	reading_parameters(&reading);
	reading_members(&reading);
	qsort(sheet->flaws,
	      sheet->flaw_count < SHEET_KEPT_FLAWS ? sheet->flaw_count : SHEET_KEPT_FLAWS,
	      sizeof(sheet->flaws[0]), by_line);
	return !reading.failed;
}

struct sheet *sheet_parse(const char *name, const char *text, struct problem *problem)
{
	struct sheet *sheet = calloc(1, sizeof(*sheet));
	const char *foreign;

	if (sheet) {
		sheet->name = strdup(name);
		sheet->text = strdup(text);
	}
	if (!sheet || !sheet->name || !sheet->text)
		problem_set(problem, "%s: out of memory", name);
	else if (eds_syntax_parse(&sheet->syntax, name, text, problem) &&
	         read_entries(sheet, problem))
		return sheet;
	sheet_free(sheet);
	foreign = eds_foreign_kind(text);
	if (foreign)
		problem_set(problem, "%s: this is %s; ask the vendor for the DeviceNet EDS", name,
		            foreign);
	return NULL;
}

struct sheet *sheet_load(const char *path, struct problem *problem)
{
	char *text = text_file_read(path, SHEET_SIZE_LIMIT, problem);
	struct sheet *sheet = text ? sheet_parse(path, text, problem) : NULL;

	free(text);
	return sheet;
}

void sheet_free(struct sheet *sheet)
{
	if (!sheet)
		return;
	eds_syntax_free(&sheet->syntax);
	free(sheet->parameters);
	free(sheet->assemblies);
	free(sheet->members);
	free(sheet->choices);
	free(sheet->text);
	free(sheet->name);
	free(sheet);
}

bool sheet_has_product_name(const struct sheet *sheet, const uint8_t *name, size_t size)
{
	const char *wanted = sheet->product_name;

	if (strlen(wanted) == size && memcmp(wanted, name, size) == 0)
		return true;
	for (size_t i = 0; i < size; i++) {
		uint32_t code = 0;
		const size_t length = utf8_decode(wanted, strlen(wanted), &code);

		if (length == 0 || code != name[i])
			return false;
		wanted += length;
	}
	return *wanted == '\0';
}

void sheet_flaw_problem(const struct sheet *sheet, size_t index, struct problem *problem)
{
	const struct sheet_flaw *flaw = &sheet->flaws[index];

	problem_set(problem, "%s:%u: %s", sheet->name, flaw->line, flaw->cause);
	problem_quote(problem, sheet->text, flaw->line);
}
