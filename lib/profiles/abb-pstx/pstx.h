/* The ABB PSTX with its DeviceNet fieldbus plug, as the manual 1SFC132090M0201 describes it. */
#ifndef PROFILES_ABB_PSTX_PSTX_H
#define PROFILES_ABB_PSTX_PSTX_H

#include "profiles/profile.h"

extern const struct profile pstx_profile;

#endif
