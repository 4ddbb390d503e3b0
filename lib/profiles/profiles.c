#include "profiles/profile.h"

#include "profiles/abb-pstx/pstx.h"
#include "profiles/aucom/aucom.h"
#include "profiles/benshaw-micro2/micro2.h"
#include "profiles/reliance-gv3000/gv3000.h"
#include "profiles/wsiq/wsiq.h"

const struct profile *const profiles[] = {
	&micro2_profile, &pstx_profile, &gv3000_profile, &aucom_profile, &wsiq_profile, NULL,
};
