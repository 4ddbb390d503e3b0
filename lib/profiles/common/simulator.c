#include "profiles/common/simulator.h"

/* None is a parameter, so that a download of parameters cannot trip the starter. */
#define HANDLE(id_, type_, point, decimals_)                                                     \
	{                                                                                        \
		.id = (id_), .type = CIP_##type_, .key = POINT_##point, .decimals = (decimals_), \
		.flags = CIP_SETTABLE                                                            \
	}

const struct cip_attribute profile_simulator_attributes[] = {
	HANDLE(1, UINT, SIM_LOAD, 0),           HANDLE(2, USINT, SIM_TRIP, 0),
	HANDLE(3, UINT, SIM_TRIP_CODE, 0),      HANDLE(4, BOOL, SIM_WARNING, 0),
	HANDLE(5, BOOL, SIM_MAINS, 0),          HANDLE(6, USINT, SIM_IMBALANCE, 0),
	HANDLE(7, UINT, SIM_GROUND_CURRENT, 1), HANDLE(8, USINT, SIM_THERMAL, 0),
	HANDLE(9, USINT, SIM_KEY, 0),           HANDLE(10, USINT, STOP_MODE, 0),
	HANDLE(11, UINT, SIM_INPUTS, 0),        HANDLE(12, UINT, SIM_CHANGED_PARAMETER, 0),
	HANDLE(13, BOOL, IN_LOCAL, 0),
};

bool profile_simulator_exists(const struct cip_call *call)
{
	return starter_offers(profile_starter(call), POINT_SIM_TRIP);
}

/* Local is read from the status, and set by one of two commands. */
enum cip_status profile_simulator_set(const struct cip_call *call,
                                      const struct cip_attribute *attribute,
                                      const struct cip_value *value)
{
	if (attribute->key != POINT_IN_LOCAL)
		return profile_set(call, attribute, value);
	return profile_status(starter_write(profile_starter(call),
	                                    value->number ? POINT_LOCAL : POINT_REMOTE, 1,
	                                    profile_ask(call)));
}

enum cip_access profile_simulator_access(const struct cip_call *call,
                                         const struct cip_attribute *attribute,
                                         struct cip_range *range)
{
	if (attribute->key == POINT_IN_LOCAL &&
	    starter_offers(profile_starter(call), POINT_IN_LOCAL))
		return profile_point_access(profile_starter(call), POINT_LOCAL);
	return profile_access(call, attribute, range);
}
