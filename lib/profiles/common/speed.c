#include "profiles/common/speed.h"

void profile_speed_visit(const struct profile_binding *binding,
                         const struct profile_field_visitor *visitor, struct profile_field place)
{
	place.name = starter_points[POINT_SPEED_REFERENCE].name;
	field_need(&place, POINT_SPEED_REFERENCE);
	if (profile_speed_is_variable(binding))
		place.otherwise = "the speed cannot be set, and every start fails";
	else if (binding->options[PROFILE_FIXED_SPEED])
		place.otherwise = "the motor runs at full speed whatever the PLC asks for";
	else
		place.otherwise = "the node is never ready and does not start, unless you accept "
				  "full speed with the option fixed_speed";
	field_visit(visitor, place);
}
