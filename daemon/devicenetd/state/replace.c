#include "devicenetd/state/replace.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <sys/stat.h>
#include <unistd.h>

int replace_open_directory(const char *path)
{
	if (mkdir(path, 0750) < 0 && errno != EEXIST)
		return -1;
	return open(path, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
}

ssize_t replace_read(int directory, const char *name, char *text, size_t capacity)
{
	const int fd = openat(directory, name, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
	ssize_t length;
	int error;

	if (fd < 0)
		return -1;
	length = read(fd, text, capacity);
	error = errno;
	close(fd);
	errno = error;
	return length;
}

int replace_file(int directory, const char *name, const char *text, size_t length)
{
	char draft[NAME_MAX + 1];
	int error = 0;
	int fd;

	snprintf(draft, sizeof(draft), "%s.new", name);
	fd = openat(directory, draft, O_WRONLY | O_CREAT | O_TRUNC | O_NOFOLLOW | O_CLOEXEC, 0640);
	if (fd < 0)
		return errno;
	errno = ENOSPC; /* the meaning of a short write */
	if (write(fd, text, length) != (ssize_t)length || fsync(fd) < 0 ||
	    renameat(directory, draft, directory, name) < 0 || fsync(directory) < 0) {
		error = errno;
		unlinkat(directory, draft, 0);
	}
	close(fd);
	return error;
}

int replace_with_nothing(int directory, const char *name)
{
	/* Check first: on a read-only disk, removing fails even if the file does not exist. */
	if (faccessat(directory, name, F_OK, AT_SYMLINK_NOFOLLOW) < 0 && errno == ENOENT)
		return 0;
	return unlinkat(directory, name, 0) == 0 && fsync(directory) == 0 ? 0 : errno;
}
