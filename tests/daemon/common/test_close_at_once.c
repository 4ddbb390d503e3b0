#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>
#include <fcntl.h>
#include <netinet/in.h>
#include <sys/socket.h>
#include <sys/time.h>
#include <unistd.h>

#include "common/device/close_at_once.h"

/* A socket that lingers waits in close() as ISO-TP and a UART do, and needs no hardware. */
static void data_that_cannot_leave_is_not_waited_for(void **state)
{
	static const char data[4096];
	const struct linger five_minutes = { 1, 300 };
	struct sockaddr_in address = { AF_INET, .sin_addr.s_addr = htonl(INADDR_LOOPBACK) };
	socklen_t size = sizeof(address);
	const int deaf = socket(AF_INET, SOCK_STREAM, 0);
	const int fd = socket(AF_INET, SOCK_STREAM, 0);
	struct itimerval left;

	(void)state;
	assert_int_equal(bind(deaf, (struct sockaddr *)&address, size), 0);
	assert_int_equal(listen(deaf, 1), 0);
	assert_int_equal(getsockname(deaf, (struct sockaddr *)&address, &size), 0);
	assert_int_equal(connect(fd, (struct sockaddr *)&address, size), 0);
	assert_int_equal(setsockopt(fd, SOL_SOCKET, SO_LINGER, &five_minutes, sizeof(five_minutes)),
	                 0);
	while (send(fd, data, sizeof(data), MSG_DONTWAIT) > 0)
		continue;

	close_at_once(fd);
	assert_int_equal(fcntl(fd, F_GETFD), -1);
	getitimer(ITIMER_REAL, &left);
	assert_false(timerisset(&left.it_value));
	close(deaf);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(data_that_cannot_leave_is_not_waited_for),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
