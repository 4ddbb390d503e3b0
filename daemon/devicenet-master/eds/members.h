/* The bits and fields in an assembly's data. */
#ifndef DEVICENET_MASTER_EDS_MEMBERS_H
#define DEVICENET_MASTER_EDS_MEMBERS_H

#include "devicenet-master/eds/sheet.h"

typedef void member_visitor(void *context, const struct member *member);

/*
 * Takes the members from devicenetd's own section, or else from [Assembly], or else from a
 * parameter with the assembly's path, or else from ODVA's profiles of starters and drives. False if
 * none of these knows the assembly. Each member lies within the assembly's size.
 */
bool members_visit(const struct sheet *sheet, const struct sheet_assembly *assembly,
                   member_visitor *visit, void *context);

/* A strobe, or a node that sends too little, may leave a member out. */
static inline bool member_is_in(const struct member *member, const struct value *data)
{
	return member->first_bit + member->bit_count <= 8 * data->size;
}

/* The member's bits, as a value of its type. */
struct value member_value(const struct member *member, const struct value *data);
/* Writes such a value into the member's bits, and leaves the other bits alone. */
void member_store(const struct member *member, const struct value *value, struct value *data);

#endif
