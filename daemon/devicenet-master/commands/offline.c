/* The commands that need no bus: decode, check and names. */
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "common/message/log.h"
#include "devicenet-master/commands/command.h"
#include "devicenet-master/commands/identity.h"
#include "devicenet-master/logs/reader.h"

enum exit_status command_decode(struct invocation *invocation)
{
	struct words *words = &invocation->operands;
	const char *path = "-";
	struct log_source source;
	struct decoder *decoder;
	bool decoded;

	if ((words_peek(words) && !words_text(words, "a file", &path)) || !words_end(words))
		return STATUS_BAD_INPUT;
	if (!log_source_open(&source, path, invocation->options.channel, &invocation->problem))
		return STATUS_BAD_INPUT;
	decoder = calloc(1, sizeof(*decoder));
	if (decoder)
		invocation_set_up_decoder(invocation, decoder);
	decoded = decoder ? decoder_print_log(decoder, &source, stdout, &invocation->problem)
	                  : problem_set(&invocation->problem, "out of memory");
	free(decoder);
	log_source_close(&source);
	return decoded ? STATUS_SUCCESS : STATUS_BAD_INPUT;
}

static void print_notes(const struct sheet *sheet)
{
	if (sheet->other_network)
		log_info("%s: note: this EDS is for %s, not for DeviceNet", sheet->name,
		         sheet->other_network);
	if (sheet->pathless_count > 0 && !sheet->has_parameter_objects)
		log_info("%s: note: parameters without a link path: %zu of %zu; the master reaches "
		         "them through the Parameter object (class 0x0F), if the device has one",
		         sheet->name, sheet->pathless_count, sheet->parameter_count);
}

static bool check_sheet(const struct sheet *sheet)
{
	struct problem problem;

	print_notes(sheet);
	for (size_t i = 0; i < sheet->flaw_count && i < SHEET_KEPT_FLAWS; i++) {
		sheet_flaw_problem(sheet, i, &problem);
		log_problem(&problem);
	}
	if (sheet->flaw_count > SHEET_KEPT_FLAWS)
		log_error("%s: and %zu more", sheet->name, sheet->flaw_count - SHEET_KEPT_FLAWS);
	if (sheet->flaw_count == 0)
		printf("%s (%s): %zu assemblies, %zu parameters, no mistakes found\n",
		       sheet->product_name, identity_text(&sheet->identity).text,
		       sheet->assembly_count, sheet->parameter_count);
	return sheet->flaw_count == 0;
}

static bool check_file(const struct script *blank, const char *path)
{
	const char *extension = strrchr(path, '.');
	struct script script = *blank;
	struct problem problem;
	bool good;

	if (extension && strcasecmp(extension, ".eds") == 0) {
		struct sheet *sheet = sheet_load(path, &problem);

		if (!sheet)
			log_problem(&problem);
		good = sheet && check_sheet(sheet);
		sheet_free(sheet);
		return good;
	}
	good = script_load(&script, path, &problem);
	if (good)
		printf("%zu steps, no mistakes found\n", script.step_count);
	else
		log_problem(&problem);
	if (!good && extension && strcasecmp(extension, ".dns") != 0 && access(path, R_OK) == 0)
		log_info("%s: note: read as a script; an EDS's name must end in .eds, and a log is "
		         "for decode",
		         path);
	script_free(&script);
	return good;
}

enum exit_status command_check(struct invocation *invocation)
{
	struct words *words = &invocation->operands;
	const char *path;
	bool good = true;

	if (!words_peek(words) && invocation->sheet)
		return check_sheet(invocation->sheet) ? STATUS_SUCCESS : STATUS_BAD_INPUT;
	do {
		if (!words_text(words, "a script or an EDS", &path))
			return STATUS_BAD_INPUT;
		good &= check_file(&invocation->script, path);
	} while (words_peek(words));
	return good ? STATUS_SUCCESS : STATUS_BAD_INPUT;
}

static void print_attribute(const struct named_class *named, const struct named_attribute *row)
{
	printf("%-10s  %-36s  %s", phrase_of("0x%02X/N/%u", named->id, row->id).text,
	       phrase_of("%s/N/%s", named->name, row->name).text, value_type_name(row->type));
	for (size_t i = 0; row->choices && row->choices[i].text; i++)
		printf("%s%s%d %s", i ? ", " : ": ", value_is_bits(row->type) ? "bit " : "",
		       row->choices[i].value, row->choices[i].text);
	putchar('\n');
}

enum exit_status command_names(struct invocation *invocation)
{
	if (invocation->sheet || words_peek(&invocation->operands))
		return command_io_names(invocation);
	for (const struct named_class *named = names_classes; named->name; named++)
		for (const struct named_attribute *row = named->attributes; row->name; row++)
			print_attribute(named, row);
	putchar('\n');
	for (const struct cip_choice *error = names_errors; error->text; error++)
		printf("error 0x%02X  %s\n", (unsigned)error->value, error->text);
	return STATUS_SUCCESS;
}
