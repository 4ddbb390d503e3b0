/* The trips before the latest one. The starter model keeps only that. */
#include "profiles/custom/parts.h"

#include <string.h>

/* A starter may say that it has tripped before it says why. */
static bool explains(struct starter_fault fault, struct starter_fault earlier)
{
	if (fault.cause == earlier.cause)
		return fault.code == earlier.code || earlier.code == 0;
	return earlier.cause == STARTER_CAUSE_UNKNOWN &&
	       fault.cause != STARTER_CAUSE_STARTER_LINK &&
	       (fault.code == earlier.code || earlier.code == 0);
}

void custom_trips_follow(const struct profile_binding *binding)
{
	struct custom_trips *trips = &custom_memory_of(binding)->trips;
	const struct starter *starter = binding->starter;
	const bool was_tripped = trips->is_tripped;

	/* A starter that has not been heard yet shows a trip, but the model has recorded none. */
	trips->is_tripped =
		starter->shown.tripped && starter->last_fault.cause != STARTER_CAUSE_NONE;
	if (!trips->is_tripped)
		return;
	if (!was_tripped || !explains(starter->last_fault, trips->faults[0]))
		memmove(&trips->faults[1], &trips->faults[0],
		        sizeof(trips->faults) - sizeof(trips->faults[0]));
	trips->faults[0] = starter->last_fault;
}

struct starter_fault custom_trip(const struct profile_binding *binding, unsigned age)
{
	if (age == 0)
		return starter_latest_fault(binding->starter);
	custom_trips_follow(binding);
	return custom_memory_of(binding)->trips.faults[age];
}
