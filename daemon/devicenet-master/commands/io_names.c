/* The command names, for a profile or an EDS: the bits and fields of each assembly. */
#include <string.h>

#include "devicenet-master/commands/command.h"
#include "devicenet-master/decode/labels.h"

static void print_member(void *context, const struct member *member)
{
	const struct value_format *format = &member->format;
	struct phrase line = phrase_of("  %3u.%u  %4u  %s", member->first_bit / 8,
	                               member->first_bit % 8, member->bit_count, member->name);

	(void)context;
	if (member->alias && member->alias[0])
		phrase_add(&line, " or %s", member->alias);
	if (format->factor > 0 || (format->units && format->units[0]))
		phrase_add(&line, ", in steps of %.4g%s%s", format->factor > 0 ? format->factor : 1,
		           format->units && format->units[0] ? " " : "",
		           format->units ? format->units : "");
	for (size_t i = 0;
	     !value_is_bits(format->type) && format->choices && format->choices[i].text; i++)
		phrase_add(&line, "%s%d %s", i ? ", " : ": ", format->choices[i].value,
		           format->choices[i].text);
	if (member->is_configured)
		phrase_add(&line, " (configurable)");
	labels_print(stdout, &line);
}

static void print_sheet(const struct sheet *sheet)
{
	puts("BYTE.BIT BITS  NAME");
	for (size_t i = 0; i < sheet->assembly_count; i++) {
		const struct sheet_assembly *assembly = &sheet->assemblies[i];
		const struct phrase title =
			phrase_of("%s %u: %s", assembly->is_output ? "output" : "input",
		                  assembly->path.instance, assembly->name);

		if (!assembly->has_path)
			continue;
		labels_print(stdout, &title);
		layout_visit(&(struct layout){ sheet, assembly }, print_member, NULL);
	}
}

static const struct sheet *find_profile(struct shipped_sheets *shipped, const char *name,
                                        struct problem *problem)
{
	const struct sheet *sheet;

	problem_set(problem, "no shipped profile is named \"%.80s\"", name);
	for (size_t i = 0; (sheet = shipped_sheet_at(shipped, i)); i++) {
		if (strcasecmp(shipped_profile_name(sheet).text, name) == 0)
			return sheet;
		problem_append(problem, "%s%s", i ? ", " : "; there are ",
		               shipped_profile_name(sheet).text);
	}
	return NULL;
}

enum exit_status command_io_names(struct invocation *invocation)
{
	struct words *words = &invocation->operands;
	const struct sheet *sheet = invocation->sheet;
	const char *name;

	if (!sheet && words_text(words, "a profile", &name))
		sheet = find_profile(&invocation->layouts.shipped, name, words->problem);
	if (!sheet || !words_end(words))
		return STATUS_BAD_INPUT;
	print_sheet(sheet);
	return STATUS_SUCCESS;
}
