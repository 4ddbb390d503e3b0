/* What the checks of I/O watchdogs share. */
#ifndef DEVICENET_MASTER_AUDIT_WATCHDOG_H
#define DEVICENET_MASTER_AUDIT_WATCHDOG_H

#include "devicenet-master/audit/auditor.h"

struct audit_watchdog {
	uint16_t instance;
	struct dn_frame food; /* what restarts it: an idle poll, or an acknowledgement */
	unsigned epr_ms;      /* the one in force */
	uint64_t fed_us;      /* it was restarted no earlier than this */
};

/* Establishes a connection that is Configuring. False if it would not go to Timed Out. */
bool audit_watchdog_start(struct auditor *auditor, struct audit_watchdog *watchdog,
                          unsigned epr_ms);
/* Feeds it once more, and checks that it runs out in time. */
bool audit_watchdog_starve(struct auditor *auditor, struct audit_watchdog *watchdog);
/* Sends Reset to the instance, or to 0 for the class. False if the node does not take it. */
bool audit_watchdog_reset(struct auditor *auditor, uint16_t instance);

#endif
