#include "profiles/common/fields.h"

#include <string.h>

#define TRIP_STAYS_HERE "the starter only stops, and its own Start key still works"

void field_visit_rows(const struct profile_field_visitor *visitor,
                      const struct cip_assembly *assembly, const struct profile_field *rows,
                      size_t count)
{
	for (size_t i = 0; i < count; i++)
		if (rows[i].first_bit < 8 * assembly->size)
			field_visit(visitor, rows[i]);
}

static void need(struct profile_field *field, enum starter_point point, const char *otherwise)
{
	field_need(field, point);
	if (!field->otherwise)
		field->otherwise = otherwise;
}

void field_visit_level(const struct profile_field_visitor *visitor, struct profile_field field,
                       unsigned level)
{
	if (level == STARTER_QUICK)
		need(&field, POINT_QUICK_STOP, "the stop is a normal one");
	else if (level == STARTER_SET_1)
		need(&field, POINT_START_SET_1, "the start is a normal one");
	else if (level == STARTER_USER_TRIP)
		need(&field, POINT_TRIP, TRIP_STAYS_HERE);
	for (enum starter_point point = 0; point < POINT_READY && field.need_count == 0; point++)
		if (starter_levels_of_point(point) & level)
			need(&field, point, NULL);
	field_visit(visitor, field);
}

enum starter_point field_source_of_code(const struct starter *starter, const char *family)
{
	return family && starter_is_of_family(starter, family) &&
	                       starter_offers(starter, POINT_FAULT_CODE)
	               ? POINT_FAULT_CODE
	               : POINT_FAULT_CAUSE;
}

enum starter_point field_source_of_stopping(const struct starter *starter)
{
	return starter_offers(starter, POINT_DECELERATING) ? POINT_DECELERATING : POINT_STOPPING;
}

/* Passes the fields on, and notes whether any of them starts the motor, or sets its speed. */
struct relay {
	const struct profile_field_visitor *visitor;
	bool moves, sets_speed;
};

static void pass_on(void *context, const struct profile_field *field)
{
	struct relay *relay = context;

	relay->moves |= field->need_count > 0 && starter_point_moves(field->needs[0]);
	relay->sets_speed |= field->need_count > 0 && field->needs[0] == POINT_SPEED_REFERENCE;
	field_visit(relay->visitor, *field);
}

/* A drive runs at the speed that it was last given. A simulator without one is a soft starter. */
static bool lacks_a_speed(const struct starter *starter)
{
	return starter_offers(starter, POINT_SPEED_REFERENCE) &&
	       !starter_offers(starter, POINT_SIM_TRIP) &&
	       !starter->debt.levels[POINT_SPEED_REFERENCE - POINT_RELAY_1].is_fixed;
}

void profile_fields(const struct profile_binding *binding, const struct cip_assembly *assembly,
                    const struct profile_field_visitor *visitor)
{
	static const struct profile_field no_speed = {
		"speed", .lack = "a fixed speed_reference, and the outputs carry none",
		.otherwise = "the drive may run at 0 Hz; for full speed, add fixed = { "
			     "speed_reference = 100; }; to the backend"
	};
	static const struct profile_field network_trip = { "network trip", FIELD_NEEDS(POINT_TRIP),
		                                           .otherwise = TRIP_STAYS_HERE };
	const struct starter_policy *policy = &binding->starter->policy;
	struct relay relay = { .visitor = visitor };

	binding->profile->fields(binding, assembly,
	                         &(struct profile_field_visitor){ pass_on, &relay });
	if (relay.moves && !relay.sets_speed && lacks_a_speed(binding->starter))
		field_visit(visitor, no_speed);
	if (relay.moves && (policy->on_timeout == STARTER_ACTION_TRIP || policy->trip_after_us > 0))
		field_visit(visitor, network_trip);
}

static void watch(void *starter, const struct profile_field *field)
{
	for (size_t i = 0; i < field->need_count && !field->is_dormant; i++)
		starter_watch(starter, field->needs[i]);
}

void profile_watch(struct profile_binding *binding,
                   const struct cip_assembly *const inputs[PROFILE_MOST_WATCHED])
{
	const struct profile_field_visitor visitor = { watch, binding->starter };

	if (!binding->fields_have_changed &&
	    memcmp(binding->watched, inputs, sizeof(binding->watched)) == 0)
		return;
	binding->fields_have_changed = false;
	memcpy(binding->watched, inputs, sizeof(binding->watched));
	starter_watch_nothing(binding->starter);
	for (size_t i = 0; i < PROFILE_MOST_WATCHED; i++)
		if (inputs[i] && inputs[i]->size > 0)
			profile_fields(binding, inputs[i], &visitor);
}
