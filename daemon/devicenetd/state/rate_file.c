#include "devicenetd/state/rate_file.h"

#include "common/message/log.h"
#include "devicenetd/state/replace.h"
#include "devicenetd/work.h"

#include <errno.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define NAME "bit-rate"

static const char *const texts[] = {
	[DN_BAUD_125K] = "125000\n",
	[DN_BAUD_250K] = "250000\n",
	[DN_BAUD_500K] = "500000\n",
};

struct writing {
	char directory[PATH_MAX];
	const char *text;
	int error;
};

enum dn_baud rate_file_open(struct rate_file *file, sd_event *loop, const char *directory)
{
	const int fd = replace_open_directory(directory);
	char text[sizeof("125000\n") + 1] = "";

	*file = (struct rate_file){ .loop = loop, .directory = directory };
	if (fd >= 0) {
		replace_read(fd, NAME, text, sizeof(text) - 1);
		close(fd);
	}
	for (enum dn_baud baud = DN_BAUD_125K; baud <= DN_BAUD_500K; baud++)
		if (strcmp(text, texts[baud]) == 0)
			file->kept = file->wanted = baud;
	return file->kept;
}

static void write_file(void *data)
{
	struct writing *writing = data;
	const int fd = replace_open_directory(writing->directory);

	writing->error =
		fd < 0 ? errno : replace_file(fd, NAME, writing->text, strlen(writing->text));
	if (fd >= 0)
		close(fd);
}

static void warn(const struct rate_file *file, int error)
{
	log_event(LOG_LEVEL_WARNING, "state_file",
	          "cannot write %s/" NAME ": %s; the next start may search longer for the bit rate",
	          file->directory, strerror(error));
}

static void end_writing(void *context, void *data)
{
	const struct writing *writing = data;
	struct rate_file *file = context;

	file->work = NULL;
	if (writing->error)
		warn(file, writing->error);
	rate_file_save(file, file->wanted);
}

void rate_file_save(struct rate_file *file, enum dn_baud baud)
{
	static const struct work_ops ops = { write_file, end_writing, free };
	struct writing *writing;

	file->wanted = baud;
	if (file->work || baud == file->kept)
		return;
	file->kept = baud;
	writing = malloc(sizeof(*writing));
	if (writing) {
		snprintf(writing->directory, sizeof(writing->directory), "%s", file->directory);
		writing->text = texts[baud];
		file->work = work_start(file->loop, &ops, writing, file);
	}
	if (!file->work)
		warn(file, errno);
}

void rate_file_close(struct rate_file *file)
{
	work_abandon(file->work);
	file->work = NULL;
}
