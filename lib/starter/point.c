#include "starter/point.h"

const struct starter_point_info starter_points[POINT_COUNT] = {
#define POINT(id, name, kind, ...) { name, STARTER_KIND_##kind, __VA_ARGS__ },
#include "starter/points.def"
#undef POINT
};

const char *const starter_cause_names[STARTER_CAUSE_COUNT] = {
#define CAUSE(id, name) name,
#include "starter/causes.def"
#undef CAUSE
};

static int64_t clamp(int64_t value, int64_t min, int64_t max)
{
	if (value < min)
		return min;
	return value > max ? max : value;
}

int32_t starter_scale(int64_t value, int32_t multiplier, int32_t divisor)
{
	/* No register or attribute is wider than 32 bits, so the product fits in 64. */
	const int64_t product = clamp(value, -(int64_t)UINT32_MAX, UINT32_MAX) * multiplier;
	const int64_t half = product < 0 ? -(divisor / 2) : divisor / 2;

	return (int32_t)clamp((product + half) / divisor, INT32_MIN, INT32_MAX);
}

int32_t starter_shift_decimals(int64_t value, unsigned from, unsigned to)
{
	int32_t multiplier = 1;
	int32_t divisor = 1;

	for (; from < to; from++)
		multiplier *= 10;
	for (; to < from; to++)
		divisor *= 10;
	return starter_scale(value, multiplier, divisor);
}
