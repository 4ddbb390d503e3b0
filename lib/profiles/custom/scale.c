/* Between the steps of a point and the counts on the wire. */
#include "profiles/custom/parts.h"

#include "cip/type.h"

int32_t custom_to_counts(const struct custom_value *value, int32_t steps)
{
	if (value->is_real)
		return (int32_t)cip_from_real(
			(float)((double)steps * value->counts / value->steps));
	return starter_scale(steps, value->counts, value->steps);
}

int32_t custom_to_steps(const struct custom_value *value, int64_t counts)
{
	double steps;

	if (!value->is_real)
		return starter_scale(counts, value->steps, value->counts);
	/* Infinity comes from a division by 0 in the PLC, and must not mean full speed. */
	if (counts != cip_range_nearest(cip_type_range(CIP_REAL), counts))
		return 0;
	steps = (double)cip_to_real(counts) * value->steps / value->counts;
	if (steps >= INT32_MAX || steps <= -INT32_MAX)
		return steps < 0 ? -INT32_MAX : INT32_MAX;
	return (int32_t)(steps < 0 ? steps - 0.5 : steps + 0.5);
}
