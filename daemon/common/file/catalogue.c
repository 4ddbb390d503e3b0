#include "common/file/catalogue.h"

#include "common/file/data_path.h"
#include "common/message/problem.h"

#include <ctype.h>
#include <dirent.h>
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define SUFFIX ".conf"
#define NAME_LETTERS "abcdefghijklmnopqrstuvwxyz0123456789-_"

static int is_named_file(const struct dirent *entry)
{
	const size_t length = strspn(entry->d_name, NAME_LETTERS);

	return length > 0 && length < CATALOGUE_NAME_SIZE &&
	       strcmp(entry->d_name + length, SUFFIX) == 0;
}

void catalogue_list(const char *kind, struct catalogue *catalogue)
{
	struct dirent **entries = NULL;
	char folder[CATALOGUE_NAME_SIZE];
	char path[PATH_MAX];
	int count = 0;

	catalogue->count = 0;
	snprintf(folder, sizeof(folder), "%ss", kind);
	if (data_path_find(folder, path))
		count = scandir(path, &entries, is_named_file, alphasort);
	for (int i = 0; i < count; i++) {
		const char *file = entries[i]->d_name;

		if (catalogue->count < CATALOGUE_MOST_NAMES)
			snprintf(catalogue->names[catalogue->count++], CATALOGUE_NAME_SIZE, "%.*s",
			         (int)strcspn(file, "."), file);
		free(entries[i]);
	}
	free(entries);
}

bool catalogue_append_names(const char *kind, struct problem *problem)
{
	struct catalogue catalogue;

	catalogue_list(kind, &catalogue);
	for (size_t i = 0; i < catalogue.count; i++)
		problem_append(problem, "%s\"%s\"", i ? ", " : "; expected ", catalogue.names[i]);
	return catalogue.count > 0 || problem_append(problem, "; none is installed");
}

bool catalogue_is_path(const char *name)
{
	return strpbrk(name, "/.") != NULL;
}

bool catalogue_find(const char *kind, const char *name, const char *beside, char path[PATH_MAX],
                    struct problem *problem)
{
	const char *slash = beside && name[0] != '/' ? strrchr(beside, '/') : NULL;
	char file[PATH_MAX];

	if (!catalogue_is_path(name)) {
		snprintf(path, PATH_MAX, "%ss/%s" SUFFIX, kind, name);
		for (char *letter = path; *letter; letter++)
			*letter = (char)tolower((unsigned char)*letter);
		if (!data_path_find(path, file)) {
			problem_set(problem, "no shipped %s is called \"%.64s\"", kind, name);
			return catalogue_append_names(kind, problem) &&
			       problem_append(problem, " or a path, such as \"./mine" SUFFIX "\"");
		}
	} else if (snprintf(file, sizeof(file), "%.*s%s", slash ? (int)(slash + 1 - beside) : 0,
	                    slash ? beside : "", name) >= PATH_MAX) {
		return problem_set(problem, "the %s's path is too long", kind);
	}
	return realpath(file, path) || problem_set(problem, "%s: %s", file, strerror(errno));
}
