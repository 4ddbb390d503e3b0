#include "devicenet-master/describe/parameter_object.h"

#include <math.h>

#include "cip/codes.h"
#include "cip/table.h"
#include "devicenet-master/data/epath.h"

static const struct value *value_of(const struct answers *answers, uint16_t number, uint8_t id)
{
	return answers_value(answers, (struct attribute_path){ CIP_CLASS_PARAMETER, number, id });
}

static double number_of(const struct answers *answers, uint16_t number, uint8_t id, uint8_t type,
                        double otherwise)
{
	const struct value *value = value_of(answers, number, id);
	double raw;

	return value && value_number(type, value, &raw) && isfinite(raw) ? raw : otherwise;
}

static void read_scaling(const struct answers *answers, struct sheet_parameter *parameter)
{
	const uint16_t number = parameter->number;
	const double divisor = number_of(answers, number, PARAMETER_DIVISOR, CIP_UINT, 1);
	struct value_format *format = &parameter->format;

	if (!(parameter->descriptor & CIP_DESCRIPTOR_SCALED) || divisor == 0 ||
	    parameter->descriptor & CIP_DESCRIPTOR_SCALING_LINKS)
		return;
	format->factor = number_of(answers, number, PARAMETER_MULTIPLIER, CIP_UINT, 1) *
	                 number_of(answers, number, PARAMETER_BASE, CIP_UINT, 1) / divisor;
	format->offset = number_of(answers, number, PARAMETER_OFFSET, CIP_INT, 0);
	if (parameter->descriptor & CIP_DESCRIPTOR_EXTENDED_PRECISION)
		format->factor /=
			pow(10, number_of(answers, number, PARAMETER_DECIMALS, CIP_USINT, 0));
}

/* A tool may read a parameter's limits or its size, and never its type. */
static uint8_t infer_type(const struct answers *answers, uint16_t number)
{
	static const uint8_t types[][2] = { [1] = { CIP_USINT, CIP_SINT },
		                            [2] = { CIP_UINT, CIP_INT },
		                            [4] = { CIP_UDINT, CIP_DINT } };
	const bool is_signed = number_of(answers, number, PARAMETER_MINIMUM, CIP_BYTES, 0) >
	                       number_of(answers, number, PARAMETER_MAXIMUM, CIP_BYTES, INFINITY);
	size_t size = (size_t)number_of(answers, number, PARAMETER_SIZE, CIP_USINT, 0);

	for (unsigned id = PARAMETER_MINIMUM; id <= PARAMETER_DEFAULT; id++) {
		const struct value *value = value_of(answers, number, (uint8_t)id);

		if (value)
			size = value->size;
	}
	return size < CIP_COUNT(types) ? types[size][is_signed] : CIP_BYTES;
}

bool parameter_object_read(const struct answers *answers, uint16_t number,
                           struct sheet_parameter *parameter)
{
	const struct value *link = value_of(answers, number, PARAMETER_LINK);
	const struct value *code = value_of(answers, number, PARAMETER_TYPE);
	const bool has_code = code && code->size > 0;
	struct value_range range;
	uint8_t type;

	parameter->number = number;
	parameter->path = (struct attribute_path){ CIP_CLASS_PARAMETER, number, PARAMETER_VALUE };
	if (link)
		epath_decode(link, &parameter->path);
	parameter->descriptor = (uint16_t)number_of(answers, number, PARAMETER_DESCRIPTOR, CIP_WORD,
	                                            CIP_DESCRIPTOR_READ_ONLY);
	parameter->format.type =
		has_code ? sheet_known_type(code->bytes[0]) : infer_type(answers, number);
	if (!has_code && parameter->format.type == CIP_BYTES)
		return false;
	parameter->size = (size_t)number_of(answers, number, PARAMETER_SIZE, CIP_USINT, 0);
	range = value_type_range(parameter->format.type);
	type = parameter->format.type == CIP_SHORT_STRING ? CIP_USINT : parameter->format.type;
	parameter->limits.min = number_of(answers, number, PARAMETER_MINIMUM, type, range.min);
	parameter->limits.max = number_of(answers, number, PARAMETER_MAXIMUM, type, range.max);
	parameter->initial = number_of(answers, number, PARAMETER_DEFAULT, type, 0);
	read_scaling(answers, parameter);
	return true;
}
