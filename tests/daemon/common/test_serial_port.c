/* Serial ports that take only a part of their settings. The driver is played here. */
#include "common/device/serial_port.h"
#include "common/message/problem.h"

#include <errno.h>
#include <fcntl.h>
#include <linux/serial.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <termios.h>
#include <unistd.h>

#include <cmocka.h>

/* A terminal that every machine has, and that is not the end of a pty that programs open. */
#define PORT "/dev/ptmx"
/* What serial8250_do_set_termios() clears on the Raspberry Pi. */
#define MINI_UART (CSTOPB | PARENB | PARODD | CMSPAR)

static struct driver {
	tcflag_t drops;
	bool drops_rs485, has_serial_flags;
	int serial_flags;
	struct termios settings;
} driver;

static struct problem problem;

/* NOLINTBEGIN(readability-inconsistent-declaration-parameter-name) */
int tcsetattr(int fd, int when, const struct termios *settings)
{
	(void)fd;
	(void)when;
	driver.settings = *settings;
	driver.settings.c_cflag &= ~driver.drops;
	return 0;
}

int tcgetattr(int fd, struct termios *settings)
{
	(void)fd;
	*settings = driver.settings;
	return 0;
}

int ioctl(int fd, unsigned long request, ...)
{
	va_list arguments;
	void *argument;

	(void)fd;
	if (request == TIOCEXCL || request == TIOCNXCL)
		return 0;
	va_start(arguments, request);
	argument = va_arg(arguments, void *);
	va_end(arguments);
	if ((request == TIOCGSERIAL || request == TIOCSSERIAL) && !driver.has_serial_flags) {
		errno = ENOTTY;
		return -1;
	}
	if (request == TIOCGSERIAL)
		((struct serial_struct *)argument)->flags = driver.serial_flags;
	if (request == TIOCSSERIAL)
		driver.serial_flags = ((struct serial_struct *)argument)->flags;
	if (request == TIOCSRS485 && driver.drops_rs485)
		((struct serial_rs485 *)argument)->flags = 0;
	return 0;
}
/* NOLINTEND(readability-inconsistent-declaration-parameter-name) */

static bool opens(const char *path, enum serial_parity parity, uint8_t stop_bits, bool rs485)
{
	const int fd = serial_port_open(
		path, &(struct serial_settings){ 19200, parity, stop_bits, rs485 }, &problem);

	if (fd >= 0)
		serial_port_close(fd);
	return fd >= 0;
}

static void a_full_uart_takes_every_format(void **state)
{
	(void)state;
	driver = (struct driver){ 0 };
	for (enum serial_parity parity = 0; serial_parity_names[parity]; parity++)
		assert_true(opens(PORT, parity, 1, false) && opens(PORT, parity, 2, true));
}

static void a_mini_uart_takes_only_8n1(void **state)
{
	(void)state;
	driver = (struct driver){ .drops = MINI_UART };
	assert_false(opens(PORT, SERIAL_PARITY_EVEN, 1, false));
	assert_non_null(strstr(problem.text, PORT ": the port does not take parity \"even\""));
	assert_false(opens(PORT, SERIAL_PARITY_NONE, 2, false));
	assert_non_null(strstr(problem.text, "does not take 2 stop bits"));
	assert_true(opens(PORT, SERIAL_PARITY_NONE, 1, false));
}

static void each_dropped_setting_is_named(void **state)
{
	(void)state;
	driver = (struct driver){ .drops = PARODD };
	assert_false(opens(PORT, SERIAL_PARITY_ODD, 1, false));
	assert_non_null(strstr(problem.text, "parity \"odd\""));
	driver = (struct driver){ .drops = CS6 };
	assert_false(opens(PORT, SERIAL_PARITY_NONE, 1, false));
	assert_non_null(strstr(problem.text, "8 data bits"));
	driver = (struct driver){ .drops_rs485 = true };
	assert_false(opens(PORT, SERIAL_PARITY_NONE, 1, true));
	assert_non_null(strstr(problem.text, "no RS-485 mode"));
}

static void a_pty_may_drop_the_parity(void **state)
{
	const int master = posix_openpt(O_RDWR | O_NOCTTY);

	(void)state;
	driver = (struct driver){ .drops = PARENB };
	assert_int_equal(unlockpt(master), 0);
	assert_true(opens(ptsname(master), SERIAL_PARITY_EVEN, 1, false));
	close(master);
}

static void low_latency_is_added_to_the_drivers_flags(void **state)
{
	(void)state;
	driver = (struct driver){ .has_serial_flags = true, .serial_flags = ASYNC_SKIP_TEST };
	assert_true(opens(PORT, SERIAL_PARITY_EVEN, 1, false));
	assert_int_equal(driver.serial_flags, ASYNC_SKIP_TEST | ASYNC_LOW_LATENCY);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(a_full_uart_takes_every_format),
		cmocka_unit_test(a_mini_uart_takes_only_8n1),
		cmocka_unit_test(each_dropped_setting_is_named),
		cmocka_unit_test(a_pty_may_drop_the_parity),
		cmocka_unit_test(low_latency_is_added_to_the_drivers_flags),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
