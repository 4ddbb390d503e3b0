/* The starter's own trips, and its silence. */
#include "devicenetd/history/turn.h"
#include "devicenetd/indication/complaints.h"

static struct incident_facts silence_of(const struct node *node)
{
	struct incident_facts facts = { INCIDENT_LOSS, .cause = BY_OLD_STATUS };

	if (node->clash != NODE_CLASH_NONE) {
		facts.cause = BY_PORT_CLASH;
	} else if (node->unit.health == MODBUS_UNHEARD &&
	           node->gateway->reload.phase != RELOAD_IDLE) {
		facts.cause = BY_NEW_PORT_SETTINGS;
	} else if (node->unit.health == MODBUS_SILENT) {
		facts.cause =
			node->unit.trouble == MODBUS_TROUBLE_LINE_LOST ? BY_LOST_PORT : BY_SILENCE;
		facts.silence = complaints_why_silent(node->unit.trouble, &node->spec.port);
	}
	return facts;
}

void judge_silence(struct turn *turn)
{
	struct judge *judge = turn->judge;
	struct incident *vague;

	if (judge->news.pause_us) {
		turn_add_with_effect(turn,
		                     (struct incident_facts){
					     INCIDENT_LOSS, BY_PAUSE,
					     .detail = (unsigned)(judge->news.pause_us / 1000) });
		judge->loss_ends_us = turn->now_us + LOSS_US;
		judge->expects_link_trip = turn->is_disrupted = true;
	} else if (judge->was_heard && !turn->is_heard) {
		turn_add_with_effect(turn, silence_of(turn->node));
		judge->expects_link_trip = turn->is_disrupted = true;
	} else if (!turn->is_heard && turn->node->unit.health == MODBUS_SILENT &&
	           (vague = turn_latest(turn, BY_OLD_STATUS, BY_OLD_STATUS))) {
		vague->facts.cause = silence_of(turn->node).cause;
		vague->facts.silence = silence_of(turn->node).silence;
	}
}

static bool is_passed_on(const struct starter *starter)
{
	return starter->debt.trip.cause != STARTER_CAUSE_NONE &&
	       starter->debt.trip.cause == starter->reported.fault.cause;
}

/* A starter may give the cause or the code of a trip later than the trip, or not always. */
static bool is_same_trip(struct starter_fault a, struct starter_fault b)
{
	return a.cause != STARTER_CAUSE_NONE && (a.code == b.code || !a.code || !b.code) &&
	       (a.cause == b.cause || a.cause == STARTER_CAUSE_UNKNOWN ||
	        b.cause == STARTER_CAUSE_UNKNOWN);
}

static void sharpen_trip(const struct turn *turn, struct starter_fault fault)
{
	struct incident *trip = turn_latest(turn, BY_TRIP, BY_TRIP);

	if (trip && trip->facts.next_fault.cause != STARTER_CAUSE_NONE) {
		if (fault.cause != STARTER_CAUSE_UNKNOWN && fault.code)
			trip->facts.next_fault = fault;
		return;
	}
	if (trip && fault.cause != STARTER_CAUSE_UNKNOWN)
		trip->facts.detail = fault.cause;
	if (trip && fault.code)
		trip->facts.code = fault.code;
}

static void add_trip(struct turn *turn, struct starter_fault fault)
{
	struct incident_facts facts = { INCIDENT_TRIP, BY_TRIP, turn->judge->activity,
		                        .detail = fault.cause, .code = fault.code };
	struct incident *silence = turn_latest(turn, BY_SILENCE, BY_PAUSE);
	struct incident *stop = turn_fresh_stop(turn);
	struct incident *trip = turn_latest(turn, BY_TRIP, BY_TRIP);

	if (!turn->judge->was_heard)
		facts.effect = EFFECT_UNSEEN;
	if (silence && turn->judge->expects_link_trip &&
	    fault.cause == STARTER_CAUSE_STARTER_LINK) {
		silence->facts.sequel = SEQUEL_LINK_TRIP;
	} else if (trip && turn->judge->fault.cause != STARTER_CAUSE_NONE &&
	           trip->facts.next_fault.cause == STARTER_CAUSE_NONE &&
	           turn->now_us <= trip->at_us + HINDSIGHT_US + turn->starter->slack_us) {
		/* The first code may have been that of an earlier trip. */
		trip->facts.next_fault = fault;
	} else if (stop) {
		facts.effect = EFFECT_NONE;
		stop->facts = facts;
	} else {
		turn_add(turn, facts);
	}
	turn->has_ended = false;
	turn->is_disrupted = true;
}

void judge_trip(struct turn *turn)
{
	const struct starter_fault fault = turn->starter->reported.fault;
	struct judge *judge = turn->judge;
	/* A node that a reload has replaced does not know that the trip was the gateway's. */
	const bool was_ours = !judge->was_heard && judge->fault.cause == STARTER_CAUSE_NETWORK &&
	                      (fault.cause == STARTER_CAUSE_EXTERNAL ||
	                       fault.cause == STARTER_CAUSE_STARTER_LINK);

	if (!turn->is_heard)
		return;
	if (turn->starter->reported.tripped && !is_passed_on(turn->starter) && !was_ours) {
		if (!is_same_trip(judge->fault, fault))
			add_trip(turn, fault);
		else if (fault.cause != judge->fault.cause || fault.code != judge->fault.code)
			sharpen_trip(turn, fault);
	}
	judge->fault = fault;
	judge->expects_link_trip = false;
}
