/* The process image, for inputs that carry measurements. None of this waits for the starter. */
#ifndef PROFILES_COMMON_METERS_H
#define PROFILES_COMMON_METERS_H

#include "starter/starter.h"

/* 0 if the backend lacks the point, or the starter is silent. */
static inline int32_t meter_value(const struct starter *starter, enum starter_point point)
{
	int32_t value = 0;

	starter_peek(starter, point, &value);
	return value;
}

/* Saturates a value for an unsigned field. */
static inline uint16_t meter_fit(int32_t value, uint16_t max)
{
	if (value < 0)
		return 0;
	return value > max ? max : (uint16_t)value;
}

/* The current, scaled so that motor_fla reads as `full_load`. 0 unless both are known. */
static inline int32_t meter_load(const struct starter *starter, int32_t full_load)
{
	const int32_t rated = meter_value(starter, POINT_MOTOR_FLA);

	return rated > 0 ? starter_scale(meter_value(starter, POINT_CURRENT), full_load, rated) : 0;
}

/* The motion that we have started, for as long as it drives the motor; else 0. */
static inline unsigned meter_motion(const struct starter *starter)
{
	return starter->shown.running && starter->debt.motor.may_run ? starter->debt.motor.motion
	                                                             : 0;
}

/* Without the starter's own flag, these two go by what it was told to do. */

static inline bool meter_jogs(const struct starter *starter)
{
	if (starter_offers(starter, POINT_JOGGING))
		return starter->shown.jogging;
	return meter_motion(starter) & (STARTER_JOG_FORWARD | STARTER_JOG_REVERSE);
}

static inline bool meter_reverses(const struct starter *starter)
{
	if (starter_offers(starter, POINT_REVERSING))
		return starter->shown.reversing;
	return meter_motion(starter) & (STARTER_REVERSE | STARTER_JOG_REVERSE);
}

/* A poll has no error reply, so the warning also tells the PLC that an output is missing. */
static inline bool meter_warns(const struct starter *starter)
{
	const unsigned levels = starter->control.levels;

	return starter->shown.warning ||
	       (levels & ~starter->control.offered && !(levels & STARTER_MONITOR));
}

/* For inputs that have no warning bit: a command that does not get through must show somewhere. */
static inline bool meter_shows_fault(const struct starter *starter)
{
	return starter->shown.tripped || starter_trouble(starter) != STARTER_TROUBLE_NONE;
}

#endif
