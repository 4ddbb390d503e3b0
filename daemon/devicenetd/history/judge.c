/* Stops and refused starts, and the order in which the causes are tried. */
#include "devicenet/protocol.h"
#include "devicenetd/history/turn.h"

#define DROPOUT_US 500000

/* A command word has the run bit low, unless the run is ours. */
static bool may_stop(const struct node *node, const struct modbus_transaction *transaction)
{
	const enum starter_point point = transaction->purpose;

	if (!transaction->request.write || starter_point_moves(point))
		return false;
	return starter_point_stops(point) ||
	       (!starter_own_motion(&node->starter) &&
	        (point == POINT_COUNT || starter_points[point].kind == STARTER_KIND_COMMAND));
}

void judge_hear(struct judge *judge, const struct gateway_news *news)
{
	if (news->kind == NEWS_SLAVE_EVENT)
		judge_hear_event(judge, news);
	else if (news->kind == NEWS_TRANSACTION && may_stop(news->node, news->transaction))
		judge->written_us = news->transaction->ended_us;
	else if (news->kind == NEWS_PAUSED)
		judge->news.pause_us = news->duration_us;
	else if (news->kind == NEWS_DEBT_INHERITED)
		judge->news.inherits_a_stop = news->debt->owed.stop && news->debt->owed.may_run;
}

/* Without a flag for it, a motor that slows down looks like one that speeds up. */
static bool shows_no_stop(const struct turn *turn)
{
	const struct starter *starter = turn->starter;

	return turn->is_heard &&
	       starter->status_expires_us - starter->status_lifetime_us >=
	               turn->judge->written_us &&
	       (!starter_status_is_energised(&starter->reported) || starter->reported.at_speed ||
	        starter_offers(starter, POINT_STOPPING));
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
	if (!turn->is_driven && !status->running)
		return EFFECT_AT_REST;
	if (!turn->is_driven)
		return starter_owes_stop(turn->starter) && !status->stopping ? EFFECT_STOP_OWED
		                                                             : EFFECT_STOPPING;
	if (!starter_status_is_energised(status))
		return EFFECT_STARTING;
	/* A drive is also below its speed whenever it is given another. */
	return status->running && !status->at_speed && !status->jogging &&
	                       starter_offers(turn->starter, POINT_AT_SPEED) &&
	                       turn->judge->activity != EFFECT_RUNNING
	               ? EFFECT_STARTING
	               : EFFECT_RUNNING;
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
	if (turn_has_notice(turn, STARTER_NOTICE_IN_LOCAL))
		return !turn_has_notice(turn, STARTER_NOTICE_START_BARRED);
	for (size_t i = 0; i < sizeof(failures) / sizeof(failures[0]); i++) {
		if (turn_has_notice(turn, failures[i].notice)) {
			*facts = (struct incident_facts){ INCIDENT_REFUSED,
				                          .cause = failures[i].cause };
			return true;
		}
	}
	return false;
}

static enum incident_cause own_stop_of(const struct turn *turn)
{
	const struct starter_status *status = &turn->starter->reported;

	if (status->in_local)
		return BY_STARTER_IN_LOCAL;
	if (turn->judge->written_us)
		return BY_STARTER_OR_WRITE;
	return status->ready || status->running ? BY_STARTER : BY_STARTER_NOT_READY;
}

static void name_client(const struct turn *turn, struct incident_facts *facts)
{
	facts->client =
		dn_node_connection(turn->node->slave, turn->starter->reasons.client).peer_mac_id;
	facts->has_client = facts->client != DN_NO_MASTER;
}

static void judge_order(struct turn *turn)
{
	const struct starter_reasons *reasons = &turn->starter->reasons;
	struct incident_facts facts = { INCIDENT_STOP,
		                        reasons->stop_is_explicit ? BY_MESSAGE : BY_ORDER,
		                        .detail = reasons->stop };

	if (turn_has_notice(turn, STARTER_NOTICE_WRONG_WAY))
		facts.cause = BY_WRONG_WAY;
	else if (turn_has_notice(turn, STARTER_NOTICE_STRAY_START))
		facts.cause = BY_STRAY_START;
	else if (reasons->stop == STARTER_REASON_UNKNOWN && turn->judge->news.upheaval)
		facts.cause = turn->judge->news.upheaval;
	if (reasons->stop_is_explicit || reasons->stop == STARTER_REASON_RESET_SERVICE)
		name_client(turn, &facts);
	turn->has_ended = true;
	turn_add_with_effect(turn, facts);
}

/* A stop with a new start behind it. A drive does not stop for that, but turns round. */
static bool is_stopped_between(const struct turn *turn)
{
	const struct starter *starter = turn->starter;

	return turn->judge->was_driven && turn->is_driven && starter_offers(starter, POINT_STOP) &&
	       !(starter_offers(starter, POINT_SPEED_REFERENCE) &&
	         starter_reference(starter)->is_given);
}

/* It is stopped in the turn in which it is first seen. */
static bool is_caught_running(const struct turn *turn)
{
	return turn_has_notice(turn, STARTER_NOTICE_STRAY_START) ||
	       (!turn->judge->was_heard && turn->is_heard &&
	        turn->starter->reasons.stop == STARTER_REASON_RUN_WAS_LOW &&
	        starter_status_is_energised(&turn->starter->reported));
}

static void judge_stop(struct turn *turn)
{
	const enum incident_cause cause = own_stop_of(turn);
	struct incident *stop = turn_fresh_stop(turn);

	if (turn->judge->news.inherits_a_stop && !turn->incidents->newest) {
		turn_add(turn, (struct incident_facts){ INCIDENT_STOP, .cause = BY_OLD_DEBT });
	} else if (turn->starter->reasons.has_stop &&
	           !turn_has_notice(turn, STARTER_NOTICE_RUN_ENDED) && !turn->is_disrupted &&
	           (turn->has_ended || is_stopped_between(turn) || is_caught_running(turn))) {
		judge_order(turn);
	} else if (turn->has_ended) {
		turn_add(turn, (struct incident_facts){ INCIDENT_STOP, .cause = cause });
	} else if (stop && cause == BY_STARTER_IN_LOCAL) {
		stop->facts.cause = cause;
	}
}

/* Else the stop would look like one that the PLC's program meant. */
static void judge_dropout(const struct turn *turn)
{
	struct incident *stop = turn_latest(turn, BY_ORDER, BY_ORDER);
	const unsigned motion = starter_own_motion(turn->starter);

	if (stop && stop->facts.detail == STARTER_REASON_RUN_FELL && motion &&
	    motion == turn->judge->last_motion && !turn->judge->was_driven &&
	    turn->now_us <= stop->at_us + DROPOUT_US)
		stop->facts.sequel = SEQUEL_RUN_RETURNED;
	if (motion)
		turn->judge->last_motion = motion;
}

static void judge_refusal(const struct turn *turn)
{
	const enum starter_reason reason = turn->starter->reasons.refusal;
	const struct node *node = turn->node;
	struct incident_facts facts = { INCIDENT_REFUSED, BY_REFUSAL, .detail = reason };

	if (reason == STARTER_REASON_OWNED)
		name_client(turn, &facts);
	else if (reason == STARTER_REASON_SILENT && node->clash != NODE_CLASH_NONE)
		facts.cause = BY_START_CLASHES;
	else if (reason == STARTER_REASON_SILENT && node->unit.health == MODBUS_SILENT &&
	         node->unit.trouble == MODBUS_TROUBLE_LINE_LOST)
		facts.cause = BY_START_LACKS_PORT;
	turn_add(turn, facts);
}

static void judge_obedience(const struct turn *turn)
{
	struct incident *last = turn_latest(turn, BY_ORDER, BY_SHUTDOWN);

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
	/* Where the starter cannot be tripped, its keys can start the motor of a tripped node. */
	turn.trips |= turn.has_ended && has_own_trip && starter->reasons.has_stop &&
	              starter->reasons.stop == STARTER_REASON_OWN_TRIP;
	/* A motor that is found stopped after a silence belongs to that incident. */
	turn.has_ended &= judge->was_heard || !turn.is_heard;
	judge_trip(&turn);
	judge_silence(&turn);
	judge_master(&turn);
	judge_own_trip(&turn);
	if (!turn.is_disrupted && failure_of(&turn, &failure)) {
		turn_add(&turn, failure);
		turn.has_ended = false;
	}
	judge_stop(&turn);
	judge_dropout(&turn);
	if (turn_has_notice(&turn, STARTER_NOTICE_START_BARRED))
		judge_refusal(&turn);
	if (turn_has_notice(&turn, STARTER_NOTICE_STOP_UNCONFIRMED))
		judge_obedience(&turn);

	if (shows_no_stop(&turn))
		judge->written_us = 0;
	else if (!turn.is_heard) /* An earlier node or daemon may have written, too. */
		judge->written_us = turn.now_us;
	judge_remember_holders(&turn);
	judge->activity = activity_of(&turn);
	judge->was_driven = turn.is_driven;
	judge->was_heard = turn.is_heard;
	judge->has_own_trip = has_own_trip;
	judge->news = (struct judge_news){ 0 };
}
