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

static const char *name_of_level(unsigned level)
{
	const struct custom_command *command = custom_commands;

	while (command->level != level)
		command++;
	return command->name;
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
			field.name = name_of_level(value->level);
			field_visit_level(visitor, field, value->level);
		} else if (value->point == POINT_SPEED_REFERENCE) {
			has_speed = true;
			profile_speed_visit(binding, visitor, field);
		} else {
			visit_point(visitor, field, value->point);
		}
	}
	/* A speed reference in another assembly bars this one's starts too. */
	if (assembly->is_output && !has_speed && custom_bars_starts(binding))
		profile_speed_visit(binding, visitor, (struct profile_field){ 0 });
}
