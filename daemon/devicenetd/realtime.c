#include "devicenetd/realtime.h"

#include "common/message/log.h"
#include "common/time/clock.h"
#include "common/time/timer.h"

#include <errno.h>
#include <link.h>
#include <sched.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/eventfd.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <time.h>
#include <unistd.h>

/* Below the kernel's interrupt threads, at 50, which bring the frames. */
#define PRIORITY 40
/* The loop hogs the processor if it uses the first of these within the second. */
#define BUDGET_US 400000
#define PERIOD_US 500000
#define PENALTY_US 10000000

struct realtime {
	struct sched_param priority;
	timer_t budget; /* of the thread's processor time */
	bool has_budget;
	uint64_t period_began_us;
	int demoted; /* an eventfd, by which the signal's handler tells the loop */
	sd_event_source *source;
	struct timer penalty;
};

/* Threads and the child that writes a state file do not inherit the priority. */
static bool set_policy(int policy, const struct sched_param *priority)
{
	return sched_setscheduler(0, policy | SCHED_RESET_ON_FORK, priority) == 0;
}

static bool has_priority(void)
{
	const int policy = sched_getscheduler(0) & ~SCHED_RESET_ON_FORK;

	return policy == SCHED_FIFO || policy == SCHED_RR;
}

/* A handler, since a loop that spins may never come round to an event. */
static void on_budget_spent(int number, siginfo_t *info, void *unused)
{
	struct realtime *realtime = info->si_value.sival_ptr;
	const uint64_t now_us = clock_now_us();
	const int saved_errno = errno;

	(void)number;
	(void)unused;
	if (info->si_code != SI_TIMER)
		return;
	if (now_us - realtime->period_began_us < PERIOD_US && has_priority() &&
	    set_policy(SCHED_OTHER, &(struct sched_param){ 0 }))
		eventfd_write(realtime->demoted, 1);
	realtime->period_began_us = now_us;
	errno = saved_errno;
}

static int on_demoted(sd_event_source *source, int fd, uint32_t events, void *context)
{
	struct realtime *realtime = context;

	(void)source;
	(void)events;
	eventfd_read(fd, &(eventfd_t){ 0 });
	log_event(LOG_LEVEL_WARNING, "priority",
	          "the daemon uses over %d %% of a processor core, so it gives up real-time "
	          "priority for %d s",
	          BUDGET_US / (PERIOD_US / 100), PENALTY_US / 1000000);
	timer_set(&realtime->penalty, clock_now_us() + PENALTY_US);
	return 0;
}

static bool promote(const struct realtime *realtime)
{
	if (set_policy(SCHED_FIFO, &realtime->priority))
		return true;
	log_event(LOG_LEVEL_WARNING, "priority",
	          "cannot get real-time priority: %s; a busy gateway may answer polls late",
	          strerror(errno));
	return false;
}

static void end_penalty(void *context, uint64_t now_us)
{
	(void)now_us;
	promote(context);
}

static bool open_guard(struct realtime *realtime, sd_event *loop)
{
	const struct timespec budget = { .tv_nsec = BUDGET_US * 1000L };
	const struct sigaction action = { .sa_sigaction = on_budget_spent,
		                          .sa_flags = SA_SIGINFO | SA_RESTART };
	struct sigevent event = { .sigev_notify = SIGEV_SIGNAL,
		                  .sigev_signo = SIGRTMIN,
		                  .sigev_value.sival_ptr = realtime };
	sigset_t signals;

	sigemptyset(&signals);
	sigaddset(&signals, SIGRTMIN);
	realtime->period_began_us = clock_now_us();
	if (realtime->demoted < 0 ||
	    sd_event_add_io(loop, &realtime->source, realtime->demoted, EPOLLIN, on_demoted,
	                    realtime) < 0 ||
	    !timer_init(&realtime->penalty, loop, end_penalty, realtime) ||
	    sigaction(SIGRTMIN, &action, NULL) < 0 ||
	    sigprocmask(SIG_UNBLOCK, &signals, NULL) < 0 ||
	    timer_create(CLOCK_THREAD_CPUTIME_ID, &event, &realtime->budget) < 0)
		return false;
	realtime->has_budget = true;
	return timer_settime(realtime->budget, 0, &(struct itimerspec){ budget, budget }, NULL) ==
	       0;
}

/* The code for a stop may first be needed after months, and must not wait for the disk then. */
static int load_program(struct dl_phdr_info *program, size_t size, void *unused)
{
	(void)size;
	(void)unused;
	for (size_t i = 0; i < program->dlpi_phnum; i++) {
		const ElfW(Phdr) *segment = &program->dlpi_phdr[i];
		/* NOLINTNEXTLINE(performance-no-int-to-ptr): ELF gives addresses as numbers */
		const void *start = (const void *)(program->dlpi_addr + segment->p_vaddr);

		if (segment->p_type == PT_LOAD)
			mlock(start, segment->p_filesz);
	}
	return 1; /* the libraries follow, of which little is used */
}

/* Pages are locked as they are first used. Under a limit, locking new ones would fail malloc(). */
static void lock_memory(void)
{
	struct rlimit limit;
	const bool is_unlimited =
		getrlimit(RLIMIT_MEMLOCK, &limit) == 0 && limit.rlim_cur == RLIM_INFINITY;

	if (mlockall(MCL_CURRENT | MCL_ONFAULT | (is_unlimited ? MCL_FUTURE : 0)) == 0)
		dl_iterate_phdr(load_program, NULL);
	else
		log_event(LOG_LEVEL_WARNING, "priority",
		          "cannot lock its memory: %s; see LimitMEMLOCK or ulimit -l",
		          strerror(errno));
}

struct realtime *realtime_begin(sd_event *loop)
{
	struct realtime *realtime = calloc(1, sizeof(*realtime));

	lock_memory();
	if (realtime)
		realtime->demoted = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK);
	if (!realtime || !open_guard(realtime, loop)) {
		log_event(LOG_LEVEL_WARNING, "priority", "cannot set up real-time priority: %s",
		          strerror(errno));
		realtime_end(realtime);
		return NULL;
	}
	/* Whoever has started us with a priority has chosen it. */
	if (!has_priority() || sched_getparam(0, &realtime->priority) < 0)
		realtime->priority.sched_priority = PRIORITY;
	if (!promote(realtime)) {
		realtime_end(realtime);
		return NULL;
	}
	log_event(LOG_LEVEL_INFO, "priority", "running at real-time priority %d",
	          realtime->priority.sched_priority);
	return realtime;
}

void realtime_end(struct realtime *realtime)
{
	if (!realtime)
		return;
	if (realtime->has_budget)
		timer_delete(realtime->budget);
	timer_close(&realtime->penalty);
	sd_event_source_disable_unref(realtime->source);
	if (realtime->demoted >= 0)
		close(realtime->demoted);
	free(realtime);
}
