#include "devicenetd/work.h"

#include <errno.h>
#include <pthread.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <sys/eventfd.h>
#include <unistd.h>

struct work {
	const struct work_ops *ops;
	void *data, *context;
	atomic_int owners; /* the loop and the thread */
	int ended;
	sd_event_source *source;
};

static void destroy(struct work *work)
{
	work->ops->release(work->data);
	if (work->ended >= 0)
		close(work->ended);
	free(work);
}

static void disown(struct work *work)
{
	if (--work->owners == 0)
		destroy(work);
}

static void *run_thread(void *context)
{
	struct work *work = context;

	/*
	 * At the loop's real-time priority, this thread would keep the loop from running on a
	 * single core.
	 */
	if (sched_getscheduler(0) != SCHED_OTHER)
		sched_setscheduler(0, SCHED_OTHER, &(struct sched_param){ 0 });
	work->ops->run(work->data);
	eventfd_write(work->ended, 1);
	disown(work);
	return NULL;
}

static int on_ended(sd_event_source *source, int fd, uint32_t events, void *context)
{
	struct work *work = context;

	(void)source;
	(void)fd;
	(void)events;
	work->ops->done(work->context, work->data);
	work_abandon(work);
	return 0;
}

/* Returns an errno value. Only the loop handles signals, so the thread starts with all blocked. */
static int start_thread(struct work *work)
{
	sigset_t all, before;
	pthread_t thread;
	int error;

	sigfillset(&all);
	pthread_sigmask(SIG_SETMASK, &all, &before);
	error = pthread_create(&thread, NULL, run_thread, work);
	pthread_sigmask(SIG_SETMASK, &before, NULL);
	if (!error)
		pthread_detach(thread);
	return error;
}

struct work *work_start(sd_event *loop, const struct work_ops *ops, void *data, void *context)
{
	struct work *work = malloc(sizeof(*work));
	int error;

	if (!work) {
		ops->release(data);
		return NULL;
	}
	*work = (struct work){ ops, data, context, 2, eventfd(0, EFD_CLOEXEC), NULL };
	error = work->ended < 0 ? errno
	                        : -sd_event_add_io(loop, &work->source, work->ended, EPOLLIN,
	                                           on_ended, work);
	if (error <= 0)
		error = start_thread(work);
	if (!error)
		return work;
	sd_event_source_disable_unref(work->source);
	destroy(work);
	errno = error;
	return NULL;
}

void work_abandon(struct work *work)
{
	if (!work)
		return;
	sd_event_source_disable_unref(work->source);
	disown(work);
}
