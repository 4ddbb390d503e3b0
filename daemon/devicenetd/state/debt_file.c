#include "devicenetd/state/debt_file.h"

#include "common/file/runtime_path.h"
#include "common/message/log.h"
#include "common/time/clock.h"
#include "devicenetd/state/debt_format.h"
#include "devicenetd/state/replace.h"
#include "devicenetd/work.h"

#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define RETRY_US 5000000

/* What the thread works on. */
struct writing {
	char path[PATH_MAX];
	int failure;
	size_t length; /* 0 to remove the file */
	char text[];
};

static void find(enum gateway_book book, const char *state_directory, char path[PATH_MAX])
{
	if (book == GATEWAY_DEBTS
	            ? snprintf(path, PATH_MAX, "%s/debts", state_directory) >= PATH_MAX
	            : !runtime_path("hints", path))
		path[0] = '\0';
}

static bool means_absent(int error)
{
	return error == ENOENT || error == ENOTDIR;
}

bool debt_file_any_exists(const char *state_directory)
{
	char path[PATH_MAX];

	for (enum gateway_book book = GATEWAY_DEBTS; book <= GATEWAY_HINTS; book++) {
		find(book, state_directory, path);
		if (access(path, F_OK) == 0 || !means_absent(errno))
			return true;
	}
	return false;
}

/* Returns an errno value, which is EBADMSG for a text that makes no sense. */
static int read_list(const char *path, struct debt_list *list)
{
	char *text = malloc(DEBT_TEXT_SIZE);
	const ssize_t length = text ? replace_read(AT_FDCWD, path, text, DEBT_TEXT_SIZE) : -1;
	int error = length < 0 ? errno : 0;

	if (length >= 0 && !debt_parse(text, (size_t)length, list))
		error = EBADMSG;
	free(text);
	return error;
}

const struct debt_list *debt_file_load(struct debt_file *file)
{
	const int error = read_list(file->path, &file->list);

	file->may_exist = !means_absent(error);
	file->list.is_lost = error && file->may_exist && file->book == GATEWAY_DEBTS;
	if (file->list.is_lost)
		log_event(LOG_LEVEL_ERROR, "debt_file",
		          "cannot read %s: %s; it may have listed any starter, so each gets a stop",
		          file->path,
		          error == EBADMSG ? "it is damaged, or of a later release"
		                           : strerror(error));
	return &file->list;
}

static void write_file(void *data)
{
	struct writing *writing = data;
	const char *name = strrchr(writing->path, '/') + 1;
	char parent[PATH_MAX];
	int directory;

	directory = replace_open_directory(dirname(memcpy(parent, writing->path, PATH_MAX)));
	if (directory < 0) {
		writing->failure = writing->length == 0 && means_absent(errno) ? 0 : errno;
		return;
	}
	writing->failure = writing->length
	                           ? replace_file(directory, name, writing->text, writing->length)
	                           : replace_with_nothing(directory, name);
	close(directory);
}

static void conclude_write(struct debt_file *file, int failure)
{
	if (failure && failure != file->failure)
		log_event(LOG_LEVEL_ERROR, "debt_file", "cannot %s %s: %s; %s",
		          file->list.count ? "write" : "remove", file->path, strerror(failure),
		          file->list.count ? "what the starters are owed may be lost at an exit"
		                           : "what it lists will be sent again at the next start");
	else if (!failure && file->failure)
		log_event(LOG_LEVEL_INFO, "debt_file", "%s is up to date again", file->path);
	file->failure = failure;
	timer_set(&file->retry, failure ? clock_now_us() + RETRY_US : TIMER_NEVER);
}

static void file_written(void *context, void *data)
{
	const struct writing *writing = data;
	struct debt_file *file = context;

	file->work = NULL;
	file->may_exist = writing->length || writing->failure;
	conclude_write(file, writing->failure);
	if (file->is_stale)
		debt_file_save(file);
	file->saved(file->context);
}

void debt_file_save(struct debt_file *file)
{
	static const struct work_ops ops = { write_file, file_written, free };
	struct writing *writing;

	file->is_stale = file->work != NULL;
	if (file->is_stale)
		return;
	gateway_debts(file->gateway, file->book, &file->list);
	if (!file->path[0] || (file->list.count == 0 && !file->may_exist))
		return;
	writing = malloc(sizeof(*writing) + DEBT_TEXT_SIZE);
	if (writing) {
		memcpy(writing->path, file->path, sizeof(writing->path));
		writing->length = file->list.count ? debt_format(&file->list, writing->text) : 0;
		file->work = work_start(file->loop, &ops, writing, file);
	}
	if (!file->work)
		conclude_write(file, errno);
}

static void retry(void *context, uint64_t now_us)
{
	(void)now_us;
	debt_file_save(context);
}

bool debt_file_open(struct debt_file *file, sd_event *loop, const char *state_directory)
{
	file->loop = loop;
	find(file->book, state_directory, file->path);
	return timer_init(&file->retry, loop, retry, file);
}

void debt_file_close(struct debt_file *file)
{
	work_abandon(file->work);
	timer_close(&file->retry);
}

bool debt_file_conclude(struct debt_file *file)
{
	const bool is_noted = file->path[0] && !file->work && !file->failure;

	gateway_debts(file->gateway, file->book, &file->list);
	if (file->list.count == 0)
		return true;
	log_event(LOG_LEVEL_ERROR, "in_debt", "%zu %s still owed a command; that %s in %s, %s",
	          file->list.count, file->list.count == 1 ? "starter is" : "starters are",
	          is_noted ? "is recorded" : "could not be recorded", file->path,
	          is_noted ? "for --stop-starters and the next daemon"
	                   : "so check the starters by hand");
	return false;
}
