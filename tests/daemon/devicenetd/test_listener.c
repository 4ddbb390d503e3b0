/* A listening socket in a process that has run out of descriptors. */
#include "common/message/problem.h"
#include "common/time/clock.h"
#include "devicenetd/listener.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <unistd.h>

#include <cmocka.h>

#define PATIENCE_US 10000000

static void count_client(void *context, int fd)
{
	++*(unsigned *)context;
	close(fd);
}

static void a_client_waits_for_a_descriptor_while_the_loop_rests(void **state)
{
	char folder[] = "/tmp/listener.XXXXXX";
	unsigned clients = 0;
	struct listener listener = { .accepted = count_client, .context = &clients };
	const int client = socket(AF_UNIX, SOCK_SEQPACKET, 0);
	struct problem problem;
	struct rlimit limit;
	sd_event *loop;

	(void)state;
	assert_int_equal(chdir(mkdtemp(folder)), 0);
	assert_true(sd_event_new(&loop) >= 0);
	assert_true(listener_open(&listener, loop, "", "socket", &problem));
	assert_int_equal(
		connect(client, (struct sockaddr *)&listener.address, sizeof(listener.address)), 0);

	getrlimit(RLIMIT_NOFILE, &limit);
	assert_int_equal(setrlimit(RLIMIT_NOFILE, &(struct rlimit){ 0, limit.rlim_max }), 0);
	for (const uint64_t end_us = clock_now_us() + PATIENCE_US; sd_event_run(loop, 0) > 0;)
		assert_true(clock_now_us() < end_us);
	setrlimit(RLIMIT_NOFILE, &limit);
	assert_int_equal(clients, 0);

	while (clients == 0)
		assert_true(sd_event_run(loop, PATIENCE_US) > 0);

	close(client);
	listener_close(&listener);
	sd_event_unref(loop);
	assert_int_equal(rmdir(folder), 0);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(a_client_waits_for_a_descriptor_while_the_loop_rests),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
