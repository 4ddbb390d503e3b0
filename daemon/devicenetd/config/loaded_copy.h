/*
 * A copy of the configuration in force, with its files, in the service's runtime directory: a file
 * system in memory. It outlives a crash but not a clean exit, so --stop-starters needs none of the
 * files that may have been edited since. Without such a directory there is no copy.
 */
#ifndef DEVICENETD_CONFIG_LOADED_COPY_H
#define DEVICENETD_CONFIG_LOADED_COPY_H

#include "common/time/timer.h"
#include "devicenetd/config/config.h"

#include <systemd/sd-event.h>

/* It starts as all zeros. */
struct loaded_copy {
	uint64_t give_up_us; /* when a reload no longer waits for it; 0 while none waits */
	struct work *work;
	struct copying *copying; /* what `work` works on */
	struct config *config;   /* the latest; held */
	bool is_stale;           /* `work` has an earlier one */
	int error;               /* of the last try */
	struct timer retry;
	sd_event *loop;
};

/*
 * Writes the copy at once, before the loop runs. False if memory is short. Here and below, a copy
 * that cannot be written is logged, and tried again later.
 */
bool loaded_copy_open(struct loaded_copy *copy, sd_event *loop, struct config *config);

/*
 * Writes the copy on a thread, after any earlier one. Call it again, with the same configuration,
 * until it returns true: the copy is then written, has failed, or has taken too long.
 */
bool loaded_copy_update(struct loaded_copy *copy, struct config *config, uint64_t now_us);

/* No file of the copy changes after either of these, even if a thread is still held up. */
void loaded_copy_close(struct loaded_copy *copy);
void loaded_copy_remove(struct loaded_copy *copy);

/* False if there is none. */
bool loaded_copy_find(char path[PATH_MAX]);

#endif
