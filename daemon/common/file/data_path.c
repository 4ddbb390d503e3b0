#include "common/file/data_path.h"

#include <stdio.h>
#include <string.h>
#include <unistd.h>

static bool exists(const char *root, const char *folder, const char *name, char path[PATH_MAX])
{
	return snprintf(path, PATH_MAX, "%s%s/%s", root, folder, name) < PATH_MAX &&
	       access(path, F_OK) == 0;
}

/* Cuts the last part off `path`, and returns it. NULL if none is left. */
static const char *go_up(char *path)
{
	char *slash = strrchr(path, '/');

	if (!slash)
		return NULL;
	*slash = '\0';
	return slash + 1;
}

static bool find_near_program(const char *name, char path[PATH_MAX])
{
	char root[PATH_MAX] = "";

	if (readlink("/proc/self/exe", root, sizeof(root) - 1) < 0)
		return false;
	go_up(root);
	for (const char *folder; (folder = go_up(root));) {
		if (strcmp(folder, "bin") == 0)
			return exists(root, "/share/devicenetd", name, path);
		if (strcmp(folder, "build") == 0)
			return exists(root, "/conf", name, path) || exists(root, "", name, path);
	}
	return false;
}

bool data_path_find(const char *name, char path[PATH_MAX])
{
	return find_near_program(name, path) || exists(DEVICENET_DATADIR, "", name, path);
}
