/*
 * Real-time priority for the loop, with its memory locked. A loop that then hogs the processor is
 * put back to normal priority for a while, so that the machine stays usable.
 */
#ifndef DEVICENETD_REALTIME_H
#define DEVICENETD_REALTIME_H

#include <systemd/sd-event.h>

struct realtime;

/*
 * For the calling thread, and only once in a process. It takes what it may, and logs what it may
 * not. NULL if it runs at normal priority.
 */
struct realtime *realtime_begin(sd_event *loop);

/* Takes NULL. */
void realtime_end(struct realtime *realtime);

#endif
