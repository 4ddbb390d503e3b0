#include "profiles/common/members.h"

#include "cip/type.h"

void profile_members(const struct profile_binding *binding, const struct cip_assembly *assembly,
                     const struct member_visitor *visitor)
{
	/* A strobe's bit and an empty response are no assemblies of the profile's table. */
	if (assembly->instance != 0)
		binding->profile->members(binding, assembly, visitor);
}

void member_visit_rows(const struct member_visitor *visitor, const struct cip_assembly *assembly,
                       const struct profile_member *rows, size_t count)
{
	for (size_t i = 0; i < count; i++)
		if (rows[i].place.first_bit < 8U * assembly->size)
			visitor->visit(visitor->context, &rows[i]);
}

uint32_t member_bits(const struct profile_member *member, const uint8_t *data)
{
	uint32_t bits = 0;

	for (uint32_t i = 0; i < member->place.bit_count; i++) {
		const uint32_t position = member_bit_position(member->place, i);

		bits |= (uint32_t)(data[position / 8] >> position % 8 & 1) << i;
	}
	return bits;
}

static double counts_of(const struct profile_member *member, const uint8_t *data)
{
	const uint32_t bits = member_bits(member, data);
	const int64_t span = INT64_C(1) << member->place.bit_count;

	if (member->kind == MEMBER_REAL)
		return cip_to_real(cip_number_of_real_bits(bits));
	return (double)(member->kind == MEMBER_SIGNED && bits >= span / 2 ? bits - span : bits);
}

double member_number(const struct profile_member *member, const uint8_t *data)
{
	return counts_of(member, data) * (member->scale > 0 ? member->scale : 1);
}

const char *member_choice(const struct profile_member *member, const uint8_t *data)
{
	for (const struct cip_choice *choice = member->choices; choice && choice->text; choice++)
		if (choice->value == counts_of(member, data))
			return choice->text;
	return NULL;
}
