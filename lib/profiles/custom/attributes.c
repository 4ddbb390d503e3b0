/* The accessors of a custom profile's objects. The node keeps records itself. */
#include "profiles/custom/parts.h"

#include "cip/codes.h"
#include "cip/server.h"

#include <string.h>

static const struct custom_value *value_of(const struct cip_call *call,
                                           const struct cip_attribute *attribute)
{
	return &custom_of(call->context)->values[attribute->key];
}

static bool is_quantity(const struct custom_value *value)
{
	return value->source == CUSTOM_POINT || value->source == CUSTOM_REGISTER;
}

static struct starter_ask ask_for(const struct cip_call *call, const struct custom_value *value)
{
	struct starter_ask ask = profile_ask(call);

	ask.place = value->place;
	return ask;
}

static enum cip_status get_quantity(const struct cip_call *call, const struct custom_value *value,
                                    int64_t *counts)
{
	struct starter *starter = profile_starter(call);
	enum starter_result result;
	int32_t steps = 0;

	*counts = value->otherwise;
	if (!custom_quantity_is_offered(starter, value))
		return CIP_OK;
	result = starter_read(starter, value->point, &steps, ask_for(call, value));
	return result == STARTER_DONE ? custom_quantity_show(call->context, value, steps, counts)
	                              : profile_status(result);
}

static enum cip_status refuse(const struct cip_call *call, struct custom_error error)
{
	if (call->reply)
		call->reply->additional_status = error.additional;
	return (enum cip_status)error.general;
}

static enum cip_status get(const struct cip_call *call, const struct cip_attribute *attribute,
                           struct cip_value *answer)
{
	const struct custom_value *value = value_of(call, attribute);
	const struct custom_view view = custom_look(call->context, true, call->now_us);

	if (value->get_error.general)
		return refuse(call, value->get_error);
	if (is_quantity(value))
		return get_quantity(call, value, &answer->number);
	if (value->text) {
		answer->size = value->text_size;
		memcpy(answer->bytes, value->text, answer->size);
	} else {
		answer->number = custom_read(&view, value);
	}
	return CIP_OK;
}

static enum cip_status set(const struct cip_call *call, const struct cip_attribute *attribute,
                           const struct cip_value *given)
{
	const struct custom_value *value = value_of(call, attribute);
	int32_t steps;

	if (value->set_error.general)
		return refuse(call, value->set_error);
	if (value->source == CUSTOM_SELECTOR)
		return custom_select(call, value->selects_output, (uint8_t)given->number);
	if (value->command)
		return custom_set_command(call, value, given->number,
		                          value->level ? 0 : custom_to_steps(value, given->number));
	if (!custom_quantity_take(call->context, value, given->number, &steps))
		return CIP_RESOURCE_UNAVAILABLE;
	return profile_status(
		starter_write(profile_starter(call), value->point, steps, ask_for(call, value)));
}

static enum cip_access offer(const struct cip_call *call, const struct cip_attribute *attribute,
                             struct cip_range *range)
{
	const struct custom_value *value = value_of(call, attribute);
	const struct starter *starter = profile_starter(call);

	if (value->source == CUSTOM_LEVEL)
		return starter->control.offered & value->level ? CIP_AS_LISTED : CIP_ABSENT;
	if (!is_quantity(value) && value->source != CUSTOM_ANALOG)
		return CIP_AS_LISTED;
	if (attribute->flags & CIP_SETTABLE && is_quantity(value) && !value->set_error.general)
		custom_quantity_narrow(call->context, value, range);
	if (is_quantity(value) && !custom_quantity_is_offered(starter, value))
		return value->otherwise_text ? CIP_READ_ONLY : CIP_ABSENT;
	return profile_point_access(starter, value->point);
}

static enum cip_access access(const struct cip_call *call, const struct cip_attribute *attribute,
                              struct cip_range *range)
{
	const struct custom_error error = value_of(call, attribute)->set_error;
	const enum cip_access offered = offer(call, attribute, range);

	if (offered == CIP_ABSENT || !error.general)
		return offered;
	/* The node gives this refusal by itself, and then lists the parameter as read-only. */
	return error.general == CIP_ATTRIBUTE_NOT_SETTABLE &&
	                       error.additional == CIP_NO_ADDITIONAL_STATUS
	               ? CIP_READ_ONLY
	               : CIP_AS_LISTED;
}

const struct cip_object custom_object_template = { .get = get, .set = set, .access = access };
