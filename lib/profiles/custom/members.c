/* A custom profile's members. The reader has given each field its name. */
#include "profiles/custom/parts.h"

#include "cip/type.h"

const char *const custom_unit_names[] = { [CUSTOM_UNIT_PERCENT] = "%",
	                                  [CUSTOM_UNIT_RPM] = "rpm",
	                                  [CUSTOM_UNIT_HZ] = "Hz",
	                                  [CUSTOM_UNIT_AMPERE] = "A" };

static struct member_place place_of(const struct custom_field *field)
{
	const unsigned last = field->bit + field->bits - 1U;

	if (!field->big_endian)
		return (struct member_place){ 8U * field->byte + field->bit, field->bits, false };
	return (struct member_place){ 8 * (field->byte + field->size - 1U - last / 8) +
		                              field->bit % 8U,
		                      field->bits, field->bit / 8U != last / 8 };
}

static void add_unit(struct profile_member *member, const struct custom_value *value)
{
	const struct starter_point_info *point = &starter_points[value->point];
	const bool is_own = value->unit == CUSTOM_UNIT_OWN;

	if (value->source != CUSTOM_POINT && value->source != CUSTOM_ANALOG)
		return;
	member->units = is_own ? point->unit : custom_unit_names[value->unit];
	member->scale =
		(double)value->steps / value->counts /
		starter_shift_decimals(1, 0, is_own ? point->decimals : CUSTOM_UNIT_DECIMALS);
}

static struct profile_member member_of(const struct custom_field *field)
{
	struct profile_member member = { field->name, place_of(field), .alias = field->alias };

	if (field->value.is_real)
		member.kind = MEMBER_REAL;
	else if (field->is_signed)
		member.kind = MEMBER_SIGNED;
	add_unit(&member, &field->value);
	return member;
}

/* The parts of an attribute, where they lie in the field that shows it. */
static void visit_parts(const struct member_visitor *visitor, const struct custom_field *field,
                        const struct custom_layout *word)
{
	for (size_t i = 0; i < word->field_count; i++) {
		struct custom_field part = word->fields[i];
		const unsigned first = 8U * part.byte + part.bit;
		struct profile_member member;

		if (!part.name || part.big_endian || first + part.bits > field->bits)
			continue;
		part.byte = field->byte;
		part.size = field->size;
		part.bit = (uint8_t)(field->bit + first);
		part.big_endian = field->big_endian;
		member = member_of(&part);
		member.is_configured = field->value.source == CUSTOM_CHOSEN;
		member_visit(visitor, member);
	}
}

static void visit_link(const struct profile_binding *binding, const struct member_visitor *visitor,
                       const struct custom_field *field)
{
	const struct cip_attribute *attribute = custom_link_of(binding, &field->value)->shown;
	const struct custom_value *shown = custom_shown(binding, &field->value);
	struct profile_member member = member_of(field);

	/* What a chosen field shows may change at any time, so it stays a plain number. */
	if (shown && field->value.source == CUSTOM_LINK) {
		if (!field->value.is_real && attribute->type != CIP_REAL &&
		    field->bits >= 8 * cip_type_width(attribute->type))
			member.kind = cip_type_range(attribute->type).min < 0 ? MEMBER_SIGNED
			                                                      : MEMBER_UNSIGNED;
		member.units = attribute->units;
		member.scale = 1.0 / starter_shift_decimals(1, 0, attribute->decimals);
	}
	member_visit(visitor, member);
	if (shown && !field->value.is_real)
		visit_parts(visitor, field, &shown->word);
}

void custom_members(const struct profile_binding *binding, const struct cip_assembly *assembly,
                    const struct member_visitor *visitor)
{
	const struct custom_layout *layout = custom_layout_of(binding, assembly);

	for (const struct custom_field *field = layout->fields;
	     field < layout->fields + layout->field_count; field++) {
		if (custom_is_link(&field->value))
			visit_link(binding, visitor, field);
		else if (field->name)
			member_visit(visitor, member_of(field));
	}
}
