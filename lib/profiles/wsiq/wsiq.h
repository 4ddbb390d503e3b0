/* The WSB and WSIQ soft starters, with the data of their Profinet card (710-18895-00A). */
#ifndef PROFILES_WSIQ_WSIQ_H
#define PROFILES_WSIQ_WSIQ_H

#include "profiles/profile.h"

extern const struct profile wsiq_profile;

#endif
