/* The Benshaw RediStart Micro II, as its DeviceNet manual (890002-18-00) describes it. */
#ifndef PROFILES_BENSHAW_MICRO2_MICRO2_H
#define PROFILES_BENSHAW_MICRO2_MICRO2_H

#include "profiles/profile.h"

extern const struct profile micro2_profile;

#endif
