/* The loss of the master, and the trips that the gateway makes. */
#include "devicenet/protocol.h"
#include "devicenetd/history/turn.h"

/* A shorter delay of a trip is none to a person. */
#define AT_ONCE_US 100000

static enum incident_cause upheaval_of(const struct node *node)
{
	const struct gateway *gateway = node->gateway;

	switch (dn_node_status(node->slave).state) {
	case DN_NO_BUS:
		/* A node that was given another bit rate waits for it on a bus that is up. */
		if (gateway->bus.state == DN_BUS_UP)
			return BY_RESTART;
		if (gateway->bus.state == DN_BUS_OFF)
			return BY_BUS_OFF;
		return node->spec.slave.baud_is_auto ? BY_BUS_DOWN_OR_SEARCH : BY_BUS_DOWN;
	case DN_DUPLICATE_MAC:
		return BY_DUPLICATE_MAC;
	case DN_BUS_OFF_FAULT:
		return BY_BUS_OFF;
	case DN_SHUT_DOWN:
		return gateway->shutdown.has_begun ? BY_SHUTDOWN : BY_RELOAD;
	default:
		return BY_RESTART;
	}
}

void judge_hear_event(struct judge *judge, const struct gateway_news *heard)
{
	const bool is_io =
		heard->instance >= DN_INSTANCE_POLL && heard->instance <= DN_INSTANCE_CHANGE;
	const unsigned bit = is_io ? 1U << heard->instance : 0;
	struct judge_news *news = &judge->news;

	if ((heard->event == DN_EVENT_TIMED_OUT || heard->event == DN_EVENT_DELETED) &&
	    judge->holders >> heard->instance & 1 && !news->lost_holder)
		news->lost_holder = heard->instance;
	if (heard->event == DN_EVENT_STATE && !news->upheaval) {
		news->upheaval = upheaval_of(heard->node);
	} else if (heard->event == DN_EVENT_ALLOCATED) {
		news->was_allocated = true;
	} else if (heard->event == DN_EVENT_ESTABLISHED && is_io) {
		judge->established |= bit;
		judge->loss_ends_us = 0;
	} else if (heard->event == DN_EVENT_TIMED_OUT) {
		/* One that restarts its watchdog times out again and again, unannounced between. */
		news->io_timed_out |= judge->established & bit ||
		                      (is_io && heard->node->starter.control.io.owned);
		news->explicit_timed_out |= !is_io;
		judge->established &= ~bit;
	} else if (heard->event == DN_EVENT_DELETED) {
		news->io_deleted |= (judge->established & bit) != 0;
		news->explicit_deleted |= !is_io;
		judge->established &= ~bit;
	}
}

/* 0 if the master has not been lost. */
static enum incident_cause loss_of(const struct turn *turn)
{
	const struct judge_news *news = &turn->judge->news;
	const bool lost_control =
		turn_has_notice(turn, STARTER_NOTICE_CONTROL_LOST | STARTER_NOTICE_TRIP_CUT_SHORT);

	if (news->io_timed_out)
		return BY_TIMEOUT;
	if (news->upheaval && (news->io_deleted || lost_control))
		return news->upheaval;
	if (news->io_deleted)
		return BY_RELEASE;
	if (!lost_control)
		return 0;
	if (news->explicit_timed_out)
		return BY_EXPLICIT_TIMEOUT;
	if (news->explicit_deleted)
		return BY_EXPLICIT_RELEASE;
	return news->was_allocated ? BY_REALLOCATION : BY_LOST_CONTROL;
}

void judge_master(struct turn *turn)
{
	const enum incident_cause cause = loss_of(turn);
	const unsigned holder = turn->judge->news.lost_holder;
	const struct incident_facts loss = {
		INCIDENT_LOSS,
		cause,
		.has_client =
			holder && (cause == BY_EXPLICIT_TIMEOUT || cause == BY_EXPLICIT_RELEASE),
		.client = turn->judge->peers[holder],
	};

	if (cause) {
		if (turn->has_ended || turn->trips || turn->now_us >= turn->judge->loss_ends_us)
			turn_add_with_effect(turn, loss);
		turn->judge->loss_ends_us = turn->now_us + LOSS_US;
	} else if (turn_has_notice(turn, STARTER_NOTICE_IDLE) && (turn->has_ended || turn->trips)) {
		turn_add_with_effect(turn,
		                     (struct incident_facts){ INCIDENT_STOP, .cause = BY_IDLE });
	}
}

/* A connection that has ended no longer tells whose it was. */
void judge_remember_holders(const struct turn *turn)
{
	struct judge *judge = turn->judge;

	judge->holders = turn->starter->control.holders & ((1U << sizeof(judge->peers)) - 1);
	for (unsigned instance = 1; judge->holders >> instance; instance++)
		if (judge->holders >> instance & 1)
			judge->peers[instance] =
				dn_node_connection(turn->node->slave, instance).peer_mac_id;
}

void judge_own_trip(struct turn *turn)
{
	struct incident *loss = turn->trips ? turn_latest(turn, BY_PAUSE, BY_SHUTDOWN) : NULL;

	if (!turn->trips)
		return;
	if (turn->starter->control.own_trip == STARTER_CAUSE_EXTERNAL) {
		turn_add_with_effect(turn, (struct incident_facts){ .cause = BY_USER_TRIP });
	} else if (loss) {
		const bool is_late = turn->starter->policy.trip_after_us > AT_ONCE_US;

		loss->facts.kind = INCIDENT_TRIP;
		loss->facts.sequel = is_late ? SEQUEL_LATE_TRIP : SEQUEL_OWN_TRIP;
		if (turn->has_ended)
			loss->facts.effect = is_late ? EFFECT_STOPPED_LATER : EFFECT_STOPPED;
		turn->has_ended = false;
	} else {
		turn_add_with_effect(turn, (struct incident_facts){ .cause = BY_LATE_TRIP });
	}
}
