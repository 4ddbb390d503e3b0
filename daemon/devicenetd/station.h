/*
 * One configured node, put together: the slave, its profile, its starter model and, if the
 * starter is simulated, the simulator. It makes no system call, so tests run it on simulated time.
 */
#ifndef DEVICENETD_STATION_H
#define DEVICENETD_STATION_H

#include "cip/store.h"
#include "devicenetd/config/config.h"
#include "starter/sim.h"

struct station {
	const struct node_config *config;
	struct dn_node *node;
	struct profile_binding binding;
	struct starter starter;
	struct sim sim;
	_Alignas(max_align_t) unsigned char node_memory[DN_NODE_SIZE];
	_Alignas(max_align_t) unsigned char profile_memory[];
};

/*
 * Release it with free(). `saved` may be NULL. A Modbus backend is attached to station.starter
 * afterwards. NULL if memory is short.
 */
struct station *station_new(const struct node_config *config, const struct dn_host *host,
                            const struct cip_image *saved, bool saved_was_lost, uint64_t now_us);

/*
 * Lets each part act on what the others have done. Call it at the deadline that it returns, and
 * after anything has been given to the node or the starter.
 */
uint64_t station_run(struct station *station, uint64_t now_us);

/* After a frame, station_run() is needed only if this is true, which for most polls it is not. */
static inline bool station_is_stirred(const struct station *station)
{
	return (station->starter.jobs.busy | station->starter.notices) != 0 ||
	       station->binding.stirred;
}

#endif
