/*
 * The part of the Softstart object that device type 0x17 requires, for a profile whose original
 * has no objects. Its rows are not parameters, so the EDS and saved files do not have them.
 */
#ifndef PROFILES_COMMON_SOFTSTART_OBJECT_H
#define PROFILES_COMMON_SOFTSTART_OBJECT_H

#include "cip/codes.h"
#include "profiles/common/binding.h"

extern const struct cip_attribute profile_softstart_attributes[2];

enum cip_status profile_softstart_get(const struct cip_call *call,
                                      const struct cip_attribute *attribute,
                                      struct cip_value *value);
enum cip_status profile_softstart_set(const struct cip_call *call,
                                      const struct cip_attribute *attribute,
                                      const struct cip_value *value);

#define PROFILE_SOFTSTART_OBJECT                                                            \
	{                                                                                   \
		.class_id = CIP_CLASS_SOFTSTART, .instance = 1, .name = "Softstart",        \
		CIP_ATTRIBUTES(profile_softstart_attributes), .get = profile_softstart_get, \
		.set = profile_softstart_set                                                \
	}

#endif
