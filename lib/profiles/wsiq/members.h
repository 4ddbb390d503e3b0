#ifndef PROFILES_WSIQ_MEMBERS_H
#define PROFILES_WSIQ_MEMBERS_H

#include "profiles/common/members.h"

void wsiq_members(const struct profile_binding *binding, const struct cip_assembly *assembly,
                  const struct member_visitor *visitor);

#endif
