#include "starter/status.h"

#include <string.h>

#define FULL_PERCENT 100

void starter_show_status(struct starter *starter)
{
	const struct starter_motor *motor = &starter->debt.motor;
	const bool is_stop_taken =
		motor->state == MOTOR_STOP_SENT || motor->state == MOTOR_SLOWING ||
		(motor->state == MOTOR_STOP_DUE && motor->stop_answered && !motor->stop_falters);
	struct starter_status *shown = &starter->shown;

	if (starter_is_silent(starter)) {
		*shown = (struct starter_status){ .tripped = true,
			                          .fault.cause = STARTER_CAUSE_STARTER_LINK };
		return;
	}
	*shown = starter->reported;
	shown->warning |= starter_trouble(starter) != STARTER_TROUBLE_NONE;
	if (!starter_offers(starter, POINT_STOPPING))
		shown->stopping =
			shown->running && !shown->at_speed && !shown->high_bits && is_stop_taken;
	if (!shown->tripped && starter->control.own_trip != STARTER_CAUSE_NONE) {
		shown->tripped = true;
		shown->fault.cause = starter->control.own_trip;
	}
	if (shown->tripped) {
		shown->ready = false;
		starter->last_fault = shown->fault;
	}
}

/* Without a flag for it, a full thermal model explains a trip that has no other cause. */
static bool is_overloaded(const struct starter *starter, const struct starter_status *status)
{
	int32_t thermal;

	if (starter_offers(starter, POINT_OVERLOAD_LOCKOUT))
		return status->overload_lockout;
	return starter_peek(starter, POINT_THERMAL, &thermal) && thermal >= FULL_PERCENT;
}

void starter_take_status(struct starter *starter, const struct starter_status *status)
{
	struct starter_status *reported = &starter->reported;
	const bool was_overload = reported->tripped && reported->fault.code == status->fault.code &&
	                          reported->fault.cause == STARTER_CAUSE_OVERLOAD;

	*reported = *status;
	if (!starter_offers(starter, POINT_READY))
		reported->ready = !status->overload_lockout;
	if (!status->tripped)
		reported->fault = (struct starter_fault){ 0 };
	else if (status->fault.cause <= STARTER_CAUSE_UNKNOWN)
		reported->fault.cause = is_overloaded(starter, status) || was_overload
		                                ? STARTER_CAUSE_OVERLOAD
		                                : STARTER_CAUSE_UNKNOWN;
}

bool starter_is_of_family(const struct starter *starter, const char *family)
{
	return starter->family && (strcmp(starter->family, family) == 0 ||
	                           strcmp(starter->family, STARTER_ANY_FAMILY) == 0);
}
