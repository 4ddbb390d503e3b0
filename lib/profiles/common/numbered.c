#include "profiles/common/numbered.h"

static const struct profile_parameter *look_up(const struct profile_parameter *rows, size_t count,
                                               unsigned number)
{
	for (size_t i = 0; i < count; i++)
		if (rows[i].number == number)
			return &rows[i];
	return NULL;
}

/* Parameter lists differ by model, so a real starter gets a raw number only if configured. */
static bool is_served(const struct starter *starter, const struct numbered_list *list,
                      enum starter_point point, bool requested)
{
	return starter_offers(starter, point) &&
	       (point != POINT_NUMBERED ||
	        (starter_is_of_family(starter, list->family) &&
	         (requested || starter_offers(starter, POINT_SIM_TRIP))));
}

bool numbered_find(const struct profile_binding *binding, const struct numbered_list *list,
                   unsigned number, struct profile_parameter *parameter)
{
	const struct profile_parameter *bound =
		look_up(binding->parameters, binding->parameter_count, number);
	const struct profile_parameter *known = look_up(list->known, list->known_count, number);
	const struct starter *starter = binding->starter;

	if (bound) {
		*parameter = *bound;
	} else if (known) {
		*parameter = *known;
		/* A fixed value is only a stand-in for the starter's own. */
		if (!starter_offers(starter, known->point) ||
		    (starter_is_fixed(starter, known->point) &&
		     is_served(starter, list, POINT_NUMBERED, list->raw)))
			parameter->point = POINT_NUMBERED;
	} else if (number >= 1 && number <= list->open_to) {
		*parameter = (struct profile_parameter){ .number = (uint16_t)number,
			                                 .point = POINT_NUMBERED,
			                                 .min = INT32_MIN,
			                                 .max = INT32_MAX };
	} else {
		return false;
	}
	if (!(starter->access[parameter->point] & STARTER_WRITABLE))
		parameter->level = PROFILE_READ_ONLY;
	return is_served(starter, list, parameter->point, bound || list->raw);
}

void numbered_visit(const struct profile_binding *binding, const struct numbered_list *list,
                    const struct profile_field_visitor *visitor, struct profile_field place)
{
	struct profile_parameter found;

	place.name = "parameter";
	place.otherwise = "the PLC is told that the number is invalid";
	for (size_t i = 0; i < list->known_count; i++) {
		const struct profile_parameter *known = &list->known[i];
		struct profile_field field = place;

		if (!numbered_find(binding, list, known->number, &found))
			found.point = known->point;
		field.number = known->number;
		field_need(&field, found.point);
		if (found.point != POINT_NUMBERED)
			field_visit(visitor, field);
	}
	if (binding->parameter_count > 0 ||
	    is_served(binding->starter, list, POINT_NUMBERED, list->raw))
		return;
	place.name = "other parameters";
	place.lack = "the meaning of their numbers";
	place.otherwise =
		"the PLC is told that they are invalid; see parameters in devicenetd.conf(5)";
	field_visit(visitor, place);
}

void numbered_warn(const struct profile_binding *binding, const struct numbered_list *list,
                   profile_listener *listener, const void *context)
{
	static const char no_numbers[] =
		"needs a map with the point \"numbered\" and the profile's fault family";

	if (list->raw && !is_served(binding->starter, list, POINT_NUMBERED, true))
		listener(context, "raw_parameters", no_numbers);
	for (size_t i = 0; i < binding->parameter_count; i++) {
		const enum starter_point point = binding->parameters[i].point;

		if (!is_served(binding->starter, list, point, true))
			listener(context, starter_points[point].name,
			         point == POINT_NUMBERED ? no_numbers
			                                 : "the key parameters names this point, "
			                                   "but the starter's map lacks it");
	}
}

static bool is_within_limits(const struct numbered_request *request)
{
	return request->value >= request->parameter.min && request->value <= request->parameter.max;
}

static void end(struct numbered_request *request, enum starter_result result)
{
	request->stage = NUMBERED_ENDED;
	request->result = result;
}

static void ask_starter(struct numbered_request *request, struct starter *starter, bool resumed,
                        uint64_t now_us)
{
	const struct profile_parameter *parameter = &request->parameter;
	const struct starter_ask ask = { .client = STARTER_CLIENT_PROFILE,
		                         .resumed = resumed,
		                         .number = parameter->number,
		                         .place = parameter->place,
		                         .now_us = now_us };
	const enum starter_point point = parameter->point;
	const bool is_raw = point == POINT_NUMBERED || point == POINT_REGISTER;
	const unsigned decimals = is_raw ? parameter->decimals : starter_points[point].decimals;
	int32_t value = starter_shift_decimals(request->value, parameter->decimals, decimals);

	end(request, request->write ? starter_write(starter, point, value, ask)
	                            : starter_read(starter, point, &value, ask));
	if (request->result == STARTER_PENDING)
		request->stage = NUMBERED_SENT;
	if (request->result == STARTER_NO_ANSWER && starter_is_silent(starter))
		request->stage = NUMBERED_STALLED;
	if (request->result != STARTER_DONE)
		return;
	/* The starter may have rounded it. */
	if (request->write && !is_raw)
		starter_peek(starter, point, &value);
	request->value = starter_shift_decimals(value, decimals, parameter->decimals);
	if (parameter->is_code && point != POINT_NUMBERED && !is_within_limits(request))
		request->result = STARTER_BAD_VALUE;
}

void numbered_begin(struct numbered_request *request, struct starter *starter,
                    const struct profile_parameter *parameter, const int32_t *value,
                    uint64_t now_us)
{
	*request = (struct numbered_request){ .parameter = *parameter,
		                              .write = value != NULL,
		                              .value = value ? *value : 0 };
	if (value && parameter->level == PROFILE_READ_ONLY)
		end(request, STARTER_READ_ONLY);
	else if (value && !is_within_limits(request))
		end(request, STARTER_BAD_VALUE);
	else
		ask_starter(request, starter, false, now_us);
}

bool numbered_collect(struct numbered_request *request, struct starter *starter, uint64_t now_us)
{
	if (request->stage == NUMBERED_SENT)
		ask_starter(request, starter, true, now_us);
	if (request->stage == NUMBERED_STALLED && !starter_is_silent(starter)) {
		request->is_late = true;
		if (request->write)
			end(request, STARTER_NO_ANSWER);
		else
			ask_starter(request, starter, false, now_us);
	}
	if (request->stage != NUMBERED_ENDED)
		return false;
	request->stage = NUMBERED_NONE;
	return true;
}
