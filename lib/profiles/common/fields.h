/*
 * Which points each field of I/O data rests on. From this the daemon says what a map cannot serve,
 * and the starter model learns what to read first.
 */
#ifndef PROFILES_COMMON_FIELDS_H
#define PROFILES_COMMON_FIELDS_H

#include "profiles/common/members.h"

#define PROFILE_FIELD_MOST_NEEDS 3

/* A field that rests on several things, each with its own consequence, is given once for each. */
struct profile_field {
	const char *name; /* NULL if the members at its place name it */
	uint16_t number;  /* follows the name, unless it is 0 */
	/* Counted from bit 0 of byte 0. Without bits, it is a duty of the whole assembly. */
	uint16_t first_bit, bit_count;

	enum starter_point needs[PROFILE_FIELD_MOST_NEEDS]; /* all of them */
	uint8_t need_count;
	const char *lack;      /* what the map is known to lack, if that is not a point */
	const char *otherwise; /* follows "so"; NULL if it then reads 0, or has no effect */
	bool is_dormant; /* not worth reading first: the PLC is not asking for it, or it is slow */
};

#define FIELD_BITS(byte, bit, count) \
	.first_bit = (uint16_t)(8 * (byte) + (bit)), .bit_count = (count)
#define FIELD_BIT(byte, bit) FIELD_BITS(byte, bit, 1)
#define FIELD_BYTES(byte, count) FIELD_BITS(byte, 0, 8 * (count))
/* The count is first, since gcc 10 warns of missing fields if a compound literal is last. */
#define FIELD_NEEDS(...)                                                                          \
	.need_count = sizeof((enum starter_point[]){ __VA_ARGS__ }) / sizeof(enum starter_point), \
	.needs = { __VA_ARGS__ }

/* Consequences that follow from the starter model, whatever the profile. */
#define FIELD_WITHOUT_READY .otherwise = "it is 1 whenever there is no trip"
#define FIELD_WITHOUT_WARNING .otherwise = "it shows only the gateway's own warnings"
#define FIELD_WITHOUT_IN_LOCAL .otherwise = "it never shows local control"
#define FIELD_WITHOUT_STOPPING .otherwise = "it shows no stop that was given at the starter"
#define FIELD_WITHOUT_MOTION .otherwise = "it shows only what the gateway has started"

struct profile_field_visitor {
	void (*visit)(void *context, const struct profile_field *field);
	void *context;
};

/* Visits the fields of one of the profile's assemblies, as the node's options make them. */
void profile_fields(const struct profile_binding *binding, const struct cip_assembly *assembly,
                    const struct profile_field_visitor *visitor);

/* Watches what these inputs show. Cheap unless they differ from those of the last call. */
void profile_watch(struct profile_binding *binding,
                   const struct cip_assembly *const inputs[PROFILE_MOST_WATCHED]);

/* For struct profile's `fields`. */

static inline void field_need(struct profile_field *field, enum starter_point point)
{
	field->needs[field->need_count++] = point;
}

static inline void field_visit(const struct profile_field_visitor *visitor,
                               struct profile_field field)
{
	visitor->visit(visitor->context, &field);
}

/* Visits those of a table's rows that begin inside the assembly. */
void field_visit_rows(const struct profile_field_visitor *visitor,
                      const struct cip_assembly *assembly, const struct profile_field *rows,
                      size_t count);

/* Visits a field that carries one enum starter_output, with the needs of that. */
void field_visit_level(const struct profile_field_visitor *visitor, struct profile_field field,
                       unsigned level);

/* What a fault code rests on: the starter's own code if it is of this family, and else a cause. */
enum starter_point field_source_of_code(const struct starter *starter, const char *family);

/* A drive that says when it decelerates need not say when it stops. */
enum starter_point field_source_of_stopping(const struct starter *starter);

#endif
