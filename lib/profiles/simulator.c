#include "profiles/simulator.h"

/* None is a parameter, so that downloading a node's parameters injects nothing. */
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
};

bool profile_simulator_exists(const struct cip_call *call)
{
	return starter_offers(profile_starter(call), POINT_SIM_TRIP);
}
