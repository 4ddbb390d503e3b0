/* Gives each attribute one type, value, range and access. What a node did outweighs its EDS. */
#include <math.h>
#include <string.h>

#include "devicenet-master/describe/model.h"

static bool is_text(const struct value *value)
{
	return value_fits(CIP_SHORT_STRING, value) &&
	       !text_of_string(value, CUSTOM_FILE_STRING_LIMIT).is_altered;
}

static bool can_hold(uint8_t type, const struct value *value)
{
	double number;

	if (type == CIP_SHORT_STRING)
		return is_text(value);
	if (type == VALUE_REAL)
		return value_number(type, value, &number) && isfinite(number);
	return value_fits(type, value) && (type != CIP_BOOL || value->bytes[0] <= 1);
}

static uint8_t infer_type(const struct model_attribute *attribute, const struct value *value)
{
	static const uint8_t by_size[] = { [1] = CIP_USINT, [2] = CIP_UINT, [4] = CIP_UDINT };
	const uint8_t standard = names_format(attribute->path).type;
	const struct answer *seen = &attribute->seen;

	if (standard != CIP_BYTES && can_hold(standard, value))
		return standard;
	if (is_text(value) && (value->size > 2 || (seen->is_written && is_text(&seen->written) &&
	                                           seen->written.size != value->size)))
		return CIP_SHORT_STRING;
	return value->size < sizeof(by_size) ? by_size[value->size] : CIP_BYTES;
}

/* NULL if no message has shown a value. A refused Set tells at least the size. */
static const struct value *observed(const struct model_attribute *attribute)
{
	const struct answer *seen = &attribute->seen;

	if (seen->has_value)
		return &seen->value;
	return seen->is_written ? &seen->written : NULL;
}

/* Puts the limit just before the nearest value that the node has refused. */
static void infer_limits(struct model_attribute *attribute)
{
	const struct answer *seen = &attribute->seen;
	struct value_range *limits = &attribute->limits;

	if (!seen->has_held || !seen->refused_count || !value_is_integer(attribute->type) ||
	    (limits->min < 0 && seen->held.max > limits->max))
		return;
	for (size_t i = 0; i < seen->refused_count; i++) {
		double refused = seen->refused[i];

		if (refused > value_type_range(attribute->type).max && limits->min < 0)
			refused -= 2 * (value_type_range(attribute->type).max + 1);
		if (refused > seen->held.max)
			limits->max = fmin(limits->max, refused - 1);
		else if (refused < seen->held.min)
			limits->min = fmax(limits->min, refused + 1);
	}
	MODEL_SAY(attribute->remark, "Its limits only exclude the values that the device refused.");
}

static void settle_type(struct model_attribute *attribute)
{
	const struct value *value = observed(attribute);

	if (value)
		attribute->value = *value;
	else if (!attribute->is_described)
		attribute->value = (struct value){ .size = attribute->seen.written.size };
	if (attribute->is_described && (!value || can_hold(attribute->type, value)))
		return;
	if (attribute->is_described)
		MODEL_SAY(attribute->remark, "The device's value is not of the listed type, %s.",
		          value_type_name(attribute->type));
	if (!value && attribute->value.size == 0)
		attribute->value.size = 1;
	attribute->type = infer_type(attribute, &attribute->value);
	attribute->limits = value_type_range(attribute->type);
	attribute->choice_count = 0;
	attribute->factor = attribute->offset = 0;
	infer_limits(attribute);
}

static bool refuses_every_set(uint8_t error)
{
	return error == CIP_SERVICE_NOT_SUPPORTED || error == CIP_ATTRIBUTE_NOT_SETTABLE ||
	       error == CIP_ATTRIBUTE_NOT_SUPPORTED || error == CIP_OBJECT_DOES_NOT_EXIST;
}

static void settle_access(struct model_attribute *attribute)
{
	const struct answer *seen = &attribute->seen;

	attribute->is_writable =
		seen->is_written || (attribute->is_writable && !seen->get_error.general &&
	                             !refuses_every_set(seen->set_error.general));
	if (!seen->is_written)
		attribute->get_error = seen->get_error;
	else if (seen->get_error.general)
		MODEL_SAY(attribute->remark, "The device refused a Get with status 0x%02X.",
		          seen->get_error.general);
	if (!attribute->is_writable)
		attribute->set_error = seen->set_error;
}

static bool is_choice(const struct model_attribute *attribute, double number)
{
	for (size_t i = 0; i < attribute->choice_count; i++)
		if (attribute->choices[i].value == number)
			return true;
	return false;
}

static bool has_enumeration(const struct model_attribute *attribute)
{
	return attribute->choice_count > 0 && !value_is_bits(attribute->type);
}

/* A node that holds a value allows it, whatever its EDS says. */
static void allow(struct model_attribute *attribute, const struct value *value)
{
	struct value_range *limits = &attribute->limits;
	double number;

	if (!can_hold(attribute->type, value) || !value_number(attribute->type, value, &number))
		return;
	if (number < limits->min || number > limits->max)
		MODEL_SAY(attribute->remark, "The limits are widened for the device's value.");
	*limits = (struct value_range){ fmin(limits->min, number), fmax(limits->max, number) };
	if (has_enumeration(attribute) && !is_choice(attribute, number)) {
		MODEL_SAY(attribute->remark, "The device's value is none of the listed choices.");
		attribute->choice_count = 0;
	}
}

static void settle_choices(struct model_attribute *attribute)
{
	size_t kept = 0;

	if (!has_enumeration(attribute))
		return;
	if (attribute->choice_count > CUSTOM_FILE_MAX_CHOICES)
		MODEL_SAY(attribute->remark, "It has more than %d choices, so they are left out.",
		          CUSTOM_FILE_MAX_CHOICES);
	else if (value_is_integer(attribute->type))
		for (size_t i = 0; i < attribute->choice_count; i++)
			if (attribute->choices[i].value >= attribute->limits.min &&
			    attribute->choices[i].value <= attribute->limits.max)
				attribute->choices[kept++] = attribute->choices[i];
	attribute->choice_count = kept;
}

static void settle_number(struct model_attribute *attribute)
{
	const struct value_range range = value_type_range(attribute->type);
	struct value_range *limits = &attribute->limits;
	double number = 0;

	if (attribute->type != VALUE_REAL)
		*limits = (struct value_range){ ceil(limits->min), floor(limits->max) };
	if (!(limits->min <= limits->max && limits->min >= range.min && limits->max <= range.max))
		*limits = range;
	settle_choices(attribute);
	if (attribute->seen.has_value)
		allow(attribute, &attribute->seen.value);
	if (attribute->seen.is_written)
		allow(attribute, &attribute->seen.written);
	value_number(attribute->type, &attribute->value, &number);
	number = fmin(fmax(number, limits->min), limits->max);
	if (has_enumeration(attribute) && !is_choice(attribute, number))
		number = attribute->choices[0].value;
	attribute->value = value_of_number(attribute->type, number);
}

static void settle_string(struct model_attribute *attribute)
{
	struct value *value = &attribute->value;
	const struct answer *seen = &attribute->seen;
	double longest = attribute->limits.max;
	size_t length = value->bytes[0];

	if (!attribute->is_described)
		longest = seen->is_written ? CIP_MAX_PRODUCT_NAME : 0;
	if (observed(attribute))
		longest = fmax(longest, (double)length);
	if (seen->is_written && is_text(&seen->written))
		longest = fmax(longest, seen->written.bytes[0]);
	longest = floor(fmin(fmax(longest, 1), CUSTOM_FILE_STRING_LIMIT));
	while (!observed(attribute) && (double)length < fmin(attribute->limits.min, longest))
		value->bytes[++length] = ' ';
	length = (size_t)fmin((double)length, longest);
	value->bytes[0] = (uint8_t)length;
	value->size = length + 1;
	attribute->limits = (struct value_range){ 0, longest };
}

/* A description scales only by powers of ten. */
static void settle_scale(struct model_attribute *attribute)
{
	const bool takes_decimals =
		value_is_integer(attribute->type) && !has_enumeration(attribute);

	if (attribute->factor <= 0 || (attribute->factor == 1 && attribute->offset == 0))
		return;
	for (int decimals = 1; takes_decimals && decimals <= CIP_MAX_DECIMALS; decimals++)
		if (attribute->offset == 0 &&
		    fabs(attribute->factor * pow(10, decimals) - 1) < 1e-9)
			attribute->decimals = decimals;
	if (attribute->decimals)
		return;
	MODEL_SAY(attribute->remark, "These are raw numbers. The value is (raw + %g) x %g%s%s.",
	          attribute->offset, attribute->factor, attribute->units.length ? " " : "",
	          attribute->units.utf8);
	attribute->units = (struct text){ 0 };
}

static void settle_attribute(struct model *model, struct model_attribute *attribute)
{
	const struct answer *seen = &attribute->seen;

	if (!attribute->is_described && !attribute->number_count && !observed(attribute) &&
	    !seen->get_error.general && !seen->set_error.general) {
		model_lose(model, "The PLC reads %s, but the log has no answer. It is left out.",
		           model_path_text(attribute->path).text);
		attribute->is_left_out = true;
		return;
	}
	settle_type(attribute);
	settle_access(attribute);
	if (value_width(attribute->type)) {
		settle_number(attribute);
		settle_scale(attribute);
		return;
	}
	attribute->choice_count = 0;
	if (attribute->type == CIP_SHORT_STRING)
		settle_string(attribute);
}

void model_settle(struct model *model)
{
	for (size_t i = 0; i < model->attributes.count; i++)
		settle_attribute(model, model_attribute_at(model, i));
}
