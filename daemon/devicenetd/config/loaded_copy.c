#include "devicenetd/config/loaded_copy.h"

#include "common/file/runtime_path.h"
#include "common/message/log.h"
#include "common/time/clock.h"
#include "devicenetd/config/text.h"
#include "devicenetd/work.h"

#include <errno.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define NAME "loaded.conf"
#define WAIT_LIMIT_US 5000000
#define RETRY_US 5000000

/* What the thread works on. It has its own texts, since it may outlive the configuration. */
struct copying {
	pthread_mutex_t renaming;
	bool is_cancelled; /* under `renaming` */
	int error;         /* the first */
	const char *failed_name;
	size_t count;
	struct copied_file {
		char *name, *text;
	} files[2 * CONFIG_MAX_NODES + 1];
};

static void warn(const char *name, const char *cause)
{
	char path[PATH_MAX];

	if (runtime_path(name, path))
		log_warning("cannot write %s: %s; "
		            "after a crash, --stop-starters may not know the starters",
		            path, cause);
}

static bool add_file(struct copying *copying, const char *name, const char *suffix,
                     const char *text)
{
	struct copied_file *file = &copying->files[copying->count];

	if (!text)
		return true;
	if (asprintf(&file->name, "%s%s", name, suffix) < 0)
		return false;
	copying->count++;
	file->text = strdup(text);
	return file->text != NULL;
}

static void free_copying(void *data)
{
	struct copying *copying = data;

	for (size_t i = 0; i < copying->count; i++) {
		free(copying->files[i].name);
		free(copying->files[i].text);
	}
	pthread_mutex_destroy(&copying->renaming);
	free(copying);
}

/* The configuration comes last, so that it never names a file that is not there yet. */
static struct copying *list_files(const struct config *config)
{
	struct copying *copying = calloc(1, sizeof(*copying));
	bool has_all = true;

	if (!copying)
		return NULL;
	pthread_mutex_init(&copying->renaming, NULL);
	for (size_t i = 0; has_all && i < config->node_count; i++) {
		const struct node_config *node = &config->nodes[i];

		if (i > 0 && node->element == config->nodes[i - 1].element)
			continue; /* the text of a range names its first node's files */
		has_all = add_file(copying, node->name, CONFIG_MAP_SUFFIX, node->modbus.map_text) &&
		          add_file(copying, node->name, CONFIG_CUSTOM_FILE_SUFFIX,
		                   config_description_text(node));
	}
	if (has_all && add_file(copying, NAME, "", config->text))
		return copying;
	free_copying(copying);
	return NULL;
}

static bool write_text(const char *path, const char *text)
{
	FILE *out = fopen(path, "we");
	const bool written = out && fputs(text, out) >= 0;

	return out && fclose(out) == 0 && written;
}

/* Returns an errno value. */
static int write_file(struct copying *copying, const struct copied_file *file)
{
	char draft[PATH_MAX];
	char path[PATH_MAX];
	int error;

	if (!runtime_path(file->name, path) || !runtime_path("loaded.new", draft))
		return 0;
	if (!write_text(draft, file->text))
		return errno;
	pthread_mutex_lock(&copying->renaming);
	error = copying->is_cancelled || rename(draft, path) == 0 ? 0 : errno;
	pthread_mutex_unlock(&copying->renaming);
	return error;
}

static void write_files(void *data)
{
	struct copying *copying = data;

	for (size_t i = 0; i < copying->count; i++) {
		const int error = write_file(copying, &copying->files[i]);

		if (error && !copying->error) {
			copying->error = error;
			copying->failed_name = copying->files[i].name;
		}
	}
}

/* A copy that has failed is tried again until it works. Each cause is logged once. */
static void conclude(struct loaded_copy *copy, const char *name, int error)
{
	if (error && error != copy->error)
		warn(name, strerror(error));
	else if (!error && copy->error)
		log_info("the copy of the configuration is up to date again");
	copy->error = error;
	timer_set(&copy->retry, error ? clock_now_us() + RETRY_US : TIMER_NEVER);
}

static void begin_writing(void *context, uint64_t now_us);

static void files_written(void *context, void *data)
{
	const struct copying *copying = data;
	struct loaded_copy *copy = context;

	copy->work = NULL;
	conclude(copy, copying->failed_name, copying->error);
	if (copy->is_stale)
		begin_writing(copy, 0);
}

static void begin_writing(void *context, uint64_t now_us)
{
	static const struct work_ops ops = { write_files, files_written, free_copying };
	struct loaded_copy *copy = context;

	(void)now_us;
	copy->is_stale = copy->work != NULL;
	if (copy->is_stale)
		return;
	copy->copying = list_files(copy->config);
	if (copy->copying)
		copy->work = work_start(copy->loop, &ops, copy->copying, copy);
	if (!copy->work)
		conclude(copy, NAME, errno);
}

bool loaded_copy_open(struct loaded_copy *copy, sd_event *loop, struct config *config)
{
	struct copying *copying;

	copy->loop = loop;
	copy->config = config_hold(config);
	if (!timer_init(&copy->retry, loop, begin_writing, copy))
		return false;
	copying = list_files(config);
	if (!copying)
		return false;
	write_files(copying);
	conclude(copy, copying->failed_name, copying->error);
	free_copying(copying);
	return true;
}

bool loaded_copy_update(struct loaded_copy *copy, struct config *config, uint64_t now_us)
{
	char path[PATH_MAX];

	if (!runtime_path(NAME, path))
		return true;
	if (!copy->give_up_us) {
		copy->give_up_us = now_us + WAIT_LIMIT_US;
		config_free(copy->config);
		copy->config = config_hold(config);
		begin_writing(copy, now_us);
	}
	if (copy->work && now_us < copy->give_up_us)
		return false;
	if (copy->work)
		warn(NAME, "the file system is too slow");
	copy->give_up_us = 0;
	return true;
}

void loaded_copy_close(struct loaded_copy *copy)
{
	if (copy->work) {
		pthread_mutex_lock(&copy->copying->renaming);
		copy->copying->is_cancelled = true;
		pthread_mutex_unlock(&copy->copying->renaming);
		work_abandon(copy->work);
	}
	timer_close(&copy->retry);
	config_free(copy->config);
	*copy = (struct loaded_copy){ 0 };
}

void loaded_copy_remove(struct loaded_copy *copy)
{
	char path[PATH_MAX];

	loaded_copy_close(copy);
	if (runtime_path(NAME, path))
		unlink(path);
}

bool loaded_copy_find(char path[PATH_MAX])
{
	return runtime_path(NAME, path) && access(path, F_OK) == 0;
}
