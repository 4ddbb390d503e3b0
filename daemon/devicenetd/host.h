/* lib/gateway on the event loop: this carries its bytes, time and files, and decides nothing. */
#ifndef DEVICENETD_HOST_H
#define DEVICENETD_HOST_H

#include "devicenetd/bus/fragments.h"
#include "devicenetd/config/loaded_copy.h"
#include "devicenetd/history/history.h"
#include "devicenetd/port/port.h"
#include "devicenetd/state/debt_file.h"
#include "devicenetd/state/file.h"
#include "devicenetd/state/rate_file.h"

/* What host_run() returns if a starter is still owed something. */
#define HOST_IN_DEBT 1

struct host {
	sd_event *loop;
	struct config *config; /* held, and in force */
	bool only_stops;       /* it is --stop-starters, which leaves nodes' files and LEDs alone */
	struct problem failure; /* why a node or the bus could not be opened */

	/* Optional: a reload that the gateway had accepted is over. */
	void (*reloaded)(void *context, bool was_abandoned);
	void *reload_context;

	struct state_directory state_directory; /* for the owner to open */
	struct debt_file debts, hints;
	struct loaded_copy copy;
	struct rate_file rate_file;
	struct bus *bus;
	struct bus_fragments fragments;
	struct port ports[GATEWAY_SLOTS];
	struct timer wake, catch_up, exit;
	uint64_t nodes_opened;
	struct problem status; /* as the service manager last heard it */
	struct gateway gateway;
	struct histories histories;
};

/* NULL if memory is short. */
struct host *host_new(sd_event *loop, struct config *config);

/* Takes NULL. */
void host_free(struct host *host);

/* These read the debts that an earlier process has left. False with host.failure. */
bool host_start(struct host *host);
bool host_stop_starters(struct host *host, enum gateway_past past);

/* Until the gateway has ended and its debts are saved. 0, HOST_IN_DEBT or a negative errno value.
 */
int host_run(struct host *host);

/* `next` is in force unless the verdict is a refusal. */
enum gateway_verdict host_reload(struct host *host, struct config *next);

#endif
