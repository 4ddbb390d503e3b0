/* The Parameter object: its numbers, texts and enumerations, and Sets beyond its limits. */
#include <math.h>

#include "devicenet-master/audit/auditor.h"
#include "devicenet-master/data/epath.h"
#include "devicenet-master/describe/parameter_object.h"

#define MOST_CHOICES 256 /* of one parameter that are read */
#define MOST_GAPS 256    /* in a row */

static const struct text_limit {
	uint8_t attribute, length;
} text_limits[] = { { PARAMETER_NAME, 16 }, { PARAMETER_UNITS, 4 }, { PARAMETER_HELP, 64 } };

struct parameter {
	uint16_t number;
	unsigned descriptor;
	uint8_t type;
	bool has_limits; /* and is an integer */
	struct value_range limits;
};

static struct attribute_path path_of(const struct parameter *parameter, unsigned attribute)
{
	return audit_path(CIP_CLASS_PARAMETER, parameter->number, attribute);
}

static unsigned count_parameters(struct auditor *auditor)
{
	double highest = 0;

	if (audit_object(auditor, CIP_CLASS_PARAMETER))
		audit_get_number(auditor, audit_path(CIP_CLASS_PARAMETER, 0, PARAMETER_HIGHEST),
		                 CIP_UINT, &highest);
	return (unsigned)highest;
}

static bool describe(struct auditor *auditor, struct parameter *parameter)
{
	double descriptor;

	if (!audit_get_number(auditor, path_of(parameter, PARAMETER_DESCRIPTOR), CIP_WORD,
	                      &descriptor))
		return false;
	parameter->descriptor = (unsigned)descriptor;
	if (audit_get(auditor, path_of(parameter, PARAMETER_TYPE)))
		parameter->type = sheet_known_type(auditor->reply.data.bytes[0]);
	parameter->has_limits =
		(value_is_integer(parameter->type) || parameter->type == CIP_BOOL) &&
		!value_is_bits(parameter->type) &&
		audit_get_number(auditor, path_of(parameter, PARAMETER_MINIMUM), parameter->type,
	                         &parameter->limits.min) &&
		audit_get_number(auditor, path_of(parameter, PARAMETER_MAXIMUM), parameter->type,
	                         &parameter->limits.max);
	return true;
}

/* The service takes one byte. Other values go in the parameter's own size, which few nodes take. */
static bool ask_text(struct auditor *auditor, const struct parameter *parameter, double value)
{
	const uint8_t type = value >= 0 && value <= UINT8_MAX ? CIP_USINT : parameter->type;

	audit_ask(auditor,
	          &(struct master_request){ CIP_GET_ENUM_STRING, CIP_CLASS_PARAMETER,
	                                    parameter->number, value_of_number(type, value) });
	if (value_width(type) == 1 || !audit_got(auditor, "15"))
		return true;
	audit_skip(auditor, RULE_ENUMERATION, "values that do not fit in one byte");
	return false;
}

static void check_choice(struct auditor *auditor, const struct parameter *parameter, double value)
{
	const struct value_range limits = parameter->limits;
	const struct value_range of_type = value_type_range(parameter->type);

	if (value < of_type.min || value > of_type.max || !ask_text(auditor, parameter, value))
		return;
	if (value < limits.min || value > limits.max)
		audit_expect(auditor, RULE_ENUMERATION, "20");
	else
		audit_require(auditor, RULE_ENUMERATION,
		              audit_got(auditor, "ok") &&
		                      value_fits(CIP_SHORT_STRING, &auditor->reply.data),
		              "a text for each value from %.0f to %.0f", limits.min, limits.max);
}

static void check_enumeration(struct auditor *auditor, const struct parameter *parameter)
{
	const struct value_range limits = parameter->limits;
	const double count = limits.max - limits.min + 1;

	if (!(parameter->descriptor & CIP_DESCRIPTOR_ENUMERATED)) {
		ask_text(auditor, parameter, 0);
		audit_expect(auditor, RULE_ENUMERATION, "08");
		return;
	}
	if (!parameter->has_limits) {
		audit_skip(auditor, RULE_ENUMERATION,
		           "names of bits, and parameters without limits");
		return;
	}
	for (int i = -1; i < fmin(count - 1, MOST_CHOICES); i++)
		check_choice(auditor, parameter, limits.min + i);
	check_choice(auditor, parameter, limits.max);
	check_choice(auditor, parameter, limits.max + 1);
	if (count - 1 > MOST_CHOICES)
		audit_skip(auditor, RULE_ENUMERATION, "values between the first 256 and the last");
}

static void check_texts(struct auditor *auditor, const struct parameter *parameter)
{
	const struct value *text = &auditor->reply.data;

	for (size_t i = 0; i < CIP_COUNT(text_limits); i++) {
		/* A short form of the object has no texts. */
		if (!audit_get(auditor, path_of(parameter, text_limits[i].attribute)))
			audit_expect(auditor, RULE_PARAMETER_TEXT, "ok 14");
		else
			audit_require(auditor, RULE_PARAMETER_TEXT,
			              value_fits(CIP_SHORT_STRING, text) &&
			                      text->bytes[0] <= text_limits[i].length,
			              "a text of at most %u characters", text_limits[i].length);
	}
}

static bool check_parameter(struct auditor *auditor, struct parameter *parameter)
{
	const bool is_described = describe(auditor, parameter);

	if (is_described)
		audit_get(auditor, path_of(parameter, PARAMETER_VALUE));
	if (is_described && audit_got(auditor, "02 0C 0F 10"))
		audit_skip(auditor, RULE_PARAMETER_GAP, "values that the node cannot read now");
	else if (!audit_require(auditor, RULE_PARAMETER_GAP,
	                        is_described && audit_got(auditor, "ok"),
	                        "a parameter for each number up to the highest"))
		return false;
	else
		audit_require(auditor, RULE_REPLY_SIZE,
		              value_fits(parameter->type, &auditor->reply.data),
		              "a value of type %s", value_type_name(parameter->type));
	check_texts(auditor, parameter);
	check_enumeration(auditor, parameter);
	return true;
}

void audit_read_parameters(struct auditor *auditor)
{
	const unsigned count = count_parameters(auditor);
	unsigned gaps = 0;

	if (audit_object(auditor, CIP_CLASS_PARAMETER))
		audit_require(auditor, RULE_PARAMETER_GAP, audit_got(auditor, "ok"),
		              "the highest parameter number");
	for (enum audit_rule rule = RULE_PARAMETER_GAP; count == 0 && rule <= RULE_ENUMERATION;
	     rule++)
		audit_skip(auditor, rule, "the node has no parameters");
	for (unsigned number = 1; number <= count && gaps < MOST_GAPS; number++)
		gaps = check_parameter(auditor, &(struct parameter){ .number = (uint16_t)number })
		               ? 0
		               : gaps + 1;
	if (gaps == MOST_GAPS)
		audit_skip(auditor, RULE_PARAMETER_GAP, "the numbers after 256 gaps in a row");
}

/* Only its link says what a parameter is. One without a link could be any command. */
static bool is_setting(struct auditor *auditor, const struct parameter *parameter)
{
	struct attribute_path link;

	return audit_get(auditor, path_of(parameter, PARAMETER_LINK)) &&
	       epath_decode(&auditor->reply.data, &link) && link.class_id != CIP_CLASS_CONNECTION &&
	       audit_may_set(link);
}

static void write_parameter(struct auditor *auditor, struct parameter *parameter)
{
	const struct attribute_path path = path_of(parameter, PARAMETER_VALUE);

	if (!describe(auditor, parameter))
		return;
	if (!is_setting(auditor, parameter)) {
		if (!(parameter->descriptor & CIP_DESCRIPTOR_READ_ONLY))
			audit_skip(auditor, RULE_SET_RANGE, "parameters that could be commands");
	} else if (!(parameter->descriptor & CIP_DESCRIPTOR_READ_ONLY)) {
		if (audit_may_write(auditor) &&
		    !audit_setting(auditor, path, parameter->type,
		                   parameter->has_limits ? &parameter->limits : NULL))
			audit_require(auditor, RULE_SET_ACCESS, !audit_got(auditor, "08 0E"),
			              "a settable value, as its descriptor says");
	} else if (audit_get(auditor, path)) {
		const struct value present = auditor->reply.data;

		audit_set(auditor, path, &present);
		audit_expect(auditor, RULE_SET_ACCESS, "0E 08");
	}
}

void audit_write_parameters(struct auditor *auditor)
{
	const unsigned count = count_parameters(auditor);
	unsigned gaps = 0;

	for (unsigned number = 1; number <= count && gaps < MOST_GAPS; number++) {
		write_parameter(auditor, &(struct parameter){ .number = (uint16_t)number });
		gaps = audit_got(auditor, "16") ? gaps + 1 : 0;
	}
}
