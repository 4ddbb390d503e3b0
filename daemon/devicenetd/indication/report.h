/* What the log says about a node: once for each change, never for each frame. */
#ifndef DEVICENETD_INDICATION_REPORT_H
#define DEVICENETD_INDICATION_REPORT_H

#include "devicenetd/config/config.h"

/* What has been said and seen so far. Starts as { 0 }. */
struct report {
	const char *starter_state;
	struct starter_fault fault;
	bool warning;
	bool unacknowledged;
	uint8_t mac_id;

	/* A loss is the end of an I/O connection, of control by the explicit one, or of contact. */
	uint64_t losses;
	uint64_t loss_wall_us;
	const char *loss_reason;
	bool loss_is_fresh;   /* what happens before the next report_starter() is part of it */
	unsigned established; /* a bit for each I/O connection's instance */
	bool starter_answers;
};

/* The profile's warnings, which report_start() includes. It names at most so many fields. */
void report_profile(const struct node *node, unsigned most_fields);

void report_start(struct report *report, const struct node *node);
void report_event(struct report *report, const struct node *node, enum dn_event event,
                  unsigned instance);

void report_starter(struct report *report, const struct node *node);

/* The format continues "the operator has ". */
__attribute__((format(printf, 2, 3))) void report_operator(const struct node *node,
                                                           const char *format, ...);

/* One word, such as "at_speed". */
const char *report_starter_state(const struct starter *starter);

#endif
