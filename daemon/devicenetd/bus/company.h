/*
 * Whether any other device is on the cable. Confirmations do not show that, because PEAK,
 * candleLight and serial adapters confirm a frame before it is on the wire. So this goes by the
 * controller's error state, and by whether anyone is heard. It rests while all is well.
 */
#ifndef DEVICENETD_BUS_COMPANY_H
#define DEVICENETD_BUS_COMPANY_H

#include "devicenetd/bus/ear.h"
#include "devicenetd/bus/link.h"

struct bus_company {
	struct bus *bus;
	struct bus_link *link;
	struct bus_ear ear;
	struct timer review;
	bool is_watching;
	uint64_t quiet_since_us; /* while the ear is open */
	bool has_heard;          /* since the link came up */
	bool is_quiet;           /* nobody has been heard for a while */
	bool would_notice;       /* a frame that nobody has acknowledged */
	bool is_passive, fails_to_send;
};

/* It starts as all zeros, and needs closing even if this fails. */
bool bus_company_open(struct bus_company *company, struct bus *bus, struct bus_link *link);
void bus_company_close(struct bus_company *company);

/* Call it with each state of the link, after bus_report_state(). */
void bus_company_follow(struct bus_company *company, enum bus_state state);

/* The controller has become error-passive, or confirmations have ceased. */
void bus_company_doubt(struct bus_company *company);

#endif
