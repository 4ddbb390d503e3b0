#include "devicenetd/history/curve.h"

#include "time/compare.h"

#define FIRST_STEP_MS 20
/* It goes on so long after the ramp or the run has ended, to show where the current settles. */
#define TAIL_US 2000000
#define LONGEST_US 330000000
/* For a starter that does not say when it is at speed. */
#define BLIND_US 30000000

void curve_begin(struct curve *curve, const struct starter *starter, uint64_t wall_us,
                 uint64_t now_us)
{
	*curve = (struct curve){
		.began_wall_us = wall_us,
		.began_us = now_us,
		.ends_us =
			now_us + (starter_offers(starter, POINT_AT_SPEED) ? LONGEST_US : BLIND_US),
		.read_us = STARTER_NEVER,
		.step_ms = FIRST_STEP_MS,
	};
}

static void put(struct curve *curve, struct curve_point point)
{
	struct curve_point *last = &curve->points[curve->count ? curve->count - 1 : 0];

	if (curve->count == 0 || last->at_ms / curve->step_ms != point.at_ms / curve->step_ms)
		curve->points[curve->count++] = point;
	else if (point.current > last->current)
		*last = point;
}

static void make_room(struct curve *curve)
{
	while (curve->count == CURVE_CAPACITY) {
		curve->step_ms *= 2;
		curve->count = 0;
		for (size_t i = 0; i < CURVE_CAPACITY; i++)
			put(curve, curve->points[i]);
	}
}

bool curve_follow(struct curve *curve, const struct starter *starter, uint64_t now_us)
{
	const uint64_t read_us = starter->read_us[POINT_CURRENT];

	if (now_us > curve->ends_us)
		return false;
	if (starter->shown.at_speed || !starter->shown.running)
		curve->ends_us = time_earlier(curve->ends_us, now_us + TAIL_US);
	if (read_us == STARTER_NEVER || read_us < curve->began_us || read_us == curve->read_us)
		return true;
	curve->read_us = read_us;
	make_room(curve);
	put(curve, (struct curve_point){ (uint32_t)((read_us - curve->began_us) / 1000),
	                                 starter->values[POINT_CURRENT] });
	return true;
}
