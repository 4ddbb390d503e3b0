#include "common/device/serial_port.h"

#include "common/device/close_at_once.h"
#include "common/message/problem.h"

#include <errno.h>
#include <fcntl.h>
#include <linux/major.h>
#include <linux/serial.h>
#include <string.h>
#include <sys/file.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <sys/sysmacros.h>
#include <termios.h>
#include <unistd.h>

const char *const serial_parity_names[] = { "none", "even", "odd", NULL };

static const struct rate {
	uint32_t baud;
	speed_t speed;
} rates[] = {
	{ 1200, B1200 },   { 2400, B2400 },     { 4800, B4800 },
	{ 9600, B9600 },   { 19200, B19200 },   { 38400, B38400 },
	{ 57600, B57600 }, { 115200, B115200 }, { 230400, B230400 },
};

#define RATES_END (rates + sizeof(rates) / sizeof(rates[0]))

static speed_t speed_of(uint32_t baud)
{
	for (const struct rate *rate = rates; rate < RATES_END; rate++)
		if (rate->baud == baud)
			return rate->speed;
	return B0;
}

bool serial_port_check_baud(uint32_t baud, struct problem *problem)
{
	if (speed_of(baud) != B0)
		return true;
	problem_set(problem, "%u is not a supported baud rate; expected %u", baud, rates[0].baud);
	for (const struct rate *rate = rates + 1; rate < RATES_END; rate++)
		problem_append(problem, "%s%u", rate + 1 < RATES_END ? ", " : " or ", rate->baud);
	return false;
}

uint32_t serial_port_character_us(const struct serial_settings *settings)
{
	const uint32_t bits =
		1U + 8 + (settings->parity != SERIAL_PARITY_NONE) + settings->stop_bits;

	return (bits * 1000000 + settings->baud - 1) / settings->baud;
}

uint64_t serial_port_locate(const char *path)
{
	struct stat status;

	return stat(path, &status) == 0 && S_ISCHR(status.st_mode) ? status.st_rdev : 0;
}

static bool is_pty(int fd)
{
	struct stat status;

	return fstat(fd, &status) == 0 && major(status.st_rdev) >= UNIX98_PTY_SLAVE_MAJOR &&
	       major(status.st_rdev) < UNIX98_PTY_SLAVE_MAJOR + UNIX98_PTY_MAJOR_COUNT;
}

/* A driver drops what its port cannot do, and reports success. */
static bool check_format(tcflag_t wanted, tcflag_t got, const struct serial_settings *settings,
                         struct problem *problem)
{
	const tcflag_t parity = wanted & PARENB ? PARENB | PARODD | CMSPAR : PARENB;
	const tcflag_t dropped = (wanted ^ got) & (CSIZE | parity | CSTOPB);

	if (!dropped)
		return true;
	if (dropped & CSIZE)
		return problem_set(problem, "the port does not take 8 data bits");
	if (dropped & parity)
		problem_set(problem, "the port does not take parity \"%s\"",
		            serial_parity_names[settings->parity]);
	else
		problem_set(problem, "the port does not take %u stop bit%s", settings->stop_bits,
		            settings->stop_bits == 1 ? "" : "s");
	problem_append(problem, "; use another port, or another format at both ends");
	return false;
}

bool serial_port_configure(int fd, const struct serial_settings *settings, struct problem *problem)
{
	const speed_t speed = speed_of(settings->baud);
	struct termios wanted = { .c_iflag = IGNBRK, .c_cflag = CS8 | CREAD | CLOCAL };
	struct termios got;

	if (settings->parity != SERIAL_PARITY_NONE)
		wanted.c_cflag |= settings->parity == SERIAL_PARITY_ODD ? PARENB | PARODD : PARENB;
	if (settings->stop_bits == 2)
		wanted.c_cflag |= CSTOPB;
	/* So that a read of 0 bytes means a hang-up, and nothing else. */
	wanted.c_cc[VMIN] = 1;
	cfsetspeed(&wanted, speed);

	/* Debian's C library reports a dropped parity as EINVAL. */
	if ((tcsetattr(fd, TCSANOW, &wanted) < 0 && errno != EINVAL) || tcgetattr(fd, &got) < 0)
		return problem_set(problem, "%s", strerror(errno));
	if (cfgetospeed(&got) != speed || got.c_lflag != wanted.c_lflag)
		return problem_set(problem, "the port does not take %u baud", settings->baud);
	/* A pty drops the parity too, but has no wire on which that would matter. */
	if (!is_pty(fd) && !check_format(wanted.c_cflag, got.c_cflag, settings, problem))
		return false;
	tcflush(fd, TCIOFLUSH);
	return true;
}

/* Otherwise an FTDI adapter holds the last bytes of a reply for 16 ms. A refusal is harmless. */
static void ask_for_low_latency(int fd)
{
	struct serial_struct port = { 0 };

	if (ioctl(fd, TIOCGSERIAL, &port) < 0 || port.flags & (int)ASYNC_LOW_LATENCY)
		return;
	port.flags |= (int)ASYNC_LOW_LATENCY;
	ioctl(fd, TIOCSSERIAL, &port);
}

/* The delays and the polarity of RTS are the board's, and stay as the kernel has them. */
static bool enable_rs485(int fd, struct problem *problem)
{
	struct serial_rs485 mode = { 0 };

	if (ioctl(fd, TIOCGRS485, &mode) == 0) {
		mode.flags |= SER_RS485_ENABLED;
		if (!(mode.flags & SER_RS485_RTS_AFTER_SEND))
			mode.flags |= SER_RS485_RTS_ON_SEND;
		/* The kernel writes back the mode that the driver has taken. */
		errno = EOPNOTSUPP;
		if (ioctl(fd, TIOCSRS485, &mode) == 0 && mode.flags & SER_RS485_ENABLED)
			return true;
	}
	return problem_set(problem,
	                   "its driver has no RS-485 mode (%s); an adapter that switches "
	                   "direction by itself needs none",
	                   strerror(errno));
}

static bool claim(int fd, struct problem *problem)
{
	if (!isatty(fd))
		return problem_set(problem, "not a serial port");
	/* Both are needed: root ignores TIOCEXCL, and flock() binds only those who call it. */
	if (flock(fd, LOCK_EX | LOCK_NB) < 0 || ioctl(fd, TIOCEXCL) < 0)
		return problem_set(problem, "%s",
		                   errno == EWOULDBLOCK ? "in use by another program"
		                                        : strerror(errno));
	return true;
}

static bool prepare(int fd, const struct serial_settings *settings, struct problem *problem)
{
	ask_for_low_latency(fd);
	return serial_port_configure(fd, settings, problem) &&
	       (!settings->rs485 || enable_rs485(fd, problem));
}

int serial_port_open(const char *path, const struct serial_settings *settings,
                     struct problem *problem)
{
	const int fd = open(path, O_RDWR | O_NOCTTY | O_NONBLOCK | O_CLOEXEC);

	if (fd < 0)
		problem_set(problem, "%s",
		            errno == EBUSY ? "in use by another program" : strerror(errno));
	else if (!claim(fd, problem))
		close(fd);
	else if (!prepare(fd, settings, problem))
		serial_port_close(fd);
	else
		return fd;
	problem_set(problem, "%s: %s", path, problem->text);
	return -1;
}

void serial_port_close(int fd)
{
	tcflush(fd, TCOFLUSH);
	ioctl(fd, TIOCNXCL);
	close_at_once(fd);
}
