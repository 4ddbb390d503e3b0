/* As root, this takes real-time priority. Without that right, it checks that nothing changes. */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "devicenetd/realtime.h"

#include <sched.h>
#include <stdbool.h>
#include <time.h>

#define STEP_NS 2000000

static int policy(void)
{
	return sched_getscheduler(0) & ~SCHED_RESET_ON_FORK;
}

static int64_t used_ns(void)
{
	struct timespec used;

	clock_gettime(CLOCK_THREAD_CPUTIME_ID, &used);
	return used.tv_sec * INT64_C(1000000000) + used.tv_nsec;
}

/* Uses the processor, with a rest after each step, for as long as it has the priority. */
static void work(int64_t most_ns, long rest_ns)
{
	const int64_t began_ns = used_ns();

	while (policy() == SCHED_FIFO && used_ns() - began_ns < most_ns) {
		const int64_t step_ends_ns = used_ns() + STEP_NS;

		while (used_ns() < step_ends_ns)
			continue;
		nanosleep(&(struct timespec){ .tv_nsec = rest_ns }, NULL);
	}
}

static bool may_have_priority(void)
{
	const bool may = sched_setscheduler(0, SCHED_FIFO, &(struct sched_param){ 40 }) == 0;

	sched_setscheduler(0, SCHED_OTHER, &(struct sched_param){ 0 });
	return may;
}

/* The short rests would get past the kernel's own limit, RLIMIT_RTTIME. */
static void a_busy_loop_keeps_its_priority_and_a_spinning_one_loses_it(void **state)
{
	const bool may = may_have_priority();
	struct realtime *realtime;
	sd_event *loop;

	(void)state;
	assert_true(sd_event_new(&loop) >= 0);
	realtime = realtime_begin(loop);
	assert_int_equal(realtime != NULL, may);
	work(INT64_C(450000000), STEP_NS);
	assert_int_equal(policy(), may ? SCHED_FIFO : SCHED_OTHER);
	work(INT64_C(20000000000), 1000);
	assert_int_equal(policy(), SCHED_OTHER);
	assert_int_equal(sd_event_run(loop, 0), may);
	realtime_end(realtime);
	sd_event_unref(loop);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(a_busy_loop_keeps_its_priority_and_a_spinning_one_loses_it),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
