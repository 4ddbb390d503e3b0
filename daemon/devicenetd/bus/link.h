/*
 * Watches a CAN interface. It sets the interface up at start, when it is plugged in, for a new bit
 * rate, and to recover from bus-off. If someone changes an interface that was right, it assumes
 * that they mean to, and only waits.
 *
 * With auto-baud it also carries out the search, each time that the interface has not been up at a
 * rate that was heard. It then waits only for an interface that someone has taken down.
 */
#ifndef DEVICENETD_BUS_LINK_H
#define DEVICENETD_BUS_LINK_H

#include "common/time/timer.h"
#include "devicenetd/bus/bus.h"
#include "devicenetd/bus/ear.h"
#include "devicenetd/bus/netlink.h"
#include "devicenetd/bus/search.h"

#include <net/if.h>

/* Called from the loop, also when nothing has changed. */
typedef void bus_link_handler(void *context, enum bus_state state, const char *description);

struct bus_link {
	char name[IFNAMSIZ];
	struct bus_rate rate;
	enum bus_state state; /* as last reported */
	bus_link_handler *report;
	void *context;

	sd_event *loop;
	sd_event_source *events;
	struct bus_set_up *set_up; /* while a thread sets the link down and up */
	struct timer check;
	struct timer recovery;

	int index; /* 0 while it is missing */
	bool is_controller, is_virtual;
	bool may_set_up;
	uint64_t next_set_up_us, set_up_pause_us;
	int set_up_error;
	bool heard_bus_off; /* all that there is to know of bus-off on vcan */

	struct bus_search search;
	struct bus_ear ear;
	bool has_listened; /* so listen-only mode is ours to end */
	bool cannot_listen;
};

/* The link starts as all zeros, and needs closing even if this fails. */
bool bus_link_open(struct bus_link *link, sd_event *loop, const char *name, struct bus_rate rate,
                   bus_link_handler *report, void *context, struct problem *problem);
void bus_link_close(struct bus_link *link);

/* False on a failure, and during a set-up: the kernel would not answer before that has ended. */
bool bus_link_query(const struct bus_link *link, struct bus_link_status *status);

/* The rate that auto-baud has heard, or 0. */
uint32_t bus_link_found_baud(const struct bus_link *link);

/* These call the handler later. The first returns true if the link is up at another rate. */
bool bus_link_set_baud(struct bus_link *link, uint32_t baud);
void bus_link_recover(struct bus_link *link);
void bus_link_doubt_baud(struct bus_link *link); /* it does nothing to a fixed rate */
void bus_link_check_at(struct bus_link *link, uint64_t when_us);

/* What the CAN socket has seen. A loss is reported at once, though it may be over already. */
void bus_link_went_down(struct bus_link *link);
void bus_link_went_bus_off(struct bus_link *link);
void bus_link_restarted(struct bus_link *link);

#endif
