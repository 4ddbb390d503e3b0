/* The starter's status: what it reported, and what may be shown of it. */
#include "starter/control.h"

#include <string.h>

void starter_show_status(struct starter *starter)
{
	struct starter_status *shown = &starter->shown;

	if (starter_is_silent(starter)) {
		*shown = (struct starter_status){ .tripped = true,
			                          .fault.cause = STARTER_CAUSE_STARTER_LINK };
		return;
	}
	*shown = starter->reported;
	if (!starter_offers(starter, POINT_STOPPING))
		shown->stopping = shown->running && !shown->at_speed && starter->control.stop_taken;
	if (!shown->tripped && starter->control.own_trip != STARTER_CAUSE_NONE) {
		shown->tripped = true;
		shown->fault.cause = starter->control.own_trip;
	}
	if (shown->tripped) {
		shown->ready = false;
		starter->last_fault = shown->fault;
	}
}

/* Fills in what a starter leaves unsaid. */
static struct starter_status complete(const struct starter *starter, struct starter_status status)
{
	const struct starter_status *before = &starter->reported;
	const bool was_overload = before->tripped && before->fault.code == status.fault.code &&
	                          before->fault.cause == STARTER_CAUSE_OVERLOAD;

	if (!starter_offers(starter, POINT_READY))
		status.ready = !status.overload_lockout;
	if (!status.tripped)
		status.fault = (struct starter_fault){ 0 };
	else if (status.fault.cause <= STARTER_CAUSE_UNKNOWN)
		status.fault.cause = status.overload_lockout || was_overload
		                             ? STARTER_CAUSE_OVERLOAD
		                             : STARTER_CAUSE_UNKNOWN;
	return status;
}

void starter_report_status(struct starter *starter, const struct starter_status *status,
                           uint64_t sampled_us, uint64_t now_us)
{
	const uint64_t expires_us = sampled_us + starter->status_lifetime_us;
	const bool newly_tripped = status->tripped && !starter->reported.tripped;
	bool was_silent;

	/* A gap in which nobody looked, such as a paused process, is an outage too. */
	starter_status(starter, now_us);
	if (expires_us <= now_us)
		return;
	was_silent = starter_is_silent(starter);
	starter->status_expires_us = expires_us;
	starter->reported = complete(starter, *status);
	starter_control_confirm(starter, sampled_us);
	if (was_silent)
		starter_control_contact(starter, now_us);
	if (newly_tripped)
		starter_control_interrupted(starter, now_us);
	starter_show_status(starter);
}

void starter_report_silence(struct starter *starter, uint64_t now_us)
{
	if (starter_is_silent(starter))
		return;
	starter->status_expires_us = STARTER_NEVER;
	for (size_t point = 0; point < POINT_COUNT; point++)
		starter->read_us[point] = STARTER_NEVER;
	starter_control_interrupted(starter, now_us);
	starter_jobs_abandon(&starter->jobs);
	starter_show_status(starter);
	starter->last_fault = starter->shown.fault;
}

bool starter_is_of_family(const struct starter *starter, const char *family)
{
	return starter->family && (strcmp(starter->family, family) == 0 ||
	                           strcmp(starter->family, STARTER_ANY_FAMILY) == 0);
}
