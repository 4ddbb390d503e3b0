/* Tells from a node's news what has happened to its motor, and why. One event is one incident. */
#ifndef DEVICENETD_HISTORY_JUDGE_H
#define DEVICENETD_HISTORY_JUDGE_H

#include "devicenetd/history/incident.h"
#include "gateway/gateway.h"

/* Starts as { 0 }. */
struct judge {
	/* As the last turn has left them. */
	bool was_driven; /* it runs or is about to, and no stop has begun */
	bool was_heard;
	bool has_own_trip;
	enum incident_effect activity;
	unsigned last_motion;       /* that the gateway has started */
	struct starter_fault fault; /* of the starter, when it last answered */

	unsigned established;  /* a bit for each I/O connection's instance */
	uint64_t loss_ends_us; /* until then, more that is lost is part of the same event */
	unsigned holders;      /* a bit for each explicit connection that controls the motor */
	uint8_t peers[DN_UCMM_FIRST_INSTANCE + DN_UCMM_CLIENTS]; /* their MAC IDs, by instance */
	bool expects_link_trip;
	uint64_t written_us; /* a write may have begun a stop that does not show yet; else 0 */

	/* Since the last turn. */
	struct judge_news {
		bool io_timed_out, io_deleted;
		bool explicit_timed_out, explicit_deleted;
		unsigned lost_holder; /* its instance, or 0 */
		bool was_allocated;
		bool inherits_a_stop;
		enum incident_cause upheaval; /* what has changed the node's state, or 0 */
		uint64_t pause_us;
	} news;
};

/* For any news of the node but NEWS_NODE_RAN, and for NEWS_PAUSED. */
void judge_hear(struct judge *judge, const struct gateway_news *news);

/* For NEWS_NODE_RAN. Adds to the incidents, or corrects the newest. */
void judge_turn(struct judge *judge, const struct node *node, const struct moments *moments,
                struct incidents *incidents);

#endif
