/* What the log says about a station: once for each change, never for each frame. */
#ifndef DEVICENETD_REPORT_H
#define DEVICENETD_REPORT_H

#include "devicenetd/station.h"

/* What has been said so far. Starts as { 0 }. */
struct report {
	const char *starter_state;
	struct starter_fault fault;
	bool warning;
	bool unacknowledged;
};

/* The profile's warnings, which report_start() includes. */
void report_profile(const struct station *station);

void report_start(const struct station *station);
void report_event(struct report *report, const struct station *station, enum dn_event event,
                  unsigned instance);

/* Also clears the starter's notices. */
void report_starter(struct report *report, struct station *station);

#endif
