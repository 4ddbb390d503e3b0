#include "devicenetd/indication/journal.h"

#include <errno.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/un.h>
#include <syslog.h>
#include <unistd.h>

/* For the lines of 63 nodes that lose their master together. The kernel may give less. */
#define BUFFER_BYTES (1024 * 1024)

/* The variable is inherited by processes whose stderr has been redirected, so it must match. */
static bool stderr_is_journal(void)
{
	const char *stream = getenv("JOURNAL_STREAM");
	struct stat file;
	char own[48];

	if (!stream || fstat(STDERR_FILENO, &file) < 0)
		return false;
	snprintf(own, sizeof(own), "%ju:%ju", (uintmax_t)file.st_dev, (uintmax_t)file.st_ino);
	return strcmp(stream, own) == 0;
}

int journal_open(void)
{
	const int fd = stderr_is_journal()
	                       ? socket(AF_UNIX, SOCK_DGRAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0)
	                       : -1;

	if (fd >= 0)
		setsockopt(fd, SOL_SOCKET, SO_SNDBUF, &(int){ BUFFER_BYTES }, sizeof(int));
	return fd;
}

void journal_close(int journal)
{
	if (journal >= 0)
		close(journal);
}

bool journal_send(int journal, const struct log_entry *line, const char *event, const char *node)
{
	static const struct sockaddr_un address = { AF_UNIX, "/run/systemd/journal/socket" };
	static const int priorities[] = {
		[LOG_LEVEL_ERROR] = LOG_ERR,
		[LOG_LEVEL_WARNING] = LOG_WARNING,
		[LOG_LEVEL_INFO] = LOG_INFO,
		[LOG_LEVEL_QUOTE] = LOG_ERR,
	};
	char message[LOG_LONGEST_MESSAGE];
	char entry[LOG_LONGEST_MESSAGE + 512];
	/* Escaped, the text has no line end, and so cannot pose as a field. */
	const int size =
		snprintf(entry, sizeof(entry),
	                 "MESSAGE=%s\nPRIORITY=%d\nSYSLOG_IDENTIFIER=%.64s\n"
	                 "DEVICENET_EVENT=%.64s\n%s%.64s%s",
	                 log_escape(message, sizeof(message), line->text, strlen(line->text)),
	                 priorities[line->level], program_invocation_short_name, event,
	                 node[0] ? "DEVICENET_NODE=" : "", node, node[0] ? "\n" : "");

	return sendto(journal, entry, (size_t)size, MSG_NOSIGNAL, (const struct sockaddr *)&address,
	              sizeof(address)) == size;
}
