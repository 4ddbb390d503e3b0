#include "devicenet-master/script/operand.h"

#include <math.h>
#include <string.h>

#include "common/message/suggest.h"
#include "devicenet-master/data/digits.h"

#define ROUNDING_ERROR 1e-6

/* Cuts text into exactly `count` parts at its slashes. */
static bool split_path(char *text, char *parts[], size_t count)
{
	for (size_t i = 0; i < count; i++)
		parts[i] = strsep(&text, "/");
	return parts[count - 1] && !text;
}

static bool find_class(const char *text, uint16_t *class_id, struct problem *problem)
{
	struct suggestion suggestion = { .typed = text };
	uint32_t number;

	if (digits_integer(text, UINT16_MAX, &number)) {
		*class_id = (uint16_t)number;
		return true;
	}
	for (const struct named_class *named = names_classes; named->name; named++) {
		*class_id = named->id;
		if (strcasecmp(named->name, text) == 0)
			return true;
		suggest_consider(&suggestion, named->name);
	}
	problem_set(problem, "unknown class \"%s\"; give a name, or a number up to 0xFFFF", text);
	return suggest_append(&suggestion, problem);
}

static bool find_object(char *const parts[], struct attribute_path *path, struct problem *problem)
{
	uint32_t instance;

	if (!find_class(parts[0], &path->class_id, problem))
		return false;
	if (!digits_integer(parts[1], UINT16_MAX, &instance))
		return problem_set(problem,
		                   "the instance must be a number from 0 to 65535, not \"%s\"",
		                   parts[1]);
	path->instance = (uint16_t)instance;
	return true;
}

static bool find_attribute(const char *text, struct attribute_path *path, struct problem *problem)
{
	const struct named_class *named = path->instance ? names_class(path->class_id) : NULL;
	struct suggestion suggestion = { .typed = text };
	uint32_t number;

	if (digits_integer(text, UINT8_MAX, &number)) {
		path->attribute = (uint8_t)number;
		return true;
	}
	for (size_t i = 0; named && named->attributes[i].name; i++) {
		path->attribute = named->attributes[i].id;
		if (strcasecmp(named->attributes[i].name, text) == 0)
			return true;
		suggest_consider(&suggestion, named->attributes[i].name);
	}
	problem_set(problem, "unknown attribute \"%s\" of %s; give a name, or a number up to 255",
	            text, names_object_text(path->class_id, path->instance).text);
	return suggest_append(&suggestion, problem);
}

bool operand_take_object(struct words *words, struct attribute_path *path)
{
	const struct word *word = words_peek(words);
	struct phrase copy = phrase_of("%s", word ? word->text : "");
	char *parts[2];

	if (!split_path(copy.text, parts, 2))
		return words_wanted(words, "CLASS/INSTANCE, such as identity/1 or 0x01/1");
	words->next++;
	return find_object(parts, path, words->problem);
}

bool operand_take_attribute(struct words *words, const struct sheet *sheet, struct operand *operand)
{
	const struct word *word = words_peek(words);
	struct phrase copy = phrase_of("%s", word ? word->text : "");
	char *parts[3];
	uint8_t type;

	if (word && sheet && (operand->parameter = sheet_find(sheet, word->text, words->problem))) {
		operand->path = operand->parameter->path;
		operand->format = operand->parameter->format;
		words->next++;
		return true;
	}
	if (!split_path(copy.text, parts, 3))
		return word && sheet
		               ? false
		               : words_wanted(words, "CLASS/INSTANCE/ATTRIBUTE such as "
		                                     "0x29/1/6 (a parameter's name needs an EDS)");
	if (!find_object(parts, &operand->path, words->problem) ||
	    !find_attribute(parts[2], &operand->path, words->problem))
		return false;
	words->next++;
	operand->format = names_format(operand->path);
	if (!words_accept_type(words, &type))
		operand->untyped = !names_attribute(operand->path);
	else if (type != operand->format.type)
		operand->format = (struct value_format){ .type = type };
	return true;
}

bool operand_take_field(struct words *words, struct operand *operand)
{
	if (words_accept(words, "bit")) {
		operand->part = OPERAND_BIT;
		operand->format.type = CIP_BOOL;
		if (!words_integer(words, "a bit", 8 * CIP_MAX_DATA - 1, &operand->bit))
			return false;
	} else if (words_accept_type(words, &operand->format.type)) {
		operand->part = OPERAND_FIELD;
	} else {
		return true;
	}
	if (words_accept(words, "at") &&
	    !words_integer(words, "an offset", CIP_MAX_DATA - 1, &operand->offset))
		return false;
	operand->offset += operand->bit / 8;
	operand->bit %= 8;
	return true;
}

bool operand_find_code(const char *text, const struct cip_choice *names, const char *what,
                       uint8_t *code, struct problem *problem)
{
	struct suggestion suggestion = { .typed = text };
	uint32_t number;

	if (digits_integer(text, UINT8_MAX, &number)) {
		*code = (uint8_t)number;
		return true;
	}
	for (const struct cip_choice *name = names; name->text; name++) {
		*code = (uint8_t)name->value;
		if (strcasecmp(name->text, text) == 0)
			return true;
		suggest_consider(&suggestion, name->text);
	}
	problem_set(problem, "unknown %s \"%s\"; give %sa number up to 0xFF", what, text,
	            names->text ? "a name, or " : "");
	return suggest_append(&suggestion, problem);
}

static bool find_choice(const char *text, const struct value_format *format, double *raw)
{
	if (!value_is_bits(format->type)) {
		for (size_t i = 0; format->choices && format->choices[i].text; i++) {
			*raw = format->choices[i].value;
			if (strcasecmp(format->choices[i].text, text) == 0)
				return true;
		}
	}
	*raw = strcasecmp(text, "on") == 0;
	return format->type == CIP_BOOL && (*raw > 0 || strcasecmp(text, "off") == 0);
}

static bool wanted_number(struct words *words, const struct value_format *format)
{
	struct phrase what = phrase_of(format->type == CIP_BOOL ? "on, off, 1 or 0" : "a number");

	if (format->units && format->units[0])
		phrase_add(&what, " (the unit is %s)", format->units);
	if (!value_is_bits(format->type))
		for (size_t i = 0; format->choices && format->choices[i].text; i++)
			phrase_add(&what, "%s\"%s\"", i ? ", " : " or one of ",
			           format->choices[i].text);
	return words_wanted(words, what.text);
}

/*
 * Converts to a raw number. A value typed exactly as we would show a whole raw number means that
 * one.
 */
static double snap(const struct value_format *format, double shown)
{
	const double raw = value_to_raw(format, shown);
	double nearest;

	if (format->type == VALUE_REAL)
		return fabs(raw) <= value_type_range(VALUE_REAL).max ? (float)raw : raw;
	if (fabs(raw - round(raw)) < ROUNDING_ERROR ||
	    (digits_number(value_digits(format, round(raw)).text, &nearest) && nearest == shown))
		return round(raw);
	return raw;
}

static bool check_exact(struct words *words, const struct value_format *format, double raw)
{
	const struct value_range range =
		value_type_range(format->type == CIP_BYTES ? CIP_UDINT : format->type);

	if (raw < range.min || raw > range.max)
		return words_wanted(words, phrase_of("a value from %s to %s",
		                                     value_digits(format, range.min).text,
		                                     value_digits(format, range.max).text)
		                                   .text);
	if (format->type != VALUE_REAL && raw != floor(raw))
		return words_wanted(words,
		                    phrase_of("a value that the node can store, such as %s or %s",
		                              value_digits(format, floor(raw)).text,
		                              value_digits(format, ceil(raw)).text)
		                            .text);
	return true;
}

bool operand_take_number(struct words *words, const struct value_format *format, bool exact,
                         double *raw)
{
	const struct word *word = words_peek(words);
	const char *units = format->units ? format->units : "";
	const char *end;
	double shown;

	if (word && find_choice(word->text, format, raw)) {
		words->next++;
		return true;
	}
	end = word ? digits_number(word->text, &shown) : NULL;
	if (!end || (*end && strcasecmp(end, units) != 0))
		return wanted_number(words, format);
	*raw = snap(format, shown);
	if (exact && !check_exact(words, format, *raw))
		return false;
	words->next++;
	word = words_peek(words);
	if (word && *units && strcasecmp(word->text, units) == 0)
		words->next++;
	return true;
}

bool operand_take_value(struct words *words, const struct value_format *format, struct value *value)
{
	const struct word *word = words_peek(words);
	double raw = 0;

	if (format->type == CIP_BYTES)
		return words_bytes(words, value);
	if (format->type != CIP_SHORT_STRING) {
		if (!operand_take_number(words, format, true, &raw))
			return false;
		*value = value_of_number(format->type, raw);
		return true;
	}
	if (!word || word->length > CIP_MAX_DATA)
		return words_wanted(words, "a string of at most 255 bytes");
	*value = (struct value){ .size = word->length + 1, .bytes = { (uint8_t)word->length } };
	memcpy(value->bytes + 1, word->text, word->length);
	words->next++;
	return true;
}

bool operand_check_setting(const struct sheet_parameter *parameter, const struct value *value,
                           struct problem *problem)
{
	if (!sheet_is_writable(parameter))
		return problem_set(problem, "\"%s\" is read-only", parameter->name);
	if (!sheet_allows(parameter, value))
		return problem_set(problem, "\"%s\" cannot be %s; allowed: %s", parameter->name,
		                   value_text(&parameter->format, value).text,
		                   sheet_allowed_text(parameter).text);
	return true;
}

struct phrase operand_value_text(const struct operand *operand, const struct value *value)
{
	struct phrase text = value_text(&operand->format, value);
	double raw;

	if (operand->untyped && value_number(CIP_BYTES, value, &raw))
		phrase_add(&text, " (unsigned %.0f)", raw);
	return text;
}
