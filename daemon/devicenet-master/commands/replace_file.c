#include "devicenet-master/commands/replace_file.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static bool write_and_close(int fd, const char *text, bool sync)
{
	const bool written = fd >= 0 && dprintf(fd, "%s", text) >= 0 && (!sync || fsync(fd) == 0);

	return fd >= 0 && close(fd) == 0 && written;
}

static mode_t usual_mode(void)
{
	const mode_t mask = umask(0);

	umask(mask);
	return 0666 & ~mask;
}

static bool write_beside(const char *path, const char *text, mode_t mode)
{
	char temporary[PATH_MAX + sizeof(".XXXXXX")];
	int fd, error;

	snprintf(temporary, sizeof(temporary), "%s.XXXXXX", path);
	fd = mkstemp(temporary);
	if (fd < 0)
		return false;
	if (write_and_close(fd, text, true) && chmod(temporary, mode) == 0 &&
	    rename(temporary, path) == 0)
		return true;
	error = errno;
	unlink(temporary);
	errno = error;
	return false;
}

bool replace_file(const char *path, const char *text, struct problem *problem)
{
	char target[PATH_MAX];
	struct stat old;
	bool written;

	if (stat(path, &old) != 0)
		written = write_beside(path, text, usual_mode());
	else if (!S_ISREG(old.st_mode))
		written = write_and_close(open(path, O_WRONLY | O_CLOEXEC), text, false);
	else
		written = access(path, W_OK) == 0 && realpath(path, target) &&
		          write_beside(target, text, old.st_mode & 0777);
	return written || problem_set(problem, "cannot write %s: %s", path, strerror(errno));
}
