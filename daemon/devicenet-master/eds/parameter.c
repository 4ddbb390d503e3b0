/* Questions about the parameters of a loaded EDS. */
#include <strings.h>

#include "cip/codes.h"
#include "common/message/suggest.h"
#include "devicenet-master/data/digits.h"
#include "devicenet-master/eds/sheet.h"

#define NUMBER_PREFIX "Param"

/* Vendors list these as parameters, but writing one is a command and not a setting. */
static const struct {
	uint16_t class_id;
	uint8_t attribute;
} commands[] = {
	{ CIP_CLASS_DEVICENET, 1 },           /* MAC ID */
	{ CIP_CLASS_DEVICENET, 2 },           /* baud rate */
	{ CIP_CLASS_DEVICENET, 4 },           /* a write clears the bus-off counter */
	{ CIP_CLASS_ASSEMBLY, 3 },            /* data */
	{ CIP_CLASS_DISCRETE_OUTPUT, 3 },     /* value */
	{ CIP_CLASS_CONTROL_SUPERVISOR, 3 },  /* Run1 */
	{ CIP_CLASS_CONTROL_SUPERVISOR, 4 },  /* Run2 */
	{ CIP_CLASS_CONTROL_SUPERVISOR, 5 },  /* NetCtrl */
	{ CIP_CLASS_CONTROL_SUPERVISOR, 12 }, /* FaultRst */
	{ CIP_CLASS_CONTROL_SUPERVISOR, 17 }, /* ForceFault */
};

const struct sheet_parameter *sheet_find(const struct sheet *sheet, const char *name,
                                         struct problem *problem)
{
	const size_t prefix = sizeof(NUMBER_PREFIX) - 1;
	struct suggestion suggestion = { .typed = name };
	const struct sheet_parameter *found = NULL;
	uint32_t number = 0;

	if (strncasecmp(name, NUMBER_PREFIX, prefix) == 0)
		digits_integer(name + prefix, UINT16_MAX, &number);
	for (size_t i = 0; i < sheet->parameter_count; i++) {
		const struct sheet_parameter *parameter = &sheet->parameters[i];

		if (number ? parameter->number != number : strcasecmp(parameter->name, name) != 0)
			continue;
		if (found) {
			problem_set(problem,
			            "\"%s\" names both Param%u and Param%u; write one of those",
			            name, found->number, parameter->number);
			return NULL;
		}
		found = parameter;
	}
	if (found)
		return found;
	for (size_t i = 0; i < sheet->parameter_count; i++)
		suggest_consider(&suggestion, sheet->parameters[i].name);
	problem_set(problem, "%s has no parameter \"%s\"", sheet->name, name);
	suggest_append(&suggestion, problem);
	return NULL;
}

static bool is_enumeration(const struct sheet_parameter *parameter)
{
	return parameter->format.choices && !value_is_bits(parameter->format.type);
}

bool sheet_allows(const struct sheet_parameter *parameter, const struct value *value)
{
	const uint8_t type = parameter->format.type;
	double raw = value->bytes[0];

	if (type == CIP_BYTES)
		return true;
	if (!value_fits(type, value) ||
	    (type != CIP_SHORT_STRING && !value_number(type, value, &raw)))
		return false;
	return raw >= parameter->limits.min && raw <= parameter->limits.max &&
	       (!is_enumeration(parameter) || value_choice(&parameter->format, raw));
}

struct phrase sheet_allowed_text(const struct sheet_parameter *parameter)
{
	struct value_format format = parameter->format;
	const struct value_range limits = parameter->limits;
	struct phrase text = { 0 };

	if (format.type == CIP_BYTES)
		return phrase_of("bytes");
	if (format.type == CIP_SHORT_STRING)
		return phrase_of("%g to %g characters", limits.min, limits.max);
	if (is_enumeration(parameter)) {
		for (const struct cip_choice *choice = format.choices; choice->text; choice++)
			if (choice->value >= limits.min && choice->value <= limits.max)
				phrase_add(&text, "%s%s", text.length ? ", " : "",
				           value_number_text(&format, choice->value).text);
		return text;
	}
	format.choices = NULL;
	return phrase_of("%s to %s", value_digits(&format, limits.min).text,
	                 value_number_text(&format, limits.max).text);
}

bool sheet_is_writable(const struct sheet_parameter *parameter)
{
	return !(parameter->descriptor & CIP_DESCRIPTOR_READ_ONLY);
}

bool sheet_is_command(const struct sheet_parameter *parameter)
{
	for (size_t i = 0; i < sizeof(commands) / sizeof(commands[0]); i++)
		if (commands[i].class_id == parameter->path.class_id &&
		    commands[i].attribute == parameter->path.attribute)
			return true;
	return false;
}

bool sheet_is_setting(const struct sheet_parameter *parameter)
{
	return sheet_is_writable(parameter) && !sheet_is_command(parameter);
}
