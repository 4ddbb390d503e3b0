#include "common/file/runtime_path.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

bool runtime_path(const char *name, char path[PATH_MAX])
{
	const char *list = getenv("RUNTIME_DIRECTORY");

	return list && list[0] == '/' &&
	       snprintf(path, PATH_MAX, "%.*s/%s", (int)strcspn(list, ":"), list, name) < PATH_MAX;
}
