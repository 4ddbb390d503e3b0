#include "common/data_path.h"

#include <stdio.h>
#include <string.h>
#include <unistd.h>

static bool exists(const char *root, const char *folder, const char *name, char path[PATH_MAX])
{
	return snprintf(path, PATH_MAX, "%s%s/%s", root, folder, name) < PATH_MAX &&
	       access(path, F_OK) == 0;
}

static bool find_in_source_tree(const char *name, char path[PATH_MAX])
{
	char folder[PATH_MAX] = "";

	if (readlink("/proc/self/exe", folder, sizeof(folder) - 1) < 0)
		return false;
	for (char *slash; (slash = strrchr(folder, '/'));) {
		bool is_build = strcmp(slash, "/build") == 0;

		*slash = '\0';
		if (is_build)
			return exists(folder, "/conf", name, path);
	}
	return false;
}

bool data_path_find(const char *name, char path[PATH_MAX])
{
	return find_in_source_tree(name, path) || exists(DEVICENET_DATADIR, "", name, path);
}
