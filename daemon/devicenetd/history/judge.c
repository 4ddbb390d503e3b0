#include "devicenetd/history/judge.h"

#include "common/time/clock.h"
#include "devicenet/protocol.h"
#include "devicenetd/indication/complaints.h"

/* A starter may show that its motor has stopped a little before it shows why. */
#define HINDSIGHT_US 2000000
/* The explicit connection times out this long after the others. */
#define LOSS_US 11000000

struct turn {
	struct judge *judge;
	const struct node *node;
	const struct starter *starter;
	const struct moments *moments;
	struct incidents *incidents;
	uint64_t now_us;

	bool is_heard, is_driven;
	bool has_ended;    /* the run has, and no incident says why yet */
	bool trips;        /* the gateway does, likewise */
	bool is_disrupted; /* by a trip or a silence, which is also why a start has failed */
};

static enum incident_cause upheaval_of(const struct node *node)
{
	const struct gateway *gateway = node->gateway;

	switch (dn_node_status(node->slave).state) {
	case DN_NO_BUS:
		/* A node that was given another bit rate waits for it on a bus that is up. */
		if (gateway->bus.state == DN_BUS_UP)
			return BY_RESTART;
		return gateway->bus.state == DN_BUS_OFF ? BY_BUS_OFF : BY_BUS_DOWN;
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

static void hear_event(struct judge *judge, const struct gateway_news *heard)
{
	const bool is_io =
		heard->instance >= DN_INSTANCE_POLL && heard->instance <= DN_INSTANCE_CHANGE;
	const unsigned bit = is_io ? 1U << heard->instance : 0;
	struct judge_news *news = &judge->news;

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

void judge_hear(struct judge *judge, const struct gateway_news *news)
{
	if (news->kind == NEWS_SLAVE_EVENT)
		hear_event(judge, news);
	else if (news->kind == NEWS_PAUSED)
		judge->news.pause_us = news->duration_us;
	else if (news->kind == NEWS_DEBT_INHERITED)
		judge->news.inherits_a_stop = news->debt->owed.stop && news->debt->owed.may_run;
}

static bool is_driven(const struct starter *starter)
{
	const struct starter_motor *motor = &starter->debt.motor;
	const struct starter_status *status = &starter->reported;

	if (motor->state == MOTOR_FREE)
		return (status->running || status->jogging) && !status->stopping &&
		       !status->tripped;
	/* An automatic cleaning stops between its steps. */
	if (motor->state == MOTOR_RUNNING)
		return !status->stopping || motor->motion == STARTER_CLEAN_AUTO;
	return starter_own_motion(starter) != 0;
}

static enum incident_effect activity_of(const struct turn *turn)
{
	const struct starter_status *status = &turn->starter->reported;

	if (!turn->is_heard)
		return EFFECT_UNSEEN;
	if (!turn->is_driven)
		return status->running ? EFFECT_STOPPING : EFFECT_AT_REST;
	if (!starter_status_is_energised(status))
		return EFFECT_STARTING;
	/* A drive is also below its speed whenever it is given another. */
	return status->running && !status->at_speed && !status->jogging &&
	                       starter_offers(turn->starter, POINT_AT_SPEED) &&
	                       turn->judge->activity != EFFECT_RUNNING
	               ? EFFECT_STARTING
	               : EFFECT_RUNNING;
}

static bool has_notice(const struct turn *turn, unsigned notices)
{
	return turn->starter->notices & notices;
}

static void add(const struct turn *turn, struct incident_facts facts)
{
	incidents_add(turn->incidents, &facts, turn->moments, clock_wall_us(), turn->now_us);
}

/* The newest incident but for refusals, if its cause is in this range; else NULL. */
static struct incident *latest(const struct turn *turn, enum incident_cause first,
                               enum incident_cause last)
{
	const struct incident *found = turn->incidents->newest;

	while (found && found->facts.kind == INCIDENT_REFUSED)
		found = incidents_before(turn->incidents, found->serial);
	return found && found->facts.cause >= first && found->facts.cause <= last
	               ? (struct incident *)found
	               : NULL;
}

/* A stop at the starter, whose cause may still show. */
static struct incident *fresh_stop(const struct turn *turn)
{
	struct incident *stop = latest(turn, BY_STARTER, BY_STARTER_NOT_READY);

	return stop && !turn->judge->was_driven &&
	                       turn->now_us <= stop->at_us + HINDSIGHT_US + turn->starter->slack_us
	               ? stop
	               : NULL;
}

/* Adds an incident that the gateway has acted on. It explains the end of the run, if any. */
static void add_with_effect(struct turn *turn, struct incident_facts facts)
{
	if (turn->has_ended)
		facts.effect = turn->is_heard ? EFFECT_STOPPED : EFFECT_UNCONFIRMED;
	else if (turn->is_driven)
		facts.effect = EFFECT_LEFT_RUNNING;
	else if (turn->judge->activity == EFFECT_AT_REST)
		facts.effect = EFFECT_AT_REST;
	if (turn->trips && facts.cause != BY_SILENCE) {
		facts.kind = INCIDENT_TRIP;
		facts.sequel = SEQUEL_OWN_TRIP;
		turn->trips = false;
	}
	turn->has_ended = false;
	add(turn, facts);
}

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

static void judge_silence(struct turn *turn)
{
	struct judge *judge = turn->judge;
	struct incident *vague;

	if (judge->news.pause_us) {
		add_with_effect(turn, (struct incident_facts){
					      INCIDENT_LOSS, BY_PAUSE,
					      .detail = (unsigned)(judge->news.pause_us / 1000) });
		judge->loss_ends_us = turn->now_us + LOSS_US;
		judge->expects_link_trip = turn->is_disrupted = true;
	} else if (judge->was_heard && !turn->is_heard) {
		add_with_effect(turn, silence_of(turn->node));
		judge->expects_link_trip = turn->is_disrupted = true;
	} else if (!turn->is_heard && turn->node->unit.health == MODBUS_SILENT &&
	           (vague = latest(turn, BY_OLD_STATUS, BY_OLD_STATUS))) {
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
	struct incident *trip = latest(turn, BY_TRIP, BY_TRIP);

	if (trip && fault.cause != STARTER_CAUSE_UNKNOWN)
		trip->facts.detail = fault.cause;
	if (trip && fault.code)
		trip->facts.code = fault.code;
}

static void add_trip(struct turn *turn, struct starter_fault fault)
{
	struct incident_facts facts = { INCIDENT_TRIP, BY_TRIP, turn->judge->activity,
		                        .detail = fault.cause, .code = fault.code };
	struct incident *silence = latest(turn, BY_SILENCE, BY_PAUSE);
	struct incident *stop = fresh_stop(turn);

	if (!turn->judge->was_heard)
		facts.effect = EFFECT_UNSEEN;
	if (silence && turn->judge->expects_link_trip &&
	    fault.cause == STARTER_CAUSE_STARTER_LINK) {
		silence->facts.sequel = SEQUEL_LINK_TRIP;
	} else if (stop) {
		facts.effect = EFFECT_NONE;
		stop->facts = facts;
	} else {
		add(turn, facts);
	}
	turn->has_ended = false;
	turn->is_disrupted = true;
}

static void judge_trip(struct turn *turn)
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

/* 0 if the master has not been lost. */
static enum incident_cause loss_of(const struct turn *turn)
{
	const struct judge_news *news = &turn->judge->news;
	const bool lost_control =
		has_notice(turn, STARTER_NOTICE_CONTROL_LOST | STARTER_NOTICE_TRIP_CUT_SHORT);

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

static void judge_master(struct turn *turn)
{
	const enum incident_cause cause = loss_of(turn);

	if (cause) {
		if (turn->has_ended || turn->trips || turn->now_us >= turn->judge->loss_ends_us)
			add_with_effect(turn,
			                (struct incident_facts){ INCIDENT_LOSS, .cause = cause });
		turn->judge->loss_ends_us = turn->now_us + LOSS_US;
	} else if (has_notice(turn, STARTER_NOTICE_IDLE) && (turn->has_ended || turn->trips)) {
		add_with_effect(turn, (struct incident_facts){ INCIDENT_STOP, .cause = BY_IDLE });
	}
}

static void judge_own_trip(struct turn *turn)
{
	struct incident *loss = turn->trips ? latest(turn, BY_PAUSE, BY_SHUTDOWN) : NULL;

	if (!turn->trips)
		return;
	if (turn->starter->control.own_trip == STARTER_CAUSE_EXTERNAL) {
		add_with_effect(turn, (struct incident_facts){ .cause = BY_USER_TRIP });
	} else if (loss) {
		loss->facts.kind = INCIDENT_TRIP;
		loss->facts.sequel = SEQUEL_LATE_TRIP;
		turn->has_ended = false;
	} else {
		add_with_effect(turn, (struct incident_facts){ .cause = BY_LATE_TRIP });
	}
}

static bool failure_of(const struct turn *turn, struct incident_facts *facts)
{
	static const struct {
		enum starter_notice notice;
		enum incident_cause cause;
	} failures[] = {
		{ STARTER_NOTICE_START_LACKS_SPEED, BY_START_LACKS_SPEED },
		{ STARTER_NOTICE_START_BEHIND_STOP, BY_START_BEHIND_STOP },
		{ STARTER_NOTICE_STILL_TURNING, BY_STILL_TURNING },
		{ STARTER_NOTICE_START_EXPIRED, BY_START_EXPIRED },
		{ STARTER_NOTICE_START_IGNORED, BY_START_IGNORED },
		{ STARTER_NOTICE_START_FAILED, BY_START_FAILED },
	};

	*facts = (struct incident_facts){ INCIDENT_REFUSED, BY_REFUSAL,
		                          .detail = STARTER_REASON_IN_LOCAL };
	if (has_notice(turn, STARTER_NOTICE_IN_LOCAL))
		return !has_notice(turn, STARTER_NOTICE_START_BARRED);
	for (size_t i = 0; i < sizeof(failures) / sizeof(failures[0]); i++) {
		if (has_notice(turn, failures[i].notice)) {
			*facts = (struct incident_facts){ INCIDENT_REFUSED,
				                          .cause = failures[i].cause };
			return true;
		}
	}
	return false;
}

static enum incident_cause own_stop_of(const struct starter_status *status)
{
	if (status->in_local)
		return BY_STARTER_IN_LOCAL;
	return status->ready || status->running ? BY_STARTER : BY_STARTER_NOT_READY;
}

static void judge_order(struct turn *turn)
{
	const struct starter_reasons *reasons = &turn->starter->reasons;
	struct incident_facts facts = { INCIDENT_STOP,
		                        reasons->stop_is_explicit ? BY_MESSAGE : BY_ORDER,
		                        .detail = reasons->stop };

	if (has_notice(turn, STARTER_NOTICE_WRONG_WAY))
		facts.cause = BY_WRONG_WAY;
	else if (has_notice(turn, STARTER_NOTICE_STRAY_START))
		facts.cause = BY_STRAY_START;
	else if (reasons->stop == STARTER_REASON_UNKNOWN && turn->judge->news.upheaval)
		facts.cause = turn->judge->news.upheaval;
	turn->has_ended = true;
	add_with_effect(turn, facts);
}

/* A soft starter is stopped before it is started the other way, while a drive just turns round. */
static bool is_stopped_between(const struct turn *turn)
{
	return turn->judge->was_driven && turn->starter->jobs.start_is_held;
}

/* It is stopped in the turn in which it is first seen. */
static bool is_caught_running(const struct turn *turn)
{
	return has_notice(turn, STARTER_NOTICE_STRAY_START) ||
	       (!turn->judge->was_heard && turn->is_heard &&
	        turn->starter->reasons.stop == STARTER_REASON_RUN_WAS_LOW &&
	        starter_status_is_energised(&turn->starter->reported));
}

static void judge_stop(struct turn *turn)
{
	const enum incident_cause cause = own_stop_of(&turn->starter->reported);
	struct incident *stop = fresh_stop(turn);

	if (turn->judge->news.inherits_a_stop && !turn->incidents->newest) {
		add(turn, (struct incident_facts){ INCIDENT_STOP, .cause = BY_OLD_DEBT });
	} else if (turn->starter->reasons.has_stop && !has_notice(turn, STARTER_NOTICE_RUN_ENDED) &&
	           !turn->is_disrupted &&
	           (turn->has_ended || is_stopped_between(turn) || is_caught_running(turn))) {
		judge_order(turn);
	} else if (turn->has_ended && turn->judge->was_heard) {
		add(turn, (struct incident_facts){ INCIDENT_STOP, .cause = cause });
	} else if (stop && cause == BY_STARTER_IN_LOCAL) {
		stop->facts.cause = cause;
	}
}

static void judge_obedience(const struct turn *turn)
{
	struct incident *last = latest(turn, BY_ORDER, BY_SHUTDOWN);

	if (last && last->facts.effect == EFFECT_STOPPED &&
	    turn->starter->debt.motor.alarm_us <=
	            last->at_us + HINDSIGHT_US + turn->starter->slack_us)
		last->facts.effect = EFFECT_UNCONFIRMED;
}

void judge_turn(struct judge *judge, const struct node *node, const struct moments *moments,
                struct incidents *incidents)
{
	const struct starter *starter = &node->starter;
	const bool has_own_trip = starter->control.own_trip != STARTER_CAUSE_NONE;
	struct turn turn = {
		judge,
		node,
		starter,
		moments,
		incidents,
		node->gateway->now_us,
		.is_heard = !starter_is_silent(starter),
		.is_driven = is_driven(starter),
		.trips = has_own_trip && !judge->has_own_trip,
	};
	struct incident_facts failure;

	turn.has_ended = judge->was_driven && !turn.is_driven;
	judge_trip(&turn);
	judge_silence(&turn);
	judge_master(&turn);
	judge_own_trip(&turn);
	if (!turn.is_disrupted && failure_of(&turn, &failure)) {
		add(&turn, failure);
		turn.has_ended = false;
	}
	judge_stop(&turn);
	if (has_notice(&turn, STARTER_NOTICE_START_BARRED))
		add(&turn, (struct incident_facts){ INCIDENT_REFUSED, BY_REFUSAL,
		                                    .detail = starter->reasons.refusal });
	if (has_notice(&turn, STARTER_NOTICE_STOP_UNCONFIRMED))
		judge_obedience(&turn);

	judge->activity = activity_of(&turn);
	judge->was_driven = turn.is_driven;
	judge->was_heard = turn.is_heard;
	judge->has_own_trip = has_own_trip;
	judge->news = (struct judge_news){ 0 };
}
