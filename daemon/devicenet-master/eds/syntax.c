#include "devicenet-master/eds/syntax.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "common/message/utf8.h"
#include "devicenet-master/data/digits.h"

#define DOS_END_OF_FILE '\x1A'
#define FIRST_PRINTABLE_LATIN 0xA0

struct scanner {
	const char *name, *text, *next;
	unsigned line;
	char *out; /* where the next string goes */
	struct eds_field *next_field;
	struct problem *problem;
};

static bool fail_at(struct scanner *scanner, unsigned line, const char *cause, const char *subject)
{
	problem_set(scanner->problem, "%s:%u: %s%s", scanner->name, line, cause, subject);
	return problem_quote(scanner->problem, scanner->text, line);
}

static char peek(struct scanner *scanner)
{
	for (;; scanner->next++) {
		if (*scanner->next == '$')
			scanner->next += strcspn(scanner->next, "\n");
		if (*scanner->next == '\n')
			scanner->line++;
		else if (!isspace((unsigned char)*scanner->next) &&
		         *scanner->next != DOS_END_OF_FILE)
			return *scanner->next;
	}
}

/* Copies text up to one of `stops`, without the blanks at its end. */
static const char *take_until(struct scanner *scanner, const char *stops)
{
	const size_t span = strcspn(scanner->next, stops);
	char *copy = scanner->out;
	size_t length = span;

	while (length > 0 && isspace((unsigned char)scanner->next[length - 1]))
		length--;
	for (size_t i = 0; i < length; i++)
		copy[i] = (char)(isprint((unsigned char)scanner->next[i]) ? scanner->next[i] : '?');
	copy[length] = '\0';
	scanner->out += length + 1;
	scanner->next += span;
	return copy;
}

static uint32_t take_character(struct scanner *scanner)
{
	const char *next = scanner->next;
	uint32_t code = '?';
	size_t length;

	if (next[0] == '\\' && next[1] == 'x' && digits_hex(next + 2, 2) >= 0) {
		scanner->next += 4;
		return (uint32_t)digits_hex(next + 2, 2);
	}
	if (next[0] == '\\' && next[1] && strchr("\"\\nrt", next[1])) {
		scanner->next += 2;
		return isalpha((unsigned char)next[1]) ? ' ' : (uint32_t)next[1];
	}
	length = utf8_decode(next, strnlen(next, UTF8_LONGEST), &code);
	scanner->next += length ? length : 1;
	return code;
}

static bool at_string(struct scanner *scanner)
{
	return peek(scanner) == '"' || strncmp(scanner->next, "L\"", 2) == 0;
}

static bool take_strings(struct scanner *scanner)
{
	while (at_string(scanner)) {
		scanner->next = strchr(scanner->next, '"') + 1;
		while (*scanner->next != '"') {
			uint32_t code;

			if (*scanner->next == '\n' || *scanner->next == '\0')
				return fail_at(scanner, scanner->line, "a string is not closed",
				               "");
			code = take_character(scanner);
			if (code < ' ' || (code > '~' && code < FIRST_PRINTABLE_LATIN))
				code = ' ';
			scanner->out += utf8_encode(code, scanner->out);
		}
		scanner->next++;
	}
	*scanner->out++ = '\0';
	return true;
}

/* Braces make one field of several. Nothing here reads more than the first of them. */
static bool take_fields(struct scanner *scanner, struct eds_entry *entry)
{
	int depth = 0;

	entry->fields = scanner->next_field;
	do {
		struct eds_field inner;
		struct eds_field *field = depth > 0 ? &inner : scanner->next_field++;
		unsigned last_line = scanner->line;

		entry->field_count += depth == 0;
		for (scanner->next++; peek(scanner) == '{'; scanner->next++)
			depth++;
		*field = (struct eds_field){ scanner->out, at_string(scanner), scanner->line };
		if (!field->quoted)
			take_until(scanner, " \t\n,;={}[\"$");
		else if (!take_strings(scanner))
			return false;
		if (field->quoted || field->text[0])
			last_line = field->line;
		for (; depth > 0 && peek(scanner) == '}'; scanner->next++)
			depth--;
		if (peek(scanner) != ',' && *scanner->next != ';')
			return fail_at(scanner, last_line, "a ',' or ';' is missing in ",
			               entry->keyword);
	} while (*scanner->next == ',');
	scanner->next++;
	return depth == 0 || fail_at(scanner, entry->line, "a '}' is missing in ", entry->keyword);
}

static bool take_entries(struct scanner *scanner, struct eds_syntax *syntax)
{
	const char *section = NULL;

	while (peek(scanner) != '\0') {
		struct eds_entry entry = { .section = section, .line = scanner->line };

		if (*scanner->next == '[') {
			scanner->next += 1 + strspn(scanner->next + 1, " \t");
			section = take_until(scanner, "]\n");
			if (*scanner->next++ != ']')
				return fail_at(scanner, entry.line, "a ']' is missing", "");
			continue;
		}
		if (!section)
			return fail_at(scanner, entry.line,
			               "wanted a section such as [File]; is this an EDS?", "");
		entry.keyword = take_until(scanner, " \t\n,;={}[\"$");
		if (!entry.keyword[0] || peek(scanner) != '=')
			return fail_at(scanner, entry.line, "wanted a keyword and '='", "");
		if (!take_fields(scanner, &entry))
			return false;
		syntax->entries[syntax->entry_count++] = entry;
	}
	return true;
}

int eds_syntax_compare(const void *a, const void *b)
{
	const struct eds_entry *left = a;
	const struct eds_entry *right = b;
	const int order = strcasecmp(left->section, right->section);

	return order ? order : strcasecmp(left->keyword, right->keyword);
}

static int compare_with_line(const void *a, const void *b)
{
	const int order = eds_syntax_compare(a, b);

	return order ? order
	             : (int)((const struct eds_entry *)a)->line -
	                       (int)((const struct eds_entry *)b)->line;
}

static size_t count_of(const char *text, const char *characters)
{
	size_t count = 0;

	for (; (text = strpbrk(text, characters)); text++)
		count++;
	return count;
}

bool eds_syntax_parse(struct eds_syntax *syntax, const char *name, const char *text,
                      struct problem *problem)
{
	struct scanner scanner = { name, text, text, .line = 1, .problem = problem };

	/*
	 * Each copied string's NUL replaces a delimiter, so only the last string needs an extra
	 * byte.
	 */
	*syntax = (struct eds_syntax){
		.entries = calloc(count_of(text, ";") + 1, sizeof(*syntax->entries)),
		.fields = calloc(count_of(text, "=,") + 1, sizeof(*syntax->fields)),
		.strings = malloc(strlen(text) + 2),
	};
	if (!syntax->entries || !syntax->fields || !syntax->strings)
		return problem_set(problem, "%s: out of memory", name);
	scanner.out = syntax->strings;
	scanner.next_field = syntax->fields;
	if (!take_entries(&scanner, syntax))
		return false;
	qsort(syntax->entries, syntax->entry_count, sizeof(*syntax->entries), compare_with_line);
	return true;
}

void eds_syntax_free(struct eds_syntax *syntax)
{
	free(syntax->entries);
	free(syntax->fields);
	free(syntax->strings);
}

const struct eds_entry *eds_syntax_find(const struct eds_syntax *syntax, const char *section,
                                        const char *keyword)
{
	const struct eds_entry key = { .section = section, .keyword = keyword };

	return bsearch(&key, syntax->entries, syntax->entry_count, sizeof(key), eds_syntax_compare);
}
