#include "common/close_at_once.h"

#include <signal.h>
#include <sys/time.h>
#include <unistd.h>

#define PATIENCE_US 1000

static void interrupt(int number)
{
	(void)number;
}

void close_at_once(int fd)
{
	/* It repeats, in case the first comes before the wait has begun. */
	const struct itimerval alarms = { .it_value.tv_usec = PATIENCE_US,
		                          .it_interval.tv_usec = PATIENCE_US };

	sigaction(SIGALRM, &(struct sigaction){ .sa_handler = interrupt, .sa_flags = SA_RESTART },
	          NULL);
	setitimer(ITIMER_REAL, &alarms, NULL);
	close(fd);
	setitimer(ITIMER_REAL, &(struct itimerval){ 0 }, NULL);
}
