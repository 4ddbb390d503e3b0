#include <errno.h>
#include <linux/can/error.h>
#include <poll.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/signalfd.h>
#include <unistd.h>

#include "common/message/problem.h"
#include "common/time/clock.h"
#include "devicenet-master/client/port.h"

#define LONGEST_WAIT_US 60000000
#define CONNECT_PAUSE_MS 10

static uint64_t port_now_us(struct master_port *port)
{
	(void)port;
	return clock_now_us();
}

static enum can_sent port_send(struct master_port *port, const struct dn_frame *frame)
{
	return can_socket_send(((struct socket_port *)port)->bus_fd, frame);
}

static struct timespec time_until(uint64_t deadline_us)
{
	const uint64_t now_us = clock_now_us();
	uint64_t wait_us = deadline_us > now_us ? deadline_us - now_us : 0;

	if (wait_us > LONGEST_WAIT_US)
		wait_us = LONGEST_WAIT_US;
	return (struct timespec){ (time_t)(wait_us / 1000000), (long)(wait_us % 1000000 * 1000) };
}

static enum can_received port_receive(struct master_port *port, struct dn_frame *frame,
                                      uint64_t deadline_us)
{
	const struct socket_port *self = (struct socket_port *)port;
	const struct timespec timeout = time_until(deadline_us);
	struct pollfd fds[] = {
		{ .fd = self->bus_fd, .events = POLLIN },
		{ .fd = self->signal_fd, .events = POLLIN },
		{ .fd = STDOUT_FILENO }, /* a pipe without a reader reports an error */
	};

	ppoll(fds, port->interruption ? 1 : 3, &timeout, NULL);
	if (!port->interruption && (fds[2].revents || ferror(stdout)))
		port->interruption = "cannot write to standard output";
	else if (fds[1].revents)
		port->interruption = "interrupted";
	return fds[0].revents ? can_socket_receive(self->bus_fd, frame, NULL)
	                      : CAN_RECEIVED_NOTHING;
}

static int take_signals(void)
{
	struct sigaction hangup;
	sigset_t signals;

	signal(SIGPIPE, SIG_IGN);
	sigemptyset(&signals);
	sigaddset(&signals, SIGINT);
	sigaddset(&signals, SIGTERM);
	if (sigaction(SIGHUP, NULL, &hangup) == 0 && hangup.sa_handler != SIG_IGN)
		sigaddset(&signals, SIGHUP);
	sigprocmask(SIG_BLOCK, &signals, NULL);
	return signalfd(-1, &signals, SFD_CLOEXEC);
}

static int open_bus(const char *interface, uint64_t deadline_us, struct problem *problem)
{
	const struct can_socket_options options = {
		.errors = CAN_ERR_BUSOFF | CAN_ERR_CRTL | CAN_ERR_RESTARTED,
	};

	for (;;) {
		const int fd = can_socket_open(interface, &options, problem);

		if (fd >= 0 || !can_socket_unix_path(interface) || clock_now_us() >= deadline_us)
			return fd;
		poll(NULL, 0, CONNECT_PAUSE_MS);
	}
}

bool socket_port_open(struct socket_port *port, const char *interface, uint64_t patience_us,
                      struct problem *problem)
{
	port->port = (struct master_port){ port_now_us, port_send, port_receive, NULL };
	port->bus_fd = open_bus(interface, clock_now_us() + patience_us, problem);
	if (port->bus_fd < 0)
		return false;
	port->signal_fd = take_signals();
	if (port->signal_fd >= 0)
		return true;
	problem_set(problem, "cannot watch for signals: %s", strerror(errno));
	close(port->bus_fd);
	return false;
}

void socket_port_close(struct socket_port *port)
{
	close(port->signal_fd);
	close(port->bus_fd);
}
