/* One turn of a node, as the judge's files share it. Each of them explains what it can. */
#ifndef DEVICENETD_HISTORY_TURN_H
#define DEVICENETD_HISTORY_TURN_H

#include "devicenetd/history/judge.h"

/* A starter may show that its motor has stopped a little before it shows why. */
#define HINDSIGHT_US 2000000
/* The explicit connection may time out this long after the others. */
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

static inline bool turn_has_notice(const struct turn *turn, unsigned notices)
{
	return turn->starter->notices & notices;
}

void turn_add(const struct turn *turn, struct incident_facts facts);

/* Adds an incident that the gateway has acted on. It explains the end of the run, if any. */
void turn_add_with_effect(struct turn *turn, struct incident_facts facts);

/* The newest incident but for refusals, if its cause is in this range; else NULL. */
struct incident *turn_latest(const struct turn *turn, enum incident_cause first,
                             enum incident_cause last);

/* A stop at the starter, whose cause may still show; or NULL. */
struct incident *turn_fresh_stop(const struct turn *turn);

/* judge_starter.c */
void judge_trip(struct turn *turn);
void judge_silence(struct turn *turn);

/* judge_master.c */
void judge_hear_event(struct judge *judge, const struct gateway_news *heard);
void judge_master(struct turn *turn);
void judge_own_trip(struct turn *turn);
void judge_remember_holders(const struct turn *turn);

#endif
