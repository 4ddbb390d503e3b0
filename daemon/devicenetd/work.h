/* Something that may block, such as reading files, done on a thread of its own. */
#ifndef DEVICENETD_WORK_H
#define DEVICENETD_WORK_H

#include <systemd/sd-event.h>

struct work;

struct work_ops {
	/* On the thread: it touches nothing but `data`, and does not log. */
	void (*run)(void *data);
	/* From the loop; the work is then over. */
	void (*done)(void *context, void *data);
	/* Called last, on the thread or on the loop. */
	void (*release)(void *data);
};

/* Takes over `data`, even if it fails. NULL, with errno, if there is no thread to be had. */
struct work *work_start(sd_event *loop, const struct work_ops *ops, void *data, void *context);

/* `done` will not be called, and nobody waits for the thread. Takes NULL. */
void work_abandon(struct work *work);

#endif
