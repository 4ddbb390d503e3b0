/*
 * For a profile that carries a speed reference. A starter that cannot take one would run at full
 * speed whatever the PLC asks for, so it must not start unless the user has accepted that.
 */
#ifndef PROFILES_COMMON_SPEED_H
#define PROFILES_COMMON_SPEED_H

#include "profiles/common/fields.h"

/* The first of such a profile's options. */
#define PROFILE_FIXED_SPEED 0
#define PROFILE_FIXED_SPEED_OPTION \
	[PROFILE_FIXED_SPEED] = { .name = "fixed_speed", .type = PROFILE_OPTION_BOOL }

static inline bool profile_speed_is_variable(const struct profile_binding *binding)
{
	return binding->starter->access[POINT_SPEED_REFERENCE] & STARTER_WRITABLE;
}

static inline bool profile_speed_bars_starts(const struct profile_binding *binding)
{
	return !profile_speed_is_variable(binding) && !binding->options[PROFILE_FIXED_SPEED];
}

/* Visits the speed reference's field, of which `place` has only the bits. */
void profile_speed_visit(const struct profile_binding *binding,
                         const struct profile_field_visitor *visitor, struct profile_field place);

#endif
