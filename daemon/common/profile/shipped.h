/* The identities of the profiles that ship as files. Those written in C are in profiles[]. */
#ifndef COMMON_PROFILE_SHIPPED_H
#define COMMON_PROFILE_SHIPPED_H

#include "common/file/catalogue.h"

#include <stdint.h>

#define SHIPPED_UNKNOWN (-1)

struct shipped_profile {
	char name[CATALOGUE_NAME_SIZE];
	int32_t vendor_id, device_type, product_code; /* or SHIPPED_UNKNOWN */
};

/* Returns how many it has listed. A file that cannot be read is left out. */
size_t shipped_profiles_list(struct shipped_profile *list, size_t room);

#endif
