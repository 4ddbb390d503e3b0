#include "devicenetd/state/debt_format.h"

#include "devicenetd/state/seal.h"

#include <ctype.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define FIRST_LINE "devicenetd debts 1\n"
#define FINAL_LINE "final\n"
#define FLAG_COUNT (sizeof(flags) / sizeof(flags[0]))

static const struct flag {
	const char *word;
	size_t offset;
} flags[] = {
	{ "stop", offsetof(struct debt, owed.stop) },
	{ "quick", offsetof(struct debt, owed.quick) },
	{ "may_run", offsetof(struct debt, owed.may_run) },
	{ "pressing", offsetof(struct debt, owed.pressing) },
	{ "retired", offsetof(struct debt, is_retired) },
};

static bool *flag_in(struct debt *debt, const struct flag *flag)
{
	return (bool *)((char *)debt + flag->offset);
}

static bool is_plain(char letter)
{
	return letter > ' ' && letter <= '~' && letter != '%';
}

static char *write_name(char *out, const char *name)
{
	for (; *name != '\0'; name++)
		out += is_plain(*name) ? sprintf(out, "%c", *name)
		                       : sprintf(out, "%%%02X", (unsigned char)*name);
	return out;
}

static char *write_line(char *out, struct debt debt)
{
	out = write_name(stpcpy(write_name(out, debt.node), " "), debt.port);
	out += sprintf(out, " %u", debt.unit);
	for (size_t i = 0; i < FLAG_COUNT; i++)
		if (*flag_in(&debt, &flags[i]))
			out += sprintf(out, " %s", flags[i].word);
	for (unsigned i = 0; i < STARTER_OUTPUT_COUNT; i++)
		if (debt.owed.outputs >> i & 1)
			out += sprintf(out, " %s=%" PRId32, starter_points[POINT_RELAY_1 + i].name,
			               debt.owed.levels[i]);
	return stpcpy(out, "\n");
}

size_t debt_format(const struct debt_list *list, char text[DEBT_TEXT_SIZE])
{
	char *out = stpcpy(text, list->is_final ? FIRST_LINE FINAL_LINE : FIRST_LINE);

	for (size_t i = 0; i < list->count; i++)
		out = write_line(out, list->debts[i]);
	return seal_append(text, (size_t)(out - text));
}

/* `name` is zeroed. Like the next two, it takes NULL for a word that is missing. */
static bool read_name(const char *word, char *name, size_t size)
{
	for (size_t length = 0; word && *word != '\0'; length++) {
		char letter = *word++;

		if (letter == '%' && isxdigit((uint8_t)word[0]) && isxdigit((uint8_t)word[1])) {
			letter = (char)strtol((const char[]){ word[0], word[1], '\0' }, NULL, 16);
			word += 2;
		} else if (!is_plain(letter)) {
			return false;
		}
		if (letter == '\0' || length == size - 1)
			return false;
		name[length] = letter;
	}
	return name[0] != '\0';
}

static bool read_number(const char *word, int32_t min, int32_t max, int32_t *number)
{
	char *end = NULL;
	const long long value = word ? strtoll(word, &end, 10) : 0;

	*number = (int32_t)value;
	return end != word && *end == '\0' && value >= min && value <= max;
}

static bool read_word(char *word, struct debt *debt)
{
	const char *name = strsep(&word, "=");

	for (size_t i = 0; i < FLAG_COUNT && !word; i++) {
		if (strcmp(name, flags[i].word) == 0) {
			*flag_in(debt, &flags[i]) = true;
			return true;
		}
	}
	for (unsigned i = 0; i < STARTER_OUTPUT_COUNT; i++) {
		const struct starter_point_info *info = &starter_points[POINT_RELAY_1 + i];

		if (strcmp(name, info->name) == 0) {
			debt->owed.outputs |= 1U << i;
			return read_number(word, info->min, info->max, &debt->owed.levels[i]);
		}
	}
	return false;
}

static bool read_line(const char *text, size_t length, struct debt_list *list)
{
	struct debt debt = { 0 };
	char line[DEBT_LINE_SIZE] = "";
	char *rest = line;
	int32_t unit;

	if (length >= sizeof(line) || memchr(text, '\0', length) || list->count == DEBT_LIST_SIZE)
		return false;
	memcpy(line, text, length);
	if (!read_name(strsep(&rest, " "), debt.node, sizeof(debt.node)) ||
	    !read_name(strsep(&rest, " "), debt.port, sizeof(debt.port)) ||
	    !read_number(strsep(&rest, " "), 0, UINT8_MAX, &unit))
		return false;
	debt.unit = (uint8_t)unit;
	while (rest)
		if (!read_word(strsep(&rest, " "), &debt))
			return false;
	list->debts[list->count++] = debt;
	return true;
}

static bool skip(const char **text, const char *end, const char *line)
{
	const size_t length = strlen(line);

	if ((size_t)(end - *text) < length || memcmp(*text, line, length) != 0)
		return false;
	*text += length;
	return true;
}

static bool read_lines(const char *text, const char *end, struct debt_list *list)
{
	if (!skip(&text, end, FIRST_LINE))
		return false;
	list->is_final = skip(&text, end, FINAL_LINE);
	while (text < end) {
		const char *newline = memchr(text, '\n', (size_t)(end - text));

		if (!newline || !read_line(text, (size_t)(newline - text), list))
			return false;
		text = newline + 1;
	}
	return true;
}

bool debt_parse(const char *text, size_t length, struct debt_list *list)
{
	list->is_final = list->is_lost = false;
	list->count = 0;
	if (seal_is_intact(text, length) && read_lines(text, text + length - SEAL_LENGTH, list))
		return true;
	list->is_final = false;
	list->count = 0;
	return false;
}
