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

static const char *name_of_flag(unsigned index)
{
	return index < CUSTOM_STATUS_COUNT ? starter_points[POINT_READY + index].name : "input";
}

static void visit_flags(const struct starter *starter, const struct profile_field_visitor *visitor,
                        struct profile_field place, unsigned flags)
{
	static const struct profile_field inferred[CUSTOM_STATUS_COUNT + CUSTOM_INPUT_COUNT] = {
		[0] = { FIELD_WITHOUT_READY },
		[POINT_STOPPING - POINT_READY] = { FIELD_WITHOUT_STOPPING },
		[POINT_WARNING - POINT_READY] = { FIELD_WITHOUT_WARNING },
		[POINT_DECELERATING -
			POINT_READY] = { .otherwise =
		                                 "it shows only a stop that the gateway has sent" },
	};

	for (unsigned i = 0; i < CIP_COUNT(inferred); i++) {
		struct profile_field field = place;

		if (!(flags >> i & 1))
			continue;
		if (!field.otherwise)
			field.otherwise = inferred[i].otherwise ? inferred[i].otherwise
			                                        : "that flag counts as 0";
		if (!field.name && i >= CUSTOM_STATUS_COUNT)
			field.number = (uint16_t)(i - CUSTOM_STATUS_COUNT + 1);
		if (!field.name)
			field.name = name_of_flag(i);
		visit_point(visitor, field, custom_source_of_flag(starter, 1U << i));
	}
}

static void visit_quantity(const struct profile_field_visitor *visitor, struct profile_field field,
                           const struct custom_value *value)
{
	struct profile_field sign = field;

	field.name = sign.name = starter_points[value->point].name;
	field.otherwise = value->otherwise_text;
	field_need(&field, value->point);
	if (custom_basis_of(value) != POINT_COUNT)
		field_need(&field, custom_basis_of(value));
	field_visit(visitor, field);
	sign.otherwise = "it is never negative";
	if (value->is_signed)
		visit_point(visitor, sign, POINT_REVERSING);
}

static void visit_fault(const struct profile_binding *binding,
                        const struct profile_field_visitor *visitor, struct profile_field field,
                        const struct custom_value *value)
{
	const bool is_last = value->source == CUSTOM_LAST_FAULT;

	if (value->as_bit) {
		field.name = is_last ? "last_fault_bits" : "fault_bits";
		field.otherwise = "most of the starter's trips have the bit of \"unknown\"";
		visit_point(visitor, field, POINT_FAULT_CAUSE);
		return;
	}
	field.name = is_last ? "last_fault" : "fault";
	field.otherwise = "most of the starter's trips have the code of \"unknown\"";
	visit_point(visitor, field,
	            field_source_of_code(binding->starter, custom_of(binding)->fault_family));
}

static void visit_single(const struct profile_binding *binding,
                         const struct profile_field_visitor *visitor, struct profile_field field,
                         const struct custom_value *value)
{
	const struct starter *starter = binding->starter;

	switch (value->source) {
	case CUSTOM_POINT:
		visit_quantity(visitor, field, value);
		break;
	case CUSTOM_FLAGS:
		if (!custom_offers_flags(starter, value->flags))
			field.otherwise = value->otherwise_text;
		visit_flags(starter, visitor, field, value->flags | value->unless);
		break;
	case CUSTOM_LEVEL:
		visit_flags(starter, visitor, field, value->unless);
		break;
	case CUSTOM_STATE:
		field.name = "state";
		visit_flags(starter, visitor, field,
		            CUSTOM_FLAG(POINT_AT_SPEED) | CUSTOM_FLAG(POINT_STOPPING));
		break;
	case CUSTOM_FAULT:
	case CUSTOM_LAST_FAULT:
		visit_fault(binding, visitor, field, value);
		break;
	default: /* it rests on no point of the map */
		break;
	}
}

/* Where a part of an attribute lies in the field that shows the attribute. */
static struct profile_field place_within(const struct custom_field *field,
                                         const struct custom_field *part)
{
	const struct profile_field inner = place_of(part);
	struct custom_field moved = *field;

	if (!field->value.is_real && inner.first_bit + inner.bit_count <= field->bits) {
		moved.bit = (uint8_t)(field->bit + inner.first_bit);
		moved.bits = (uint8_t)inner.bit_count;
	}
	return place_of(&moved);
}

static void visit_input(const struct profile_binding *binding,
                        const struct profile_field_visitor *visitor,
                        const struct custom_field *field)
{
	const struct custom_value *shown = custom_shown(binding, &field->value);

	if (!shown)
		return;
	visit_single(binding, visitor, place_of(field), shown);
	for (size_t i = 0; i < shown->word.field_count; i++)
		visit_single(binding, visitor, place_within(field, &shown->word.fields[i]),
		             &shown->word.fields[i].value);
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
	speed.otherwise = "the node is never ready and does not start; to mend this, add "
			  "fixed = { max_frequency = ...; }; to the backend";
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
			visit_input(binding, visitor, &layout->fields[i]);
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
