/*
 * The members of an assembly: its bits and fields, by name. The EDS, and through it the test
 * master, the daemon's warnings and devicenetctl all take their names from here.
 */
#ifndef PROFILES_COMMON_MEMBERS_H
#define PROFILES_COMMON_MEMBERS_H

#include "cip/table.h"
#include "profiles/profile.h"

/*
 * `bit_count` bits from `first_bit` up, counted from bit 0 of byte 0. With `big_endian`, the bytes
 * that those bits touch are in the opposite order.
 */
struct member_place {
	uint32_t first_bit, bit_count;
	bool big_endian;
};

struct profile_member {
	const char *name;          /* the vendor's, in lower case with underscores */
	struct member_place place; /* of at most 32 bits */
	const char *alias;         /* the starter model's word for the same thing, or NULL */
	enum {
		MEMBER_UNSIGNED,
		MEMBER_SIGNED,
		MEMBER_REAL
	} kind;
	double scale;                     /* what a count is worth in `units`; 0 means 1 */
	const char *units;                /* or NULL */
	const struct cip_choice *choices; /* or NULL */
	bool is_configured; /* another node of this profile may have something else here */
};

#define MEMBER_BITS(byte, bit, count) .place = { (uint32_t)(8 * (byte) + (bit)), (count), false }
#define MEMBER_BIT(byte, bit) MEMBER_BITS(byte, bit, 1)
#define MEMBER_BYTE(byte) MEMBER_BITS(byte, 0, 8)
#define MEMBER_WORD(byte) MEMBER_BITS(byte, 0, 16)
#define MEMBER_WORD_HIGH_FIRST(byte) .place = { 8 * (byte), 16, true }

/* The member itself lasts only for the call. Its texts last as long as the profile. */
struct member_visitor {
	void (*visit)(void *context, const struct profile_member *member);
	void *context;
};

/* Visits the members of one of the profile's assemblies, as the node's options make them. */
void profile_members(const struct profile_binding *binding, const struct cip_assembly *assembly,
                     const struct member_visitor *visitor);

/* The member's bits in the assembly's data, as an unsigned number. */
uint32_t member_bits(const struct profile_member *member, const uint8_t *data);
/* Its value with its sign, in its units. */
double member_number(const struct profile_member *member, const uint8_t *data);
/* The name of its value, or NULL. */
const char *member_choice(const struct profile_member *member, const uint8_t *data);

/* Where a number's bit lies in the data. `significance` is 0 for its lowest bit. */
static inline uint32_t member_bit_position(struct member_place place, uint32_t significance)
{
	const uint32_t first_byte = place.first_bit / 8;
	const uint32_t last_byte = (place.first_bit + place.bit_count - 1) / 8;
	const uint32_t bit = place.first_bit + significance;

	return place.big_endian ? 8 * (first_byte + last_byte - bit / 8) + bit % 8 : bit;
}

/* For struct profile's `members`. */

static inline void member_visit(const struct member_visitor *visitor, struct profile_member member)
{
	visitor->visit(visitor->context, &member);
}

/* Visits those of a table's rows that begin inside the assembly. */
void member_visit_rows(const struct member_visitor *visitor, const struct cip_assembly *assembly,
                       const struct profile_member *rows, size_t count);

#endif
