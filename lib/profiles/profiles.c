#include "profiles/profile.h"

#include "profiles/benshaw-micro2/micro2.h"

const struct profile *const profiles[] = {
	&micro2_profile,
	NULL,
};
