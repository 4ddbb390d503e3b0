/*
 * The Starter object, a vendor class of our own. It gives the common settings and meters a path,
 * and so a place in the EDS, where the original has no object for them.
 */
#ifndef PROFILES_COMMON_STARTER_OBJECT_H
#define PROFILES_COMMON_STARTER_OBJECT_H

#include "profiles/common/binding.h"

#define PROFILE_STARTER_CLASS 0xC6

extern const struct cip_attribute profile_starter_attributes[32];

enum cip_status profile_starter_get(const struct cip_call *call,
                                    const struct cip_attribute *attribute, struct cip_value *value);

#define PROFILE_STARTER_OBJECT                                                             \
	{                                                                                  \
		.class_id = PROFILE_STARTER_CLASS, .instance = 1, .name = "Gateway's own", \
		CIP_ATTRIBUTES(profile_starter_attributes), .get = profile_starter_get,    \
		.set = profile_set, .access = profile_access                               \
	}

#endif
