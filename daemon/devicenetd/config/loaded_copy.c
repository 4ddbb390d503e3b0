#include "devicenetd/config/loaded_copy.h"

#include "common/file/runtime_path.h"
#include "common/message/log.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#define NAME "loaded.conf"

static bool write_text(const char *path, const char *text)
{
	FILE *out = fopen(path, "we");
	const bool written = out && fputs(text, out) >= 0;

	return out && fclose(out) == 0 && written;
}

static void save(const char *name, const char *text)
{
	char draft[PATH_MAX];
	char path[PATH_MAX];

	if (!runtime_path(name, path) || !runtime_path("loaded.new", draft))
		return;
	if (!write_text(draft, text) || rename(draft, path) < 0)
		log_warning("cannot write %s: %s; "
		            "after a crash, --stop-starters may not know the starters",
		            path, strerror(errno));
}

static void save_file_of(const struct node_config *node, const char *suffix, const char *text)
{
	char name[NAME_MAX];

	snprintf(name, sizeof(name), "%s%s", node->name, suffix);
	if (text)
		save(name, text);
}

void loaded_copy_save_files(const struct node_config *node)
{
	save_file_of(node, CONFIG_MAP_SUFFIX, node->modbus.map_text);
	save_file_of(node, CONFIG_CUSTOM_FILE_SUFFIX, node->custom_file_text);
}

void loaded_copy_save(const struct config *config)
{
	save(NAME, config->text);
}

void loaded_copy_remove(void)
{
	char path[PATH_MAX];

	if (runtime_path(NAME, path))
		unlink(path);
}

bool loaded_copy_find(char path[PATH_MAX])
{
	return runtime_path(NAME, path) && access(path, F_OK) == 0;
}
