/* AuCom's CSX, EMX3, MVS and MVX soft starters, with the data of their Profibus interface. */
#ifndef PROFILES_AUCOM_AUCOM_H
#define PROFILES_AUCOM_AUCOM_H

#include "profiles/profile.h"

extern const struct profile aucom_profile;

#endif
