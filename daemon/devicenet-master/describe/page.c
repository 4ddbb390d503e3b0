#include "devicenet-master/describe/page.h"

#include <stdarg.h>
#include <string.h>

#include "common/message/log.h"
#include "devicenet-master/data/phrase.h"

#define WIDTH 100
#define INDENT 4

static void indent(struct page *page)
{
	page->column = (size_t)fprintf(page->out, "%*s", (int)page->depth * INDENT, "");
}

void page_word(struct page *page, const char *format, ...)
{
	struct phrase word;
	va_list arguments;

	va_start(arguments, format);
	vsnprintf(word.text, sizeof(word.text), format, arguments);
	va_end(arguments);
	if (page->column == 0) {
		indent(page);
	} else if (page->column + 1 + strlen(word.text) > WIDTH) {
		fputc('\n', page->out);
		indent(page);
		page->column += (size_t)fprintf(page->out, "  ");
	} else {
		page->column += (size_t)fprintf(page->out, " ");
	}
	fputs(word.text, page->out);
	page->column += strlen(word.text);
}

void page_end_line(struct page *page)
{
	if (page->column > 0)
		fputc('\n', page->out);
	page->column = 0;
}

void page_blank_line(struct page *page)
{
	page_end_line(page);
	fputc('\n', page->out);
}

void page_comment(struct page *page, const char *text)
{
	char safe[4 * sizeof(struct phrase)];
	char *rest = safe;

	/* A line end in the text would end the comment. */
	log_escape(safe, sizeof(safe), text, strlen(text));
	page_end_line(page);
	for (const char *word; (word = strsep(&rest, " "));) {
		if (!*word)
			continue;
		if (page->column > 0 && page->column + 1 + strlen(word) > WIDTH)
			page_end_line(page);
		if (page->column == 0) {
			indent(page);
			page->column += (size_t)fprintf(page->out, "#");
		}
		page->column += (size_t)fprintf(page->out, " %s", word);
	}
	page_end_line(page);
}

void page_string(struct page *page, const char *before, const struct text *text, const char *after)
{
	char escaped[2 * sizeof(text->utf8)];
	char *end = escaped;

	for (const char *next = text->utf8; *next; next++) {
		if (*next == '"' || *next == '\\')
			*end++ = '\\';
		*end++ = *next;
	}
	*end = '\0';
	page_word(page, "%s\"%s\"%s", before, escaped, after);
}

void page_text_key(struct page *page, const char *key, const struct text *text)
{
	if (text->length > 0)
		page_string(page, phrase_of("%s = ", key).text, text, ";");
}

static void copy_scalar(struct page *page, const config_setting_t *setting, const char *before,
                        const char *after)
{
	struct text text;

	switch (config_setting_type(setting)) {
	case CONFIG_TYPE_STRING:
		text = text_of_utf8(config_setting_get_string(setting), TEXT_LONGEST);
		page_string(page, before, &text, after);
		break;
	case CONFIG_TYPE_BOOL:
		page_word(page, "%s%s%s", before,
		          config_setting_get_bool(setting) ? "true" : "false", after);
		break;
	case CONFIG_TYPE_FLOAT:
		page_word(page, "%s%.15g%s", before, config_setting_get_float(setting), after);
		break;
	default:
		page_word(page, "%s%lld%s", before, config_setting_get_int64(setting), after);
	}
}

/* NOLINTNEXTLINE(misc-no-recursion): settings_scan() has limited the depth */
static void copy_value(struct page *page, const config_setting_t *setting, const char *after)
{
	const struct phrase before =
		setting->name ? phrase_of("%s = ", setting->name) : phrase_of("%s", "");
	const bool is_group = config_setting_is_group(setting);
	const unsigned count = settings_count(setting);
	const bool has_lines =
		!is_group && count > 0 && config_setting_is_group(settings_at(setting, 0));

	if (!config_setting_is_aggregate(setting)) {
		copy_scalar(page, setting, before.text, after);
		return;
	}
	page_word(page, "%s%s", before.text, is_group ? "{" : "(");
	page->depth += has_lines;
	for (unsigned i = 0; i < count; i++) {
		if (has_lines)
			page_end_line(page);
		copy_value(page, settings_at(setting, i),
		           is_group        ? ";"
		           : i + 1 < count ? ","
		                           : "");
	}
	page->depth -= has_lines;
	if (has_lines)
		page_end_line(page);
	page_word(page, "%s%s", is_group ? "}" : ")", after);
}

void page_copy(struct page *page, const config_setting_t *setting)
{
	if (setting)
		copy_value(page, setting, ";");
}
