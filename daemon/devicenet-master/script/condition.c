#include <math.h>
#include <string.h>

#include "devicenet-master/script/operand.h"

static const struct {
	const char *symbol, *words;
} comparisons[] = {
	[COMPARE_EQUAL] = { "==", "" },
	[COMPARE_NOT_EQUAL] = { "!=", "other than " },
	[COMPARE_LESS] = { "<", "less than " },
	[COMPARE_AT_MOST] = { "<=", "at most " },
	[COMPARE_GREATER] = { ">", "more than " },
	[COMPARE_AT_LEAST] = { ">=", "at least " },
	[COMPARE_IN] = { "in", "" },
};

static enum comparison take_comparison(struct words *words)
{
	for (unsigned i = 0; i < sizeof(comparisons) / sizeof(comparisons[0]); i++)
		if (words_accept(words, comparisons[i].symbol))
			return i;
	words_accept(words, "=");
	return COMPARE_EQUAL;
}

static bool is_equality(const struct condition *condition)
{
	return condition->comparison <= COMPARE_NOT_EQUAL;
}

/* Parses each end in place of the whole word, so that a unit may follow the range. */
static bool take_range(struct words *words, const struct value_format *format,
                       struct condition *condition)
{
	const size_t position = words->next;
	const struct word *word = words_peek(words);
	struct phrase copy = phrase_of("%s", word ? word->text : "");
	char *dots = strstr(copy.text, "..");
	struct word whole;
	bool taken;

	if (!word || !dots)
		return words_wanted(words, "a range such as 10..20");
	*dots = '\0';
	whole = *word;
	words->list[position].text = copy.text;
	taken = operand_take_number(words, format, false, &condition->number);
	words->next = position;
	words->list[position].text = dots + 2;
	taken = taken && operand_take_number(words, format, false, &condition->upper);
	words->list[position] = whole;
	if (taken && condition->number > condition->upper)
		return problem_set(words->problem,
		                   "the range %s is empty; write the lower end first", whole.text);
	return taken;
}

static bool take_numeric(struct words *words, const struct value_format *format,
                         struct condition *condition)
{
	if (condition->masked && (format->type == VALUE_REAL || format->factor > 0))
		return problem_set(words->problem,
		                   "a mask works only on a whole number that is not scaled");
	if (condition->masked && !words_integer(words, "a mask", UINT32_MAX, &condition->mask))
		return false;
	condition->comparison = take_comparison(words);
	if (condition->masked && !is_equality(condition))
		return problem_set(words->problem, "a mask goes only with == or !=");
	if (condition->comparison == COMPARE_IN)
		return take_range(words, format, condition);
	if (!operand_take_number(words, format, is_equality(condition), &condition->number))
		return false;
	if (condition->masked && (int64_t)condition->number & ~(int64_t)condition->mask)
		return problem_set(words->problem, "the value has bits outside the mask");
	return true;
}

static bool take_bytes(struct words *words, const struct value_format *format,
                       struct condition *condition)
{
	const struct value *mask = &condition->byte_mask;

	if (condition->masked && !words_bytes(words, &condition->byte_mask))
		return false;
	condition->comparison = take_comparison(words);
	if (!is_equality(condition))
		return problem_set(
			words->problem,
			"%s compare only with == or !=; for a number, give a type such as uint",
			format->type == CIP_BYTES ? "bytes" : "strings");
	if (!operand_take_value(words, format, &condition->bytes))
		return false;
	if (condition->masked && mask->size != condition->bytes.size)
		return problem_set(words->problem, "the mask and the value differ in length");
	for (size_t i = 0; i < mask->size; i++)
		if (condition->bytes.bytes[i] & ~mask->bytes[i])
			return problem_set(words->problem, "the value has bits outside the mask");
	return true;
}

bool condition_take(struct words *words, const struct operand *operand, struct condition *condition)
{
	condition->numeric = operand->untyped || value_width(operand->format.type) > 0;
	condition->masked = words_accept(words, "&");
	if (condition->numeric)
		return take_numeric(words, &operand->format, condition);
	return take_bytes(words, &operand->format, condition);
}

static bool number_holds(const struct condition *condition, double raw)
{
	if (condition->masked)
		raw = (double)((int64_t)raw & condition->mask);
	switch (condition->comparison) {
	case COMPARE_EQUAL:
		return raw == condition->number;
	case COMPARE_NOT_EQUAL:
		return raw != condition->number;
	case COMPARE_LESS:
		return raw < condition->number;
	case COMPARE_AT_MOST:
		return raw <= condition->number;
	case COMPARE_GREATER:
		return raw > condition->number;
	case COMPARE_AT_LEAST:
		return raw >= condition->number;
	default:
		return raw >= condition->number && raw <= condition->upper;
	}
}

bool condition_holds(const struct condition *condition, const struct operand *operand,
                     const struct value *value)
{
	struct value seen = *value;
	double raw;

	if (condition->numeric)
		return value_number(operand->format.type, value, &raw) &&
		       number_holds(condition, raw);
	if (condition->masked) {
		if (seen.size < condition->byte_mask.size)
			return false;
		seen.size = condition->byte_mask.size;
		for (size_t i = 0; i < seen.size; i++)
			seen.bytes[i] &= condition->byte_mask.bytes[i];
	}
	return value_equal(&seen, &condition->bytes) == (condition->comparison == COMPARE_EQUAL);
}

/* A bound may lie between two values, and must not be shown as one of them. */
static struct phrase bound_text(struct value_format format, double raw)
{
	if (raw != floor(raw))
		format.type = VALUE_REAL;
	return value_number_text(&format, raw);
}

struct phrase condition_text(const struct condition *condition, const struct operand *operand)
{
	const struct value_format *format = &operand->format;
	const struct value *mask = &condition->byte_mask;
	struct phrase text =
		phrase_of("%s%s", comparisons[condition->comparison].words,
	                  condition->numeric ? bound_text(*format, condition->number).text
	                                     : value_text(format, &condition->bytes).text);

	if (condition->comparison == COMPARE_IN)
		phrase_add(&text, " to %s", bound_text(*format, condition->upper).text);
	if (condition->masked && condition->numeric)
		phrase_add(&text, " under the mask 0x%02X", condition->mask);
	else if (condition->masked)
		phrase_add(&text, " under the mask %s", phrase_hex(mask->bytes, mask->size).text);
	return text;
}
