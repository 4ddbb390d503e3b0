/* The vocabulary that profiles and backends share: points, fault causes and units. */
#ifndef STARTER_POINT_H
#define STARTER_POINT_H

#include <stdbool.h>
#include <stdint.h>

enum starter_cause {
#define CAUSE(id, name) STARTER_CAUSE_##id,
#include "starter/causes.def"
#undef CAUSE
	STARTER_CAUSE_COUNT
};

enum starter_point {
#define POINT(id, ...) POINT_##id,
#include "starter/points.def"
#undef POINT
	POINT_COUNT
};

enum starter_point_kind {
	STARTER_KIND_COMMAND,     /* an action, written as 1 */
	STARTER_KIND_OUTPUT,      /* a level that the network holds */
	STARTER_KIND_STATUS,      /* read together, and often */
	STARTER_KIND_MEASUREMENT, /* read only */
	STARTER_KIND_COUNTER,     /* a measurement that writing 0 clears */
	STARTER_KIND_PARAMETER,   /* a setting that the starter keeps */
	STARTER_KIND_CLOCK,       /* can be set, and runs on by itself */
	STARTER_KIND_NUMBERED,    /* stands for many settings */
	STARTER_KIND_REGISTER,    /* likewise, and no file can name it */
	STARTER_KIND_SIMULATION,  /* a handle on a simulated starter's surroundings */
};

struct starter_point_info {
	const char *name;
	enum starter_point_kind kind;
	const char *unit;
	uint8_t decimals;
	int32_t min, max, initial;
};

extern const struct starter_point_info starter_points[POINT_COUNT];
extern const char *const starter_cause_names[STARTER_CAUSE_COUNT];

static inline bool starter_point_moves(enum starter_point point)
{
	return point <= POINT_CLEAN_REVERSE;
}

static inline bool starter_point_stops(enum starter_point point)
{
	return point == POINT_STOP || point == POINT_QUICK_STOP;
}

/* value x multiplier / divisor, rounded half away from zero and saturated. divisor > 0. */
int32_t starter_scale(int64_t value, int32_t multiplier, int32_t divisor);

/* The same quantity with another number of decimals, at most 9 apart. */
int32_t starter_shift_decimals(int64_t value, unsigned from, unsigned to);

#endif
