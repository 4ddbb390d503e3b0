#include "profiles/common/binding.h"

enum cip_status profile_status(enum starter_result result)
{
	static const enum cip_status statuses[] = {
		[STARTER_DONE] = CIP_OK,
		[STARTER_PENDING] = CIP_PENDING,
		[STARTER_UNSUPPORTED] = CIP_ATTRIBUTE_NOT_SUPPORTED,
		[STARTER_READ_ONLY] = CIP_ATTRIBUTE_NOT_SETTABLE,
		[STARTER_BAD_VALUE] = CIP_INVALID_ATTRIBUTE_VALUE,
		[STARTER_REFUSED] = CIP_DEVICE_STATE_CONFLICT,
		[STARTER_NO_ANSWER] = CIP_RESOURCE_UNAVAILABLE,
		[STARTER_NOT_OWNER] = CIP_OBJECT_STATE_CONFLICT,
	};

	return statuses[result];
}

enum cip_access profile_point_access(const struct starter *starter, enum starter_point point)
{
	if (!starter_offers(starter, point))
		return CIP_ABSENT;
	return starter->access[point] & STARTER_WRITABLE ? CIP_AS_LISTED : CIP_READ_ONLY;
}

/* Narrows the range to what the starter accepts, unless that would leave it empty. */
static void narrow(const struct starter *starter, const struct cip_attribute *attribute,
                   struct cip_range *range)
{
	const struct starter_limits *limits = &starter->limits[attribute->key];
	const unsigned decimals = starter_points[attribute->key].decimals;
	const int32_t min = starter_shift_decimals(limits->min, decimals, attribute->decimals);
	const int32_t max = starter_shift_decimals(limits->max, decimals, attribute->decimals);

	if (min > range->max || max < range->min)
		return;
	if (min > range->min)
		range->min = min;
	if (max < range->max)
		range->max = max;
}

enum cip_access profile_access(const struct cip_call *call, const struct cip_attribute *attribute,
                               struct cip_range *range)
{
	if (attribute->key >= POINT_COUNT)
		return CIP_AS_LISTED;
	if (starter_points[attribute->key].kind == STARTER_KIND_PARAMETER &&
	    attribute->flags & CIP_SETTABLE && !attribute->choices)
		narrow(profile_starter(call), attribute, range);
	return profile_point_access(profile_starter(call), (enum starter_point)attribute->key);
}

static enum cip_status get_choice(const struct cip_choice *choices, int32_t position,
                                  struct cip_value *value)
{
	for (int32_t i = 0; choices[i].text; i++) {
		if (i == position) {
			value->number = choices[i].value;
			return CIP_OK;
		}
	}
	/* The starter is in a mode that the original did not have. */
	return CIP_DEVICE_STATE_CONFLICT;
}

enum cip_status profile_get(const struct cip_call *call, const struct cip_attribute *attribute,
                            struct cip_value *value)
{
	const enum starter_point point = (enum starter_point)attribute->key;
	enum starter_result result;
	int32_t number;

	if (attribute->key == PROFILE_KEY_CONSTANT) {
		value->number = attribute->initial;
		return CIP_OK;
	}
	result = starter_read(profile_starter(call), point, &number, profile_ask(call));
	if (result != STARTER_DONE)
		return profile_status(result);
	if (attribute->choices)
		return get_choice(attribute->choices, number, value);
	value->number =
		starter_shift_decimals(number, starter_points[point].decimals, attribute->decimals);
	return CIP_OK;
}

enum cip_status profile_set(const struct cip_call *call, const struct cip_attribute *attribute,
                            const struct cip_value *value)
{
	const enum starter_point point = (enum starter_point)attribute->key;
	int32_t number = 0;

	if (attribute->choices) {
		while (attribute->choices[number].value != value->number)
			number++;
	} else {
		number = starter_shift_decimals(value->number, attribute->decimals,
		                                starter_points[point].decimals);
	}
	return profile_status(
		starter_write(profile_starter(call), point, number, profile_ask(call)));
}

void profile_event(void *context, enum cip_event event, const struct cip_assembly *assembly,
                   uint64_t now_us)
{
	struct starter *starter = ((struct profile_binding *)context)->starter;

	if (event == CIP_IO_OPENED)
		starter_io_opened(starter, (unsigned)assembly->key);
	else if (event == CIP_IO_IDLE)
		starter_io_idle(starter, now_us);
	else
		starter_io_lost(starter, now_us);
}

void profile_client_lost(void *context, unsigned client, uint64_t now_us)
{
	starter_explicit_lost(((struct profile_binding *)context)->starter, client, now_us);
}

void profile_strobe_event(struct starter *starter, enum cip_event event, uint64_t now_us)
{
	if (event == CIP_IO_OPENED)
		starter_strobe_opened(starter);
	else if (event == CIP_IO_IDLE)
		starter_strobe_idle(starter, now_us);
	else
		starter_strobe_lost(starter, now_us);
}

void profile_started(const struct cip_call *call)
{
	starter_restart_control(profile_starter(call), call->now_us);
}

enum cip_status profile_may_restart(const struct cip_call *call)
{
	return starter_is_stopped(profile_starter(call), call->now_us) ? CIP_OK
	                                                               : CIP_DEVICE_STATE_CONFLICT;
}

enum cip_status profile_restore_defaults(const struct cip_call *call)
{
	const enum starter_result result =
		starter_write(profile_starter(call), POINT_FACTORY_RESET, 1, profile_ask(call));

	/* The Reset service exists, so the error is about its type parameter. */
	return result == STARTER_UNSUPPORTED ? CIP_INVALID_PARAMETER : profile_status(result);
}

bool profile_faulted(void *context)
{
	const struct starter *starter = ((struct profile_binding *)context)->starter;

	return starter_is_silent(starter) || starter_trouble(starter) != STARTER_TROUBLE_NONE;
}

uint16_t profile_settings_checksum(void *context)
{
	return starter_parameter_checksum(((struct profile_binding *)context)->starter);
}
