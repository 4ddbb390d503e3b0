#include "devicenetd/history/turn.h"

#include "common/time/clock.h"

void turn_add(const struct turn *turn, struct incident_facts facts)
{
	incidents_add(turn->incidents, &facts, turn->moments, clock_wall_us(), turn->now_us);
}

struct incident *turn_latest(const struct turn *turn, enum incident_cause first,
                             enum incident_cause last)
{
	const struct incident *found = turn->incidents->newest;

	while (found && found->facts.kind == INCIDENT_REFUSED)
		found = incidents_before(turn->incidents, found->serial);
	return found && found->facts.cause >= first && found->facts.cause <= last
	               ? (struct incident *)found
	               : NULL;
}

struct incident *turn_fresh_stop(const struct turn *turn)
{
	struct incident *stop = turn_latest(turn, BY_STARTER, BY_STARTER_NOT_READY);

	return stop && !turn->judge->was_driven &&
	                       turn->now_us <= stop->at_us + HINDSIGHT_US + turn->starter->slack_us
	               ? stop
	               : NULL;
}

void turn_add_with_effect(struct turn *turn, struct incident_facts facts)
{
	const bool loses_a_stop = !turn->is_heard && turn->judge->activity == EFFECT_STOP_OWED;
	struct incident *last = turn_latest(turn, BY_ORDER, BY_SHUTDOWN);

	if (loses_a_stop && last && last->facts.effect == EFFECT_STOPPED)
		last->facts.effect = EFFECT_UNCONFIRMED;
	if (turn->has_ended)
		facts.effect = turn->is_heard ? EFFECT_STOPPED : EFFECT_UNCONFIRMED;
	else if (turn->is_driven)
		facts.effect = EFFECT_LEFT_RUNNING;
	else if (turn->judge->activity == EFFECT_AT_REST || loses_a_stop)
		facts.effect = turn->judge->activity;
	if (turn->trips && (facts.cause < BY_SILENCE || facts.cause >= BY_PAUSE)) {
		facts.kind = INCIDENT_TRIP;
		facts.sequel = SEQUEL_OWN_TRIP;
		turn->trips = false;
	}
	turn->has_ended = false;
	turn_add(turn, facts);
}
