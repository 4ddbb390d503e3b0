#include "devicenet-master/eds/shipped.h"

#include <dirent.h>
#include <stdlib.h>
#include <string.h>

#include "common/file/data_path.h"

#define SUFFIX ".eds"
/* Users copy this example and change its fields, often without changing its identity. */
#define EXAMPLE "custom" SUFFIX

static int is_profile(const struct dirent *entry)
{
	const char *dot = strchr(entry->d_name, '.');

	return dot && strcmp(dot, SUFFIX) == 0 && strcmp(entry->d_name, EXAMPLE) != 0;
}

static void load(struct shipped_sheets *shipped)
{
	struct dirent **entries = NULL;
	char folder[PATH_MAX];
	const int count = data_path_find("eds", folder)
	                          ? scandir(folder, &entries, is_profile, alphasort)
	                          : 0;

	for (int i = 0; i < count; i++) {
		const struct phrase path = phrase_of("%s/%s", folder, entries[i]->d_name);
		struct problem ignored;
		struct sheet *sheet =
			shipped->count < SHIPPED_LIMIT ? sheet_load(path.text, &ignored) : NULL;

		if (sheet)
			shipped->sheets[shipped->count++] = sheet;
		free(entries[i]);
	}
	free(entries);
	shipped->is_loaded = true;
}

void shipped_load(struct shipped_sheets *shipped)
{
	if (!shipped->is_loaded)
		load(shipped);
}

const struct sheet *shipped_sheet_at(struct shipped_sheets *shipped, size_t index)
{
	shipped_load(shipped);
	return index < shipped->count ? shipped->sheets[index] : NULL;
}

struct phrase shipped_profile_name(const struct sheet *sheet)
{
	const char *file = strrchr(sheet->name, '/') + 1;

	return phrase_of("%.*s", (int)strcspn(file, "."), file);
}

void shipped_free(struct shipped_sheets *shipped)
{
	for (size_t i = 0; i < shipped->count; i++)
		sheet_free(shipped->sheets[i]);
}
