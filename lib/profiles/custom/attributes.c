/* The accessors of a custom profile's objects. The node keeps records itself. */
#include "profiles/custom/parts.h"

#include <string.h>

static const struct custom_value *value_of(const struct cip_call *call,
                                           const struct cip_attribute *attribute)
{
	return &custom_of(call->context)->values[attribute->key];
}

static enum cip_status get_point(const struct cip_call *call, const struct cip_attribute *attribute,
                                 struct cip_value *answer)
{
	const struct custom_value *value = value_of(call, attribute);
	int32_t steps = 0;
	const enum starter_result result =
		starter_read(profile_starter(call), value->point, &steps, profile_ask(call));

	answer->number = custom_to_counts(value, steps);
	if (result != STARTER_DONE || !attribute->choices)
		return profile_status(result);
	for (size_t i = 0; attribute->choices[i].text; i++) {
		if (value->meanings[i] == steps) {
			answer->number = attribute->choices[i].value;
			return CIP_OK;
		}
	}
	return CIP_DEVICE_STATE_CONFLICT;
}

static enum cip_status get(const struct cip_call *call, const struct cip_attribute *attribute,
                           struct cip_value *answer)
{
	const struct custom_value *value = value_of(call, attribute);

	if (value->get_error)
		return (enum cip_status)value->get_error;
	if (value->source == CUSTOM_POINT)
		return get_point(call, attribute, answer);
	if (value->text) {
		answer->size = (uint8_t)strlen(value->text);
		memcpy(answer->bytes, value->text, answer->size);
	} else {
		answer->number = custom_read(call->context, value, true, call->now_us);
	}
	return CIP_OK;
}

static enum cip_status set(const struct cip_call *call, const struct cip_attribute *attribute,
                           const struct cip_value *given)
{
	const struct custom_value *value = value_of(call, attribute);
	int32_t steps;

	if (value->set_error)
		return (enum cip_status)value->set_error;
	steps = value->level ? 0 : custom_to_steps(value, given->number);
	if (value->command)
		return custom_set_command(call, value, given->number, steps);
	for (size_t i = 0; attribute->choices && attribute->choices[i].text; i++)
		if (attribute->choices[i].value == given->number)
			steps = value->meanings[i];
	return profile_status(
		starter_write(profile_starter(call), value->point, steps, profile_ask(call)));
}

/* Narrows the range to what the starter accepts, unless that would leave it empty. */
static void narrow(const struct custom_value *value, const struct starter_limits *limits,
                   struct cip_range *range)
{
	int64_t min = custom_to_counts(value, limits->min);
	int64_t max = custom_to_counts(value, limits->max);

	min += custom_to_steps(value, min) < limits->min;
	max -= custom_to_steps(value, max) > limits->max;
	if (min < range->min)
		min = range->min;
	if (max > range->max)
		max = range->max;
	if (min <= max)
		*range = (struct cip_range){ min, max };
}

static enum cip_access access(const struct cip_call *call, const struct cip_attribute *attribute,
                              struct cip_range *range)
{
	const struct custom_value *value = value_of(call, attribute);
	const struct starter *starter = profile_starter(call);

	if (value->source == CUSTOM_LEVEL)
		return starter->control.offered & value->level ? CIP_AS_LISTED : CIP_ABSENT;
	if (value->source != CUSTOM_POINT && value->source != CUSTOM_ANALOG)
		return CIP_AS_LISTED;
	if (attribute->flags & CIP_SETTABLE && !attribute->choices && value->source == CUSTOM_POINT)
		narrow(value, &starter->limits[value->point], range);
	return profile_point_access(starter, value->point);
}

const struct cip_object custom_object_template = { .get = get, .set = set, .access = access };
