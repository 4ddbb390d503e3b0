/* Files that a user names by a path or, if they ship with the programs, by a name. */
#ifndef COMMON_FILE_CATALOGUE_H
#define COMMON_FILE_CATALOGUE_H

#include <limits.h>
#include <stdbool.h>
#include <stddef.h>

#define CATALOGUE_MOST_NAMES 128
#define CATALOGUE_NAME_SIZE 33

struct problem;

/* A name is its file's, without the suffix. They are in the order of the alphabet. */
struct catalogue {
	size_t count;
	char names[CATALOGUE_MOST_NAMES][CATALOGUE_NAME_SIZE];
};

/* Here and below, `kind` is "map" or "profile". */
void catalogue_list(const char *kind, struct catalogue *catalogue);

/* Appends `; expected "a", "b"` to the problem. False if none is installed. */
bool catalogue_append_names(const char *kind, struct problem *problem);

/* True if it has a slash or a dot. */
bool catalogue_is_path(const char *name);

/*
 * The canonical path of a file. A relative path starts from the directory of the file `beside`, or
 * from the working directory if that is NULL. A shipped file's name may be in any letter case.
 */
bool catalogue_find(const char *kind, const char *name, const char *beside, char path[PATH_MAX],
                    struct problem *problem);

#endif
