#include "devicenetd/state/file.h"

#include "common/file/crc32.h"
#include "common/message/log.h"
#include "common/message/problem.h"
#include "devicenetd/state/format.h"
#include "devicenetd/state/replace.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/file.h>
#include <sys/prctl.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

/* The child that writes for a killed daemon keeps the lock until its disk write has ended. */
#define LOCK_ATTEMPTS 100
#define LOCK_PAUSE_US 20000

#define MAX_DESCRIPTORS 4096
#define MAX_DAMAGED_COPIES 1000
#define MAX_FILE_SIZE 65536 /* leaves room to recognise a later format */

/* Why a save has failed is an errno value, a signal's number negated, or one of these. */
enum {
	DIRECTORY_IS_TAKEN = 254,
	FILE_IS_UNKNOWN,
};

struct file_name {
	char text[NAME_MAX + 1];
};

static struct file_name name_of(const struct state_file *file, const char *suffix)
{
	struct file_name name;

	snprintf(name.text, sizeof(name.text), "%s.state%s", file->name, suffix);
	return name;
}

bool state_directory_open(struct state_directory *directory, const char *path,
                          struct problem *problem)
{
	snprintf(directory->path, sizeof(directory->path), "%s", path);
	directory->lock = replace_open_directory(path);
	if (directory->lock < 0) {
		log_warning(
			"state_directory %s: %s; settings that the network wants stored will be "
			"refused until it can be used",
			path, strerror(errno));
		return true;
	}
	for (int attempt = 0; attempt < LOCK_ATTEMPTS; attempt++) {
		if (flock(directory->lock, LOCK_EX | LOCK_NB) == 0 || errno != EWOULDBLOCK)
			return true;
		usleep(LOCK_PAUSE_US);
	}
	return problem_set(problem, "state_directory %s is in use by another devicenetd", path);
}

void state_directory_close(struct state_directory *directory)
{
	if (directory->lock >= 0)
		close(directory->lock);
	directory->lock = -1;
}

static bool move_aside(const struct state_file *file, int directory, struct file_name *aside)
{
	unsigned copy = 0;
	char suffix[32];

	do {
		snprintf(suffix, sizeof(suffix), ".damaged.%u", ++copy);
		*aside = name_of(file, suffix);
	} while (faccessat(directory, aside->text, F_OK, 0) == 0 && copy < MAX_DAMAGED_COPIES);
	return renameat(directory, name_of(file, "").text, directory, aside->text) == 0;
}

static void set_aside(struct state_file *file)
{
	struct file_name aside;

	file->is_in_the_way = !move_aside(file, file->directory->lock, &aside);
	log_event(LOG_LEVEL_ERROR, "state_file",
	          "%s: %s/%s is damaged, and %s %s; the node starts without its stored settings",
	          file->node_name, file->directory->path, name_of(file, "").text,
	          file->is_in_the_way ? "cannot be moved aside yet:" : "has been kept as",
	          file->is_in_the_way ? strerror(errno) : aside.text);
}

static bool load(struct state_file *file, struct cip_image *image, struct problem *problem)
{
	const struct state_directory *directory = file->directory;
	const struct file_name name = name_of(file, "");
	char text[MAX_FILE_SIZE];
	enum state_verdict verdict;
	ssize_t length;

	image->size = 0;
	if (directory->lock < 0)
		return true;
	length = replace_read(directory->lock, name.text, text, sizeof(text));
	if (length < 0)
		return errno == ENOENT || problem_set(problem, "%s/%s: %s", directory->path,
		                                      name.text, strerror(errno));
	verdict = state_parse(text, (size_t)length, image);
	file->was_damaged = verdict == STATE_DAMAGED;
	return verdict != STATE_TOO_NEW ||
	       problem_set(
		       problem,
		       "%s/%s was written by a later release: this one reads format %d. Upgrade, "
		       "or move the file away",
		       directory->path, name.text, STATE_FORMAT_VERSION);
}

bool state_file_load(struct state_file *file, struct cip_image *image, struct problem *problem)
{
	if (!load(file, image, problem))
		return false;
	file->kept_crc = crc32_update(0, image->bytes, image->size);
	if (file->was_damaged)
		set_aside(file);
	return true;
}

bool state_file_peek(const char *directory, const char *name, struct cip_image *image,
                     struct problem *problem)
{
	struct state_directory unlocked = { .lock = open(directory,
		                                         O_PATH | O_DIRECTORY | O_CLOEXEC) };
	struct state_file file = { .directory = &unlocked, .name = name };
	bool is_usable;

	snprintf(unlocked.path, sizeof(unlocked.path), "%s", directory);
	is_usable = load(&file, image, problem);
	state_directory_close(&unlocked);
	return is_usable;
}

static bool is_same_file(int a, int b)
{
	struct stat first, second;

	return fstat(a, &first) == 0 && fstat(b, &second) == 0 && first.st_dev == second.st_dev &&
	       first.st_ino == second.st_ino;
}

/*
 * The functions from here to run_writer() run in the child, which leaves its descriptors to exit().
 * They return 0, or why the save has failed.
 */

/* A directory made or mounted since the start may hold settings that nobody loaded. */
static int make_way(const struct state_file *file, int directory)
{
	struct file_name name = name_of(file, "");
	char text[MAX_FILE_SIZE];
	struct cip_image image;
	ssize_t length;

	if (is_same_file(directory, file->directory->lock))
		return !file->is_in_the_way || move_aside(file, directory, &name) || errno == ENOENT
		               ? 0
		               : errno;
	/* Shared, since the other nodes' writers need it too. */
	if (flock(directory, LOCK_SH | LOCK_NB) < 0 && errno == EWOULDBLOCK)
		return DIRECTORY_IS_TAKEN;
	length = replace_read(directory, name.text, text, sizeof(text));
	if (length < 0)
		return errno == ENOENT ? 0 : errno;
	if (state_parse(text, (size_t)length, &image) != STATE_GOOD ||
	    crc32_update(0, image.bytes, image.size) != file->kept_crc)
		return FILE_IS_UNKNOWN;
	return 0;
}

/*
 * glibc names the call only from 2.34 on, and an older filter of system calls refuses it. The
 * lowest free descriptor is always used first, so the loop need not go on to a huge limit.
 */
static void close_between(unsigned first, unsigned last)
{
	if (syscall(__NR_close_range, first, last, 0) < 0)
		for (unsigned fd = first; fd <= last && fd < MAX_DESCRIPTORS; fd++)
			close((int)fd);
}

static int run_writer(const struct state_file *file, const uint8_t *image, size_t size)
{
	const int lock = file->directory->lock;
	char text[STATE_TEXT_SIZE];
	int directory, failure;

	/* A writer that outlived the daemon would keep its serial ports and sockets open. */
	prctl(PR_SET_PDEATHSIG, SIGKILL);
	if (lock > 0)
		close_between(0, (unsigned)lock - 1);
	close_between((unsigned)(lock + 1), ~0U);
	/* Open the directory again by its path, because the next start will look there. */
	directory = replace_open_directory(file->directory->path);
	failure = directory < 0 ? errno : make_way(file, directory);
	return failure ? failure
	               : replace_file(directory, name_of(file, "").text, text,
	                              state_format(image, size, text));
}

static const char *failure_in_words(int failure)
{
	if (failure == DIRECTORY_IS_TAKEN)
		return "the directory is in use by another devicenetd";
	if (failure == FILE_IS_UNKNOWN)
		return "it has appeared since the start; restart the daemon to load it";
	return failure < 0 ? strsignal(-failure) : strerror(failure);
}

/* Logs only a change, because a PLC may repeat a refused Set for ever. True on success. */
static bool conclude(struct state_file *file, int failure)
{
	if (failure && failure != file->failure)
		log_event(LOG_LEVEL_ERROR, "state_file", "%s: cannot save %s/%s: %s",
		          file->node_name, file->directory->path, name_of(file, "").text,
		          failure_in_words(failure));
	else if (!failure && file->failure)
		log_event(LOG_LEVEL_INFO, "state_file", "%s: settings can be saved again",
		          file->node_name);
	file->failure = failure;
	if (failure)
		return false;
	file->kept_crc = file->saving_crc;
	file->is_in_the_way = false;
	return true;
}

static int writer_ended(sd_event_source *source, const siginfo_t *info, void *context)
{
	struct state_file *file = context;
	const int failure = info->si_code == CLD_EXITED ? info->si_status : -info->si_status;

	file->writer = sd_event_source_unref(source);
	file->saved(file->context, conclude(file, failure));
	return 0;
}

bool state_file_save(struct state_file *file, sd_event *loop, const uint8_t *image, size_t size)
{
	pid_t pid;
	int result;

	file->saving_crc = crc32_update(0, image, size);
	pid = fork();
	if (pid == 0)
		_exit(run_writer(file, image, size));
	if (pid < 0)
		return conclude(file, errno);
	result = sd_event_add_child(loop, &file->writer, pid, WEXITED, writer_ended, file);
	if (result >= 0)
		return true;
	kill(pid, SIGKILL);
	waitpid(pid, NULL, 0);
	return conclude(file, -result);
}

void state_file_close(struct state_file *file)
{
	file->writer = sd_event_source_unref(file->writer);
}
