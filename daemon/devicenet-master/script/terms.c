#include "devicenet-master/script/terms.h"

#include <ctype.h>
#include <math.h>
#include <string.h>

#include "common/message/suggest.h"

#define LONGEST_LIST 700 /* bytes, so that the rest of the message fits too */

/* Where names are looked for: in one assembly, or else in all those of some files. */
struct scope {
	bool is_output;
	const struct layout *layout;
	const struct sheet *given;
	struct shipped_sheets *shipped;
};

struct search {
	const struct scope *scope;
	struct words *words;
	size_t value_position;
	struct term *term;
	struct suggestion suggestion;
	struct phrase names;
	bool is_known, is_taken, is_ambiguous;
	struct problem refusal; /* by the first member of that name */
};

static bool is_one_of(const struct word *word, const char *const *keywords)
{
	for (; !word->quoted && *keywords; keywords++)
		if (strcasecmp(word->text, *keywords) == 0)
			return true;
	return false;
}

bool terms_follow(const struct words *words)
{
	static const char *const after_a_name[] = { "on", "off", "in", "=",  "==", "!=",
		                                    "<",  "<=",  ">",  ">=", "&",  NULL };
	const struct word *word = words_peek(words);

	if (!word || (!word->quoted && !isalpha((unsigned char)word->text[0])))
		return false;
	if (word->text[strspn(word->text, "0123456789abcdefABCDEFxX ")])
		return word->quoted || strcasecmp(word->text, "in") != 0;
	/* A name such as "dc" looks like a byte. */
	return words->next + 1 < words->count && is_one_of(word + 1, after_a_name);
}

/* A member may have fewer bits than its type. */
static bool check_fit(const struct member *member, double raw, struct problem *problem)
{
	const struct value_format *format = &member->format;
	const double span = ldexp(1, (int)member->bit_count);
	const double least = value_type_range(format->type).min < 0 ? -span / 2 : 0;

	if (!value_is_integer(format->type) || (raw >= least && raw < least + span))
		return true;
	return problem_set(problem, "wanted a value from %s to %s",
	                   value_digits(format, least).text,
	                   value_digits(format, least + span - 1).text);
}

static bool take_output(struct words *words, struct term *term)
{
	const struct member *member = &term->member;
	double raw = 0;

	words_accept(words, "=");
	/* No count is exactly 30 Hz where 32767 is 130 Hz. */
	if (member->format.factor > 0 && value_is_integer(member->format.type)) {
		if (!operand_take_number(words, &member->format, false, &raw) ||
		    !check_fit(member, round(raw), words->problem))
			return false;
		term->value = value_of_number(member->format.type, round(raw));
		return true;
	}
	if (!operand_take_value(words, &member->format, &term->value))
		return false;
	if (!value_width(member->format.type) && 8 * term->value.size > member->bit_count)
		return problem_set(words->problem, "wanted at most %u bytes",
		                   member->bit_count / 8);
	value_number(member->format.type, &term->value, &raw);
	return check_fit(member, raw, words->problem);
}

static bool take_condition(struct words *words, struct term *term)
{
	struct condition *condition = &term->condition;

	return condition_take(words, &(struct operand){ .format = term->member.format },
	                      condition) &&
	       (condition->comparison > COMPARE_NOT_EQUAL ||
	        check_fit(&term->member, condition->number, words->problem));
}

static bool take_term(struct search *search, const struct member *member)
{
	static const char *const after_a_term[] = { "and", "within", "for", "then", NULL };
	const struct scope *scope = search->scope;
	struct words *words = search->words;

	*search->term = (struct term){ .member = *member };
	if (member->bit_count == 1)
		search->term->member.format.type = CIP_BOOL;
	words->next = search->value_position;
	if (!(scope->is_output ? take_output : take_condition)(words, search->term))
		return false;
	/* What is left may be the unit of another profile's member of this name. */
	return !words_peek(words) || is_one_of(words_peek(words), after_a_term) ||
	       words_wanted(words, "\"and\" or nothing more");
}

static void list_name(struct phrase *names, const char *name)
{
	if (names->length > LONGEST_LIST)
		return;
	phrase_add(names, "%s%s", names->length ? ", " : "", name);
	if (names->length > LONGEST_LIST)
		phrase_add(names, " ...");
}

static void consider(void *context, const struct member *member)
{
	struct search *search = context;
	const char *typed = search->suggestion.typed;
	const bool has_alias = member->alias && member->alias[0];

	if (!names_are_same(typed, member->name) &&
	    !(has_alias && names_are_same(typed, member->alias))) {
		suggest_consider(&search->suggestion, member->name);
		if (has_alias)
			suggest_consider(&search->suggestion, member->alias);
		list_name(&search->names, member->name);
	} else if (search->is_taken) {
		/* Two programmable inputs with one function show the same. */
		search->is_ambiguous |= search->scope->layout && !member->is_configured &&
		                        member->first_bit != search->term->member.first_bit;
	} else {
		search->is_taken = take_term(search, member);
		if (!search->is_known)
			search->refusal = *search->words->problem;
		search->is_known = true;
	}
}

static void search_sheet(struct search *search, const struct sheet *sheet)
{
	for (size_t i = 0; sheet && i < sheet->assembly_count && !search->is_taken; i++)
		if (sheet->assemblies[i].is_output == search->scope->is_output)
			layout_visit(&(struct layout){ sheet, &sheet->assemblies[i] }, consider,
			             search);
}

static bool refuse_name(const struct search *search, struct problem *problem)
{
	const struct scope *scope = search->scope;
	const char *side = scope->is_output ? "output" : "input";

	problem_set(problem, "no %s is named \"%.80s\"", side, search->suggestion.typed);
	if (scope->layout)
		problem_append(problem, " in assembly %u, which has %s",
		               scope->layout->assembly->path.instance, search->names.text);
	if (search->suggestion.best || scope->layout)
		return suggest_append(&search->suggestion, problem);
	if (scope->given)
		return problem_append(problem,
		                      "; \"devicenet-master --eds FILE names\" lists the names");
	return problem_append(problem, "; \"devicenet-master names PROFILE\" lists the names, and "
	                               "other devices need --eds");
}

static bool take_named(struct words *words, const struct scope *scope, struct term *term)
{
	struct search search = { .scope = scope, .words = words, .term = term };
	const struct sheet *sheet;
	const char *name;

	if (!words_text(words, "a name", &name))
		return false;
	search.suggestion.typed = name;
	search.value_position = words->next;
	if (scope->layout)
		layout_visit(scope->layout, consider, &search);
	search_sheet(&search, scope->given);
	for (size_t i = 0;
	     scope->shipped && !search.is_taken && (sheet = shipped_sheet_at(scope->shipped, i));
	     i++)
		search_sheet(&search, sheet);
	if (!search.is_known)
		return refuse_name(&search, words->problem);
	if (search.is_ambiguous)
		return problem_set(words->problem,
		                   "the EDS has the name \"%.80s\" twice; give the place instead, "
		                   "as in \"bit 4\"",
		                   name);
	return search.is_taken ||
	       problem_set(words->problem, "%.80s: %s", name, search.refusal.text);
}

static bool take_terms(struct words *words, const struct scope *scope, struct terms *terms)
{
	terms->count = 0;
	do {
		if (terms->count == TERMS_LIMIT)
			return problem_set(words->problem, "more than %d names in one statement",
			                   TERMS_LIMIT);
		if (!take_named(words, scope, &terms->list[terms->count++]))
			return false;
	} while (words_accept(words, "and"));
	return true;
}

/* A word of a command line may have anything in it. */
static struct phrase as_typed(const struct word *word)
{
	if (word->quoted || word->length == 0 || strpbrk(word->text, " \t\n#\"\xC2"))
		return phrase_quoted(word->text, word->length);
	return phrase_of("%s", word->text);
}

char *terms_check(struct words *words, bool is_output, const struct sheet *given,
                  struct shipped_sheets *shipped)
{
	const size_t first = words->next;
	struct phrase text = { 0 };
	struct terms terms;
	char *copy;

	if (!take_terms(words, &(struct scope){ is_output, NULL, given, shipped }, &terms))
		return NULL;
	for (size_t i = first; i < words->next; i++)
		phrase_add(&text, "%s ", as_typed(&words->list[i]).text);
	if (text.length > WORDS_LINE_LIMIT) {
		problem_set(words->problem, "the names and their values are too long");
		return NULL;
	}
	copy = strdup(text.text);
	if (!copy)
		problem_set(words->problem, "out of memory");
	return copy;
}

bool terms_bind(const char *text, const struct layout *layout, struct terms *terms,
                struct problem *problem)
{
	const struct scope scope = { layout->assembly->is_output, .layout = layout };
	struct words words;

	return words_split(&words, text, problem) && take_terms(&words, &scope, terms) &&
	       words_end(&words);
}

static bool holds(const struct term *term, const struct value *data)
{
	const struct value value = member_value(&term->member, data);

	return member_is_in(&term->member, data) &&
	       condition_holds(&term->condition, &(struct operand){ .format = term->member.format },
	                       &value);
}

bool terms_hold(const struct terms *terms, const struct value *data)
{
	for (size_t i = 0; i < terms->count; i++)
		if (!holds(&terms->list[i], data))
			return false;
	return true;
}

struct phrase terms_wanted_text(const struct terms *terms)
{
	struct phrase text = { 0 };

	for (const struct term *term = terms->list; term < terms->list + terms->count; term++) {
		const struct condition *condition = &term->condition;

		phrase_add(&text, "%s%s ", text.length ? " and " : "", term->member.name);
		if (term->member.bit_count == 1 && condition->comparison == COMPARE_EQUAL)
			phrase_add(&text, condition->number > 0 ? "on" : "off");
		else
			phrase_add(
				&text, "%s",
				condition_text(condition,
			                       &(struct operand){ .format = term->member.format })
					.text);
	}
	return text;
}

struct phrase terms_failing_text(const struct terms *terms, const struct value *data)
{
	struct phrase text = { 0 };

	for (const struct term *term = terms->list; term < terms->list + terms->count; term++) {
		const struct value value = member_value(&term->member, data);

		if (holds(term, data))
			continue;
		phrase_add(&text, "%s%s ", text.length ? " and " : "", term->member.name);
		if (!member_is_in(&term->member, data))
			phrase_add(&text, "missing");
		else if (term->member.bit_count == 1)
			phrase_add(&text, value.bytes[0] ? "on" : "off");
		else
			phrase_add(&text, "%s", value_text(&term->member.format, &value).text);
	}
	return text;
}
