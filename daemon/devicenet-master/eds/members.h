/* The bits and fields in an assembly's data. */
#ifndef DEVICENET_MASTER_EDS_MEMBERS_H
#define DEVICENET_MASTER_EDS_MEMBERS_H

#include "devicenet-master/eds/sheet.h"

struct member {
	const char *name;
	uint32_t first_bit, bit_count; /* within the assembly's size */
	struct value_format format;
};

typedef void member_visitor(void *context, const struct member *member);

/*
 * Takes the members from [Assembly], or else from a parameter with the assembly's path, or else
 * from ODVA's profiles of starters and drives. False if none of these knows the assembly.
 */
bool members_visit(const struct sheet *sheet, const struct sheet_assembly *assembly,
                   member_visitor *visit, void *context);

/* The member's bits, as a value of its type. */
struct value member_value(const struct member *member, const struct value *data);

#endif
