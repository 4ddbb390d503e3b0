/* The points behind a custom profile's fields. A field is named by what it is bound to. */
#include "profiles/custom/parts.h"

static struct profile_field place_of(const struct custom_field *field)
{
	const unsigned last = field->bit + field->bits - 1U;

	if (!field->big_endian)
		return (struct profile_field){ FIELD_BITS(field->byte, field->bit, field->bits) };
	/* Bits that cross from one byte into another are not in a row, so name their bytes. */
	if (field->bit / 8U != last / 8)
		return (struct profile_field){ FIELD_BYTES(field->byte, field->size) };
	return (struct profile_field){ FIELD_BITS(field->byte + field->size - 1U - last / 8,
		                                  field->bit % 8U, field->bits) };
}

static void visit_point(const struct profile_field_visitor *visitor, struct profile_field field,
                        enum starter_point point)
{
	if (!field.name)
		field.name = starter_points[point].name;
	field_need(&field, point);
	field_visit(visitor, field);
}

static void visit_flags(const struct starter *starter, const struct profile_field_visitor *visitor,
                        struct profile_field field, unsigned flags)
{
	static const struct profile_field inferred[POINT_HOLDING + 1] = {
		[POINT_READY] = { FIELD_WITHOUT_READY },
		[POINT_STOPPING] = { FIELD_WITHOUT_STOPPING },
		[POINT_WARNING] = { FIELD_WITHOUT_WARNING },
	};

	for (enum starter_point flag = POINT_READY; flag <= POINT_HOLDING; flag++) {
		field.otherwise = inferred[flag].otherwise ? inferred[flag].otherwise
		                                           : "that flag counts as 0";
		if (flags & CUSTOM_FLAG(flag))
			visit_point(visitor, field,
			            flag == POINT_STOPPING ? field_source_of_stopping(starter)
			                                   : flag);
	}
}

static void visit_input(const struct profile_binding *binding,
                        const struct profile_field_visitor *visitor, struct profile_field field,
                        const struct custom_value *value)
{
	switch (value->source) {
	case CUSTOM_POINT:
		visit_point(visitor, field, value->point);
		break;
	case CUSTOM_FLAGS:
		visit_flags(binding->starter, visitor, field, value->flags | value->unless);
		break;
	case CUSTOM_STATE:
		field.name = "state";
		visit_flags(binding->starter, visitor, field,
		            CUSTOM_FLAG(POINT_AT_SPEED) | CUSTOM_FLAG(POINT_STOPPING));
		break;
	case CUSTOM_FAULT:
	case CUSTOM_LAST_FAULT:
		field.name = value->source == CUSTOM_FAULT ? "fault" : "last_fault";
		field.otherwise = "most of the starter's trips have the code of \"unknown\"";
		visit_point(
			visitor, field,
			field_source_of_code(binding->starter, custom_of(binding)->fault_family));
		break;
	default: /* a constant, or the echo of an output */
		break;
	}
}

static bool lacks_max_frequency(const struct profile_binding *binding)
{
	return custom_of(binding)->needs_max_frequency && profile_speed_is_variable(binding) &&
	       !starter_offers(binding->starter, POINT_MAX_FREQUENCY);
}

static bool can_set_speed(const struct profile_binding *binding)
{
	return !profile_speed_bars_starts(binding) && !lacks_max_frequency(binding);
}

static void visit_speed(const struct profile_binding *binding,
                        const struct profile_field_visitor *visitor, struct profile_field field,
                        const struct custom_value *value)
{
	struct profile_field speed = field;

	field.name = "negative speed_reference";
	if (value->is_signed)
		field_visit_level(visitor, field, STARTER_BACKWARD);
	if (!lacks_max_frequency(binding)) {
		profile_speed_visit(binding, visitor, speed);
		return;
	}
	speed.name = starter_points[POINT_SPEED_REFERENCE].name;
	speed.otherwise = "the node is never ready and does not start";
	field_need(&speed, POINT_SPEED_REFERENCE);
	visit_point(visitor, speed, POINT_MAX_FREQUENCY);
}

void custom_fields(const struct profile_binding *binding, const struct cip_assembly *assembly,
                   const struct profile_field_visitor *visitor)
{
	const struct custom_layout *layout = custom_layout_of(binding, assembly);
	bool has_speed = false;

	for (size_t i = 0; i < layout->field_count; i++) {
		const struct custom_value *value = &layout->fields[i].value;
		struct profile_field field = place_of(&layout->fields[i]);

		if (!assembly->is_output) {
			visit_input(binding, visitor, field, value);
		} else if (value->level) {
			field.name = value->command->name;
			field_visit_level(visitor, field,
			                  value->level & STARTER_QUICK ? STARTER_QUICK
			                                               : value->level);
		} else if (value->point == POINT_SPEED_REFERENCE) {
			has_speed = true;
			visit_speed(binding, visitor, field, value);
		} else {
			visit_point(visitor, field, value->point);
		}
	}
	/* A speed reference in another assembly bars this one's starts too. */
	if (assembly->is_output && !has_speed && custom_of(binding)->has_speed_reference &&
	    !can_set_speed(binding))
		visit_speed(binding, visitor, (struct profile_field){ 0 },
		            &(struct custom_value){ 0 });
}
