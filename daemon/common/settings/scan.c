#include "common/settings/scan.h"

#include "common/message/problem.h"

#include <ctype.h>
#include <errno.h>
#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#define DEEPEST 16
/* libconfig's search for a duplicate key takes quadratic time. */
#define MOST_KEYS 2048
#define LONGEST_SHOWN 64
#define DIGITS "0123456789"
#define NO_BREAK_SPACE "\xC2\xA0"

enum expecting {
	KEY,
	EQUALS,
	VALUE,
	SEPARATOR,
};

struct word {
	const char *start;
	size_t length;
};

/* The file, or a group or list that is open. */
struct level {
	char opener, closer;
	unsigned line;
	unsigned key_count;
	struct word key; /* the setting being read */
};

struct scanner {
	const char *name, *text, *next;
	struct problem *problem;
	unsigned line;
	enum expecting expecting;
	bool after_string;
	struct level levels[DEEPEST + 1], *level;
	char *out;
	unsigned out_line;
};

static int shown(struct word word)
{
	return word.length < LONGEST_SHOWN ? (int)word.length : LONGEST_SHOWN;
}

__attribute__((format(printf, 2, 3))) static bool fail(struct scanner *s, const char *format, ...)
{
	struct word key = s->level->key;
	char cause[256];
	va_list arguments;

	va_start(arguments, format);
	vsnprintf(cause, sizeof(cause), format, arguments);
	va_end(arguments);
	problem_set(s->problem, "%s:%u: %.*s%s%s", s->name, s->line, shown(key), key.start,
	            key.length ? ": " : "", cause);
	return problem_quote(s->problem, s->text, s->line);
}

static bool in_list(const struct scanner *s)
{
	return s->level->opener == '(' || s->level->opener == '[';
}

/*
 * libconfig gives a string the line of the token that follows it. So only the tokens that begin a
 * setting move to their own line, and punctuation is written straight after what came before.
 */
static void put_on_its_line(struct scanner *s, const char *token, size_t length)
{
	for (; s->out_line < s->line; s->out_line++)
		*s->out++ = '\n';
	s->out = mempcpy(s->out, token, length);
}

static bool skip_block_comment(struct scanner *s)
{
	const char *end = strstr(s->next + 2, "*/");

	if (!end)
		return fail(s, "this comment is never closed by */");
	for (; s->next < end + 2; s->next++)
		s->line += *s->next == '\n';
	return true;
}

static bool starts_with(const char *text, const char *prefix)
{
	return strncmp(text, prefix, strlen(prefix)) == 0;
}

static bool skip_blanks(struct scanner *s)
{
	for (;;) {
		if (isspace((unsigned char)*s->next))
			s->line += *s->next++ == '\n';
		else if (starts_with(s->next, NO_BREAK_SPACE))
			s->next += strlen(NO_BREAK_SPACE);
		else if (*s->next == '#' || starts_with(s->next, "//"))
			s->next += strcspn(s->next, "\n");
		else if (!starts_with(s->next, "/*"))
			return true;
		else if (!skip_block_comment(s))
			return false;
	}
}

/* A key, a number, a mistake, or else one mark of punctuation. */
static struct word take_word(struct scanner *s)
{
	struct word word = { s->next, 0 };

	while (!strchr(" \t\n\f\v=:;,{}()[]\"#", *s->next) && !starts_with(s->next, "//") &&
	       !starts_with(s->next, "/*") && !starts_with(s->next, NO_BREAK_SPACE))
		s->next++;
	if (s->next == word.start)
		s->next++;
	word.length = (size_t)(s->next - word.start);
	return word;
}

static bool is_word(struct word word, const char *text)
{
	return word.length == strlen(text) && strncasecmp(word.start, text, word.length) == 0;
}

static bool scan_key(struct scanner *s)
{
	struct word word = take_word(s);
	bool valid = isalpha((unsigned char)word.start[0]);

	for (size_t i = 1; i < word.length; i++)
		valid = valid &&
		        (isalnum((unsigned char)word.start[i]) || strchr("_-", word.start[i]));
	s->level->key.length = 0;
	if (is_word(word, "@include"))
		return fail(s, "@include is not supported; put the settings in this file");
	if (!valid || is_word(word, "true") || is_word(word, "false"))
		return fail(s, "found '%.*s'; expected a key", shown(word), word.start);
	if (++s->level->key_count > MOST_KEYS)
		return fail(s, "too many keys in one group; the limit is %d", MOST_KEYS);
	put_on_its_line(s, word.start, word.length);
	s->level->key = word;
	s->expecting = EQUALS;
	return true;
}

static bool scan_equals(struct scanner *s)
{
	if (*s->next != '=' && *s->next != ':')
		return fail(s, "expected = after the key");
	*s->out++ = *s->next++;
	s->expecting = VALUE;
	return true;
}

static bool scan_string(struct scanner *s)
{
	const char *start = s->next++;

	for (; *s->next != '"'; s->next++) {
		if (*s->next == '\n' || !*s->next)
			return fail(s, "a \" is not closed on this line");
		if (strncasecmp(s->next, "\\x00", 4) == 0)
			return fail(s, "text cannot hold \\x00");
		if (starts_with(s->next, "\\\"") || starts_with(s->next, "\\\\"))
			s->next++;
	}
	s->next++;
	put_on_its_line(s, start, (size_t)(s->next - start));
	return true;
}

static bool fail_value(struct scanner *s, struct word word)
{
	return fail(s,
	            "'%.*s' is not a value; expected a number, true, false, or text in "
	            "straight double quotes",
	            shown(word), word.start);
}

static bool scan_decimal(struct scanner *s, struct word word)
{
	char *end;
	double value = strtod(word.start, &end);

	if (end != word.start + word.length || strspn(word.start, DIGITS "+-.eE") < word.length)
		return fail_value(s, word);
	if (!isfinite(value))
		return fail(s, "%.*s is too large", shown(word), word.start);
	put_on_its_line(s, word.start, word.length);
	return true;
}

static bool scan_number(struct scanner *s, struct word word)
{
	const char *digits = word.start + (*word.start == '-' || *word.start == '+');
	bool is_hex = strncasecmp(digits, "0x", 2) == 0;
	char literal[sizeof("-9223372036854775808L")];
	char *end;

	errno = 0;

	long long value = strtoll(word.start, &end, is_hex ? 16 : 10);

	if (end == word.start || end + strspn(end, "L") != word.start + word.length)
		return scan_decimal(s, word);
	if (errno == ERANGE)
		return fail(s, "%.*s is too large", shown(word), word.start);
	if (digits[0] == '0' && isdigit((unsigned char)digits[1]))
		return fail(s, "%.*s could be decimal or octal; leave out the leading zero",
		            shown(word), word.start);
	put_on_its_line(s, literal, (size_t)sprintf(literal, "%lldL", value));
	return true;
}

static bool scan_scalar(struct scanner *s)
{
	s->expecting = SEPARATOR;
	s->after_string = *s->next == '"';
	if (s->after_string)
		return scan_string(s);

	struct word word = take_word(s);

	if (!is_word(word, "true") && !is_word(word, "false"))
		return scan_number(s, word);
	put_on_its_line(s, word.start, word.length);
	return true;
}

static bool scan_value(struct scanner *s)
{
	static const char openers[] = "{([", closers[] = "})]";
	const char *opener = strchr(openers, *s->next);

	if (!opener)
		return scan_scalar(s);
	if (s->level == &s->levels[DEEPEST])
		return fail(s, "nested too deeply; the limit is %d levels", DEEPEST);
	s->level[1] =
		(struct level){ *opener, closers[opener - openers], s->line, 0, s->level->key };
	s->level++;
	s->next++;
	put_on_its_line(s, in_list(s) ? "(" : "{", 1);
	s->expecting = in_list(s) ? VALUE : KEY;
	return true;
}

static bool scan_separator(struct scanner *s)
{
	bool present = *s->next == ',' || (*s->next == ';' && !in_list(s));

	if (in_list(s) && !present)
		return fail(s, "expected a comma, or %c to close the %c of line %u",
		            s->level->closer, s->level->opener, s->level->line);
	/* Outside a list, this is how a long text is continued. */
	if (s->after_string && *s->next == '"')
		return scan_string(s);
	s->next += present;
	*s->out++ = ',';
	s->expecting = in_list(s) ? VALUE : KEY;
	return true;
}

static bool scan_closer(struct scanner *s)
{
	if (s->level == s->levels)
		return fail(s, "this %c closes nothing", *s->next);
	if (*s->next != s->level->closer)
		return fail(s, "found %c; expected %c to close the %c of line %u", *s->next,
		            s->level->closer, s->level->opener, s->level->line);
	/* libconfig refuses a comma at the end of a list. */
	if (s->out[-1] == ',')
		s->out--;
	*s->out++ = in_list(s) ? ')' : '}';
	s->next++;
	s->level--;
	s->expecting = SEPARATOR;
	s->after_string = false;
	return true;
}

static bool lacks_value(const struct scanner *s)
{
	return s->expecting == EQUALS || (s->expecting == VALUE && !in_list(s));
}

static bool scan_token(struct scanner *s)
{
	if (strchr("})]", *s->next) && !lacks_value(s))
		return scan_closer(s);
	switch (s->expecting) {
	case KEY:
		return scan_key(s);
	case EQUALS:
		return scan_equals(s);
	case VALUE:
		return scan_value(s);
	default:
		return scan_separator(s);
	}
}

static bool scan_end(struct scanner *s)
{
	if (lacks_value(s)) {
		s->line = s->out_line;
		return fail(s, "the file ends before the value");
	}
	if (s->level != s->levels) {
		const struct level *open = s->level--;

		s->line = open->line;
		return fail(s, "this %c is never closed by %c", open->opener, open->closer);
	}
	*s->out = '\0';
	return true;
}

static bool scan_all(struct scanner *s)
{
	while (skip_blanks(s)) {
		if (!*s->next)
			return scan_end(s);
		if (!scan_token(s))
			return false;
	}
	return false;
}

char *settings_scan(const char *name, const char *text, struct problem *problem)
{
	/*
	 * The copy is at most three times as long: a token gains only an L and a comma, and a
	 * hexadecimal number grows by less than a fifth in decimal.
	 */
	char *copy = malloc(3 * strlen(text) + 1);
	struct scanner s = { .name = name,
		             .text = text,
		             .next = text,
		             .problem = problem,
		             .line = 1,
		             .levels[0].key.start = "",
		             .out = copy,
		             .out_line = 1 };

	s.level = s.levels;
	if (!copy) {
		problem_set(problem, "%s: out of memory", name);
	} else if (!scan_all(&s)) {
		free(copy);
		return NULL;
	}
	return copy;
}
