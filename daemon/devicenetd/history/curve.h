/* The current through a motor's last start. */
#ifndef DEVICENETD_HISTORY_CURVE_H
#define DEVICENETD_HISTORY_CURVE_H

#include <stddef.h>

#include "starter/starter.h"

#define CURVE_CAPACITY 120

struct curve {
	uint64_t began_wall_us, began_us, ends_us;
	uint64_t read_us; /* of the last value taken */
	uint32_t step_ms; /* each step of time keeps its highest value */
	size_t count;
	struct curve_point {
		uint32_t at_ms;
		int32_t current;
	} points[CURVE_CAPACITY];
};

void curve_begin(struct curve *curve, const struct starter *starter, uint64_t wall_us,
                 uint64_t now_us);

/* Takes any new value. False once the start is over. */
bool curve_follow(struct curve *curve, const struct starter *starter, uint64_t now_us);

#endif
