#include "devicenetd/listener.h"

#include "common/device/can_socket.h"
#include "common/message/problem.h"
#include "common/time/clock.h"

#include <errno.h>
#include <string.h>
#include <unistd.h>

#define BACKLOG 64
#define ACCEPT_PERIOD_US 100000
#define ACCEPTS_PER_PERIOD 100

static int new_socket(void)
{
	return socket(AF_UNIX, SOCK_SEQPACKET | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
}

static void end_period(void *context, uint64_t now_us)
{
	struct listener *listener = context;

	(void)now_us;
	listener->accepts = 0;
	sd_event_source_set_enabled(listener->source, SD_EVENT_ON);
}

/* Without this limit the loop would spin when accept() runs out of descriptors. */
static void count_accept(struct listener *listener)
{
	timer_set_if_earlier(&listener->period, clock_now_us() + ACCEPT_PERIOD_US);
	if (++listener->accepts == ACCEPTS_PER_PERIOD)
		sd_event_source_set_enabled(listener->source, SD_EVENT_OFF);
}

static int on_connection(sd_event_source *source, int listener_fd, uint32_t events, void *context)
{
	const int fd = accept4(listener_fd, NULL, NULL, SOCK_NONBLOCK | SOCK_CLOEXEC);
	struct listener *listener = context;

	(void)source;
	(void)events;
	count_accept(listener);
	if (fd >= 0)
		listener->accepted(listener->context, fd);
	return 0;
}

static bool clear_path(const struct sockaddr_un *address, struct problem *problem)
{
	struct stat file;

	if (lstat(address->sun_path, &file) < 0)
		return true;
	if (!S_ISSOCK(file.st_mode))
		return problem_set(problem, "this file exists and is not a socket");

	int fd = new_socket();
	bool stale = fd >= 0 &&
	             connect(fd, (const struct sockaddr *)address, sizeof(*address)) < 0 &&
	             errno == ECONNREFUSED;

	if (fd >= 0)
		close(fd);
	if (!stale)
		return problem_set(problem, "another program is using this socket");
	return unlink(address->sun_path) == 0 ||
	       problem_set(problem, "cannot remove the old socket: %s", strerror(errno));
}

/* The mode is set before listen(), so no client can connect while it is still too open. */
static bool bind_and_listen(struct listener *listener, int fd)
{
	const char *path = listener->address.sun_path;

	return bind(fd, (struct sockaddr *)&listener->address, sizeof(listener->address)) == 0 &&
	       lstat(path, &listener->file) == 0 &&
	       (!listener->mode || chmod(path, listener->mode) == 0) && listen(fd, BACKLOG) == 0;
}

static bool start_listening(struct listener *listener, sd_event *loop, struct problem *problem)
{
	const int fd = new_socket();
	const int result = fd >= 0 && bind_and_listen(listener, fd)
	                           ? sd_event_add_io(loop, &listener->source, fd, EPOLLIN,
	                                             on_connection, listener)
	                           : -errno;

	if (result < 0) {
		if (fd >= 0)
			close(fd);
		return problem_set(problem, "cannot listen: %s", strerror(-result));
	}
	sd_event_source_set_io_fd_own(listener->source, true);
	listener->accepts = 0;
	return timer_init(&listener->period, loop, end_period, listener) ||
	       problem_set(problem, "out of memory");
}

bool listener_open(struct listener *listener, sd_event *loop, const char *label, const char *path,
                   struct problem *problem)
{
	if (!can_socket_unix_address(path, &listener->address, problem))
		return problem_set(problem, "%s%s: a socket's path must be 1 to %zu bytes long",
		                   label, path, sizeof(listener->address.sun_path) - 1);
	return (clear_path(&listener->address, problem) &&
	        start_listening(listener, loop, problem)) ||
	       problem_set(problem, "%s%s: %s", label, path, problem->text);
}

void listener_close(struct listener *listener)
{
	struct stat file;

	if (lstat(listener->address.sun_path, &file) == 0 && file.st_ino == listener->file.st_ino &&
	    file.st_dev == listener->file.st_dev)
		unlink(listener->address.sun_path);
	timer_close(&listener->period);
	listener->source = sd_event_source_disable_unref(listener->source);
}
