#include "devicenet-sim/pty.h"

#include "common/message/problem.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/inotify.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <termios.h>
#include <unistd.h>

#define PTY_DIRECTORY "/dev/pts/"

static bool link_starts_with(const char *link, const char *start, size_t size)
{
	char target[sizeof(((struct sim_pty *)NULL)->path)] = "";

	return readlink(link, target, sizeof(target) - 1) > 0 && memcmp(target, start, size) == 0;
}

/* Numbers are reused, so a leftover link may lead to a pty that is younger than the link. */
static bool is_leftover(const struct sim_pty *pty, const char *link)
{
	struct stat own, target;

	if (!link_starts_with(link, PTY_DIRECTORY, strlen(PTY_DIRECTORY)) || lstat(link, &own) < 0)
		return false;
	if (stat(link, &target) < 0 || link_starts_with(link, pty->path, strlen(pty->path) + 1))
		return true;
	if (target.st_ctim.tv_sec != own.st_ctim.tv_sec)
		return target.st_ctim.tv_sec > own.st_ctim.tv_sec;
	return target.st_ctim.tv_nsec > own.st_ctim.tv_nsec;
}

static bool open_slave(struct sim_pty *pty, int master)
{
	struct termios settings;

	if (grantpt(master) < 0 || unlockpt(master) < 0 ||
	    ptsname_r(master, pty->path, sizeof(pty->path)) != 0)
		return false;
	pty->slave = open(pty->path, O_RDWR | O_NOCTTY | O_CLOEXEC);
	if (pty->slave < 0 || tcgetattr(pty->slave, &settings) < 0)
		return false;
	cfmakeraw(&settings);
	if (tcsetattr(pty->slave, TCSANOW, &settings) < 0)
		return false;
	pty->visits = inotify_init1(IN_NONBLOCK | IN_CLOEXEC);
	return pty->visits >= 0 &&
	       inotify_add_watch(pty->visits, pty->path, IN_OPEN | IN_CLOSE_WRITE) >= 0;
}

static bool make_link(struct sim_pty *pty, const char *link, struct problem *problem)
{
	if (is_leftover(pty, link))
		unlink(link);
	if (symlink(pty->path, link) < 0)
		return problem_set(problem, "cannot make the link %s: %s", link, strerror(errno));
	pty->link = link;
	return true;
}

int sim_pty_open(struct sim_pty *pty, const char *link, struct problem *problem)
{
	const int master = posix_openpt(O_RDWR | O_NOCTTY | O_NONBLOCK | O_CLOEXEC);

	*pty = (struct sim_pty){ .slave = -1, .visits = -1 };
	if (master < 0 || !open_slave(pty, master))
		problem_set(problem, "cannot make a pty: %s", strerror(errno));
	else if (make_link(pty, link, problem))
		return master;
	sim_pty_close(pty);
	if (master >= 0)
		close(master);
	return -1;
}

void sim_pty_close(struct sim_pty *pty)
{
	if (pty->link && link_starts_with(pty->link, pty->path, strlen(pty->path) + 1))
		unlink(pty->link);
	if (pty->visits >= 0)
		close(pty->visits);
	if (pty->slave >= 0)
		close(pty->slave);
}

void sim_pty_tidy(struct sim_pty *pty)
{
	struct inotify_event event;
	bool last_closed = false;

	while (read(pty->visits, &event, sizeof(event)) == sizeof(event))
		last_closed = event.mask & IN_CLOSE_WRITE;
	/*
	 * Closing a real port drops unread bytes and the exclusive lock. We hold the pty open, so
	 * we must drop them ourselves.
	 */
	tcflush(pty->slave, TCIFLUSH);
	if (last_closed)
		ioctl(pty->slave, TIOCNXCL);
}
