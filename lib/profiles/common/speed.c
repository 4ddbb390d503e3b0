#include "profiles/common/speed.h"

void profile_speed_warn(const struct profile_binding *binding, profile_listener *listener,
                        const void *context)
{
	const char *subject = starter_points[POINT_SPEED_REFERENCE].name;

	if (profile_speed_bars_starts(binding))
		listener(context, subject,
		         "the starter's map lacks it, "
		         "so the node is never ready and does not start; "
		         "options = { fixed_speed = true; } accepts full speed instead");
	else if (!profile_speed_is_variable(binding))
		listener(context, subject,
		         "the starter's map lacks it, "
		         "so the motor runs at full speed whatever the PLC asks for");
}
