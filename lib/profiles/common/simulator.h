/*
 * The Simulator object, a vendor class of our own that any profile can list. It lets a test
 * script load and trip a simulated starter, and does not exist in front of a real one.
 */
#ifndef PROFILES_COMMON_SIMULATOR_H
#define PROFILES_COMMON_SIMULATOR_H

#include "profiles/common/binding.h"

#define PROFILE_SIMULATOR_CLASS 0xC7

extern const struct cip_attribute profile_simulator_attributes[13];

bool profile_simulator_exists(const struct cip_call *call);
enum cip_status profile_simulator_set(const struct cip_call *call,
                                      const struct cip_attribute *attribute,
                                      const struct cip_value *value);
enum cip_access profile_simulator_access(const struct cip_call *call,
                                         const struct cip_attribute *attribute,
                                         struct cip_range *range);

#define PROFILE_SIMULATOR_OBJECT                                                  \
	{                                                                         \
		.class_id = PROFILE_SIMULATOR_CLASS, .instance = 1,               \
		CIP_ATTRIBUTES(profile_simulator_attributes), .get = profile_get, \
		.set = profile_simulator_set, .exists = profile_simulator_exists, \
		.access = profile_simulator_access                                \
	}

#endif
