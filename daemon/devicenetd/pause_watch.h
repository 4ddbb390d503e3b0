/*
 * Notices that the daemon has been held up: stopped, frozen, swapped out or starved. What has
 * waited in its sockets meanwhile is then too old to act on. A slow tick finds this out, so a frame
 * costs one comparison; the kernel's timestamps would cost more, and follow the wall clock.
 */
#ifndef DEVICENETD_PAUSE_WATCH_H
#define DEVICENETD_PAUSE_WATCH_H

#include "common/timer.h"

struct pause_watch {
	uint64_t stale_from_us; /* 0 from a pause until the loop has caught up */
	uint64_t overdue_us;    /* a tick that has not come by then shows a pause */
	struct timer tick;
	void (*paused)(void *context, uint64_t now_us);
	void *context;
};

/* `paused` is called once for each pause. The watch must not move. False if memory is short. */
bool pause_watch_open(struct pause_watch *watch, sd_event *loop,
                      void (*paused)(void *context, uint64_t now_us), void *context);

/* Also takes a watch that is all zeros. */
void pause_watch_close(struct pause_watch *watch);

/* Calls `paused` if there has been a pause that has not been told of. */
void pause_watch_check(struct pause_watch *watch, uint64_t now_us);

/* True if what has been read just now may have waited through a pause. May call `paused`. */
static inline bool pause_watch_is_stale(struct pause_watch *watch, uint64_t now_us)
{
	if (now_us < watch->stale_from_us)
		return false;
	pause_watch_check(watch, now_us);
	return true;
}

#endif
