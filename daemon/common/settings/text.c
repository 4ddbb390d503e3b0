#include "common/settings/text.h"

#include <stdlib.h>
#include <string.h>

struct printer {
	FILE *out;
	settings_text_hook *hook;
	const void *context;
};

static void print_string(FILE *out, const char *text)
{
	fputc('"', out);
	for (; *text != '\0'; text++) {
		const unsigned char byte = (unsigned char)*text;

		fprintf(out, byte < ' ' || strchr("\"\\\x7F", byte) ? "\\x%02X" : "%c", byte);
	}
	fputc('"', out);
}

static void print_scalar(FILE *out, const config_setting_t *setting)
{
	switch (config_setting_type(setting)) {
	case CONFIG_TYPE_STRING:
		print_string(out, config_setting_get_string(setting));
		break;
	case CONFIG_TYPE_BOOL:
		fputs(config_setting_get_bool(setting) ? "true" : "false", out);
		break;
	case CONFIG_TYPE_FLOAT:
		fprintf(out, "%#.17g", config_setting_get_float(setting));
		break;
	default:
		fprintf(out, "%lld", config_setting_get_int64(setting));
	}
}

/* The member whose key follows `key` in the alphabet, or NULL. */
static const config_setting_t *member_after(const config_setting_t *group, const char *key)
{
	const config_setting_t *next = NULL;

	for (unsigned i = 0; i < settings_count(group); i++) {
		const config_setting_t *member = settings_at(group, i);

		if (strcmp(member->name, key) > 0 &&
		    (!next || strcmp(member->name, next->name) < 0))
			next = member;
	}
	return next;
}

/* NOLINTNEXTLINE(misc-no-recursion): settings_scan() has limited the depth */
static void print_value(const struct printer *printer, const config_setting_t *setting, bool bare)
{
	FILE *out = printer->out;

	if (printer->hook && printer->hook(out, setting, printer->context))
		return;
	if (config_setting_is_group(setting)) {
		fputs(bare ? "" : "{\n", out);
		for (const config_setting_t *member = member_after(setting, ""); member;
		     member = member_after(setting, member->name)) {
			fprintf(out, "%s=", member->name);
			print_value(printer, member, false);
			fputs(";\n", out);
		}
		fputs(bare ? "" : "}", out);
	} else if (config_setting_is_aggregate(setting)) {
		fputc('(', out);
		for (unsigned i = 0; i < settings_count(setting); i++) {
			fputs(i > 0 ? "," : "", out);
			print_value(printer, settings_at(setting, i), false);
		}
		fputc(')', out);
	} else {
		print_scalar(out, setting);
	}
}

char *settings_text(const config_setting_t *group, settings_text_hook *hook, const void *context)
{
	char *text = NULL;
	size_t size;
	const struct printer printer = { open_memstream(&text, &size), hook, context };
	bool failed;

	if (!printer.out)
		return NULL;
	print_value(&printer, group, true);
	failed = ferror(printer.out);
	if (fclose(printer.out) == 0 && !failed)
		return text;
	free(text);
	return NULL;
}
