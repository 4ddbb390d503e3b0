/*
 * The last section of our EDS files names the bits and fields of each assembly. The standard's
 * [Assembly] would need a parameter for each, which the original devices lack. Other tools skip a
 * section whose name begins with a vendor ID that is not theirs.
 */
#ifndef DEVICENETD_OFFLINE_EDS_MEMBERS_H
#define DEVICENETD_OFFLINE_EDS_MEMBERS_H

#include "eds/text.h"
#include "profiles/profile.h"

void eds_members_print(const struct dn_eds_output *out, const struct profile_binding *binding);

#endif
