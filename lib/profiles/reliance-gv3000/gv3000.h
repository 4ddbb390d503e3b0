/* The Reliance GV3000 drive with Horner's HEC-GV3-DN card, as manual MAN0096-03 describes it. */
#ifndef PROFILES_RELIANCE_GV3000_GV3000_H
#define PROFILES_RELIANCE_GV3000_GV3000_H

#include "profiles/profile.h"

extern const struct profile gv3000_profile;

#endif
