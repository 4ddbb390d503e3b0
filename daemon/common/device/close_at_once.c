#include "common/device/close_at_once.h"

#include <signal.h>
#include <stdbool.h>
#include <time.h>
#include <unistd.h>

#define PATIENCE_NS 1000000

/* glibc has the field, but not always its name. */
#ifndef sigev_notify_thread_id
#define sigev_notify_thread_id _sigev_un._tid
#endif

static void interrupt(int number)
{
	(void)number;
}

/* The alarm repeats, because the first one may come before close() has begun to wait. */
static bool start_alarms(timer_t *timer)
{
	const struct itimerspec alarms = { .it_value.tv_nsec = PATIENCE_NS,
		                           .it_interval.tv_nsec = PATIENCE_NS };
	struct sigevent event = { .sigev_notify = SIGEV_THREAD_ID, .sigev_signo = SIGALRM };
	sigset_t alarm;

	event.sigev_notify_thread_id = gettid();
	sigaction(SIGALRM, &(struct sigaction){ .sa_handler = interrupt, .sa_flags = SA_RESTART },
	          NULL);
	sigemptyset(&alarm);
	sigaddset(&alarm, SIGALRM);
	pthread_sigmask(SIG_UNBLOCK, &alarm, NULL);
	if (timer_create(CLOCK_MONOTONIC, &event, timer) < 0)
		return false;
	timer_settime(*timer, 0, &alarms, NULL);
	return true;
}

void close_at_once(int fd)
{
	timer_t timer;
	const bool has_alarms = start_alarms(&timer);

	close(fd);
	if (has_alarms)
		timer_delete(timer);
}
