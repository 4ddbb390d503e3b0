#include "devicenet-master/script/words.h"

#include <devicenet/frame.h>

#include <ctype.h>
#include <math.h>
#include <string.h>

#include "devicenet-master/data/digits.h"

#define LONGEST_TIME_US 86400e6
#define NO_BREAK_SPACE "\xC2\xA0"

static bool add_word(struct words *words, struct word word)
{
	if (words->count == WORDS_LIMIT)
		return problem_set(words->problem, "more than %d words", WORDS_LIMIT);
	words->list[words->count++] = word;
	return true;
}

/* Returns what follows the closing quote, or NULL. */
static const char *copy_quoted(const char *text, char **out, struct problem *problem)
{
	for (; *text != '"'; text++) {
		if (*text == '\0' || *text == '\n') {
			problem_set(problem, "a quote is not closed");
			return NULL;
		}
		if (*text != '\\') {
			*(*out)++ = *text;
		} else if (text[1] == '"' || text[1] == '\\') {
			*(*out)++ = *++text;
		} else if (text[1] == 'x' && digits_hex(text + 2, 2) >= 0) {
			*(*out)++ = (char)digits_hex(text + 2, 2);
			text += 3;
		} else {
			problem_set(problem, "a backslash must begin \\\", \\\\ or \\xHH");
			return NULL;
		}
	}
	return text + 1;
}

/* Text that was pasted from a web page has no-break spaces. */
static size_t blank_length(const char *text)
{
	if (strncmp(text, NO_BREAK_SPACE, strlen(NO_BREAK_SPACE)) == 0)
		return strlen(NO_BREAK_SPACE);
	return *text == ' ' || *text == '\t';
}

static const char *skip_blanks(const char *text)
{
	while (blank_length(text))
		text += blank_length(text);
	return text;
}

bool words_split(struct words *words, const char *text, struct problem *problem)
{
	char *out = words->storage;

	words->count = words->next = 0;
	words->problem = problem;
	if (strcspn(text, "\n") > WORDS_LINE_LIMIT)
		return problem_set(problem, "the line is longer than %d bytes", WORDS_LINE_LIMIT);
	while (!strchr("#\n", *(text = skip_blanks(text)))) {
		struct word word = { .text = out, .quoted = *text == '"' };

		if (word.quoted)
			text = copy_quoted(text + 1, &out, problem);
		while (!word.quoted && *text && *text != '\n' && !blank_length(text))
			*out++ = *text++;
		word.length = (size_t)(out - word.text);
		*out++ = '\0';
		if (!text || !add_word(words, word))
			return false;
	}
	return true;
}

bool words_of_arguments(struct words *words, char *const *arguments, size_t count,
                        struct problem *problem)
{
	words->count = words->next = 0;
	words->problem = problem;
	for (size_t i = 0; i < count; i++)
		if (!add_word(words, (struct word){ arguments[i], strlen(arguments[i]), false }))
			return false;
	return true;
}

bool words_each_line(const char *name, const char *text,
                     bool (*take)(void *context, struct words *words, unsigned line), void *context,
                     struct problem *problem)
{
	struct words words;
	unsigned line = 1;

	for (const char *next = text; *next; line++) {
		if (!words_split(&words, next, problem) ||
		    (words.count > 0 && !(take(context, &words, line) && words_end(&words)))) {
			problem_set(problem, "%s:%u: %s", name, line, problem->text);
			return problem_quote(problem, text, line);
		}
		next += strcspn(next, "\n");
		next += *next == '\n';
	}
	return true;
}

const struct word *words_peek(const struct words *words)
{
	return words->next < words->count ? &words->list[words->next] : NULL;
}

bool words_accept(struct words *words, const char *keyword)
{
	const struct word *word = words_peek(words);

	if (!word || word->quoted || strcasecmp(word->text, keyword) != 0)
		return false;
	words->next++;
	return true;
}

bool words_wanted(struct words *words, const char *what)
{
	const struct word *word = words_peek(words);

	if (word)
		problem_set(words->problem, "wanted %s, got \"%.80s\"", what, word->text);
	else
		problem_set(words->problem, "wanted %s, got nothing", what);
	return false;
}

bool words_end(struct words *words)
{
	return !words_peek(words) || words_wanted(words, "nothing more");
}

bool words_text(struct words *words, const char *what, const char **text)
{
	if (!words_peek(words))
		return words_wanted(words, what);
	*text = words->list[words->next++].text;
	return true;
}

bool words_integer(struct words *words, const char *what, uint32_t max, uint32_t *integer)
{
	const struct word *word = words_peek(words);

	if (!word || !digits_integer(word->text, max, integer))
		return words_wanted(words, phrase_of("%s from 0 to %u", what, max).text);
	words->next++;
	return true;
}

static double unit_us(const char *unit)
{
	if (strcasecmp(unit, "ms") == 0)
		return 1e3;
	if (strcasecmp(unit, "s") == 0)
		return 1e6;
	return strcasecmp(unit, "min") == 0 ? 60e6 : 0;
}

bool words_time(struct words *words, uint64_t *time_us)
{
	const struct word *word = words_peek(words);
	double number = 0;
	const char *unit = word ? digits_number(word->text, &number) : NULL;
	const bool apart =
		unit && !*unit && words->next + 1 < words->count && unit_us(word[1].text) > 0;

	if (apart)
		unit = word[1].text;
	if (!unit || number < 0 || (unit_us(unit) == 0 && (number > 0 || *unit)))
		return words_wanted(words, "a time such as 20ms or 1.5s");
	if (number * unit_us(unit) > LONGEST_TIME_US)
		return words_wanted(words, "a time of at most 24 hours");
	*time_us = (uint64_t)round(number * unit_us(unit));
	words->next += apart ? 2 : 1;
	return true;
}

bool words_milliseconds(struct words *words, unsigned least_ms, uint64_t *time_us)
{
	if (!words_time(words, time_us))
		return false;
	if (*time_us % 1000 || *time_us / 1000 < least_ms || *time_us / 1000 > UINT16_MAX)
		return problem_set(words->problem,
		                   "wanted whole milliseconds from %u to %u, got %s", least_ms,
		                   UINT16_MAX, phrase_time(*time_us).text);
	return true;
}

static const char *read_mac_id(const char *text, unsigned *mac_id)
{
	double number;
	const char *end = isdigit((unsigned char)*text) ? digits_number(text, &number) : NULL;

	if (!end || number > DN_MAX_MAC_ID || number != floor(number))
		return NULL;
	*mac_id = (unsigned)number;
	return end;
}

static bool add_nodes(const char *text, uint64_t *nodes)
{
	while (*text) {
		unsigned first, last;

		text = read_mac_id(text, &first);
		if (!text)
			return false;
		last = first;
		if (*text == '-')
			text = read_mac_id(text + 1, &last);
		if (!text || last < first || (*text && *text++ != ','))
			return false;
		while (first <= last)
			*nodes |= UINT64_C(1) << first++;
	}
	return true;
}

bool words_nodes(struct words *words, uint64_t *nodes)
{
	const struct word *word;

	*nodes = 0;
	do {
		word = words_peek(words);
		if (!word || word->length == 0 || !add_nodes(word->text, nodes))
			return words_wanted(words, "MAC IDs from 0 to 63, such as 5 or 1-8,12");
		words->next++;
	} while (word->text[word->length - 1] == ',');
	return true;
}

/* Returns how many bytes the text holds, even if they do not fit, or -1. */
static long add_hex(const char *text, struct value *value)
{
	size_t size = value->size;

	for (; *(text += strspn(text, " ")); text += 2) {
		if (strncasecmp(text, "0x", 2) == 0)
			text += 2;
		if (digits_hex(text, 2) < 0)
			return -1;
		if (size < CIP_MAX_DATA)
			value->bytes[size] = (uint8_t)digits_hex(text, 2);
		size++;
	}
	return (long)size;
}

bool words_bytes(struct words *words, struct value *value)
{
	const size_t first = words->next;
	const struct word *word;

	*value = (struct value){ 0 };
	for (; (word = words_peek(words)); words->next++) {
		const long size = add_hex(word->text, value);

		if (size < 0)
			break;
		if (size > CIP_MAX_DATA)
			return problem_set(words->problem, "more than %d bytes", CIP_MAX_DATA);
		value->size = (size_t)size;
	}
	if (words->next == first || (word && isdigit((unsigned char)word->text[0])))
		return words_wanted(words, "bytes of two hex digits each, such as 01 f4");
	return true;
}

bool words_accept_type(struct words *words, uint8_t *type)
{
	const char *name;
	uint8_t candidate;

	for (size_t i = 0; (name = value_type_at(i, &candidate)); i++) {
		if (words_accept(words, name)) {
			*type = candidate;
			return true;
		}
	}
	return false;
}
