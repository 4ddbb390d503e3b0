/* A custom profile together with the bases that it builds on, as one group of settings. */
#ifndef COMMON_PROFILE_LAYERS_H
#define COMMON_PROFILE_LAYERS_H

#include "common/settings/settings.h"

/* What catalogue.h calls the files of conf/profiles/. */
#define LAYERS_KIND "profile"
#define LAYERS_MOST_BASES 4

struct layers;

/*
 * `path` is canonical. `shipped_name` is the name that the file was found by, or "" if it was
 * named by its path. NULL on a problem.
 */
struct layers *layers_load(const char *path, const char *shipped_name, struct problem *problem);

/* The same for a group in the file `path`. The group must outlive the result. */
struct layers *layers_from_group(const config_setting_t *group, const char *path,
                                 struct problem *problem);

/*
 * The group says all that the files say, and names none of them: it has no `base` and no `remove`.
 * If one of the files is a shipped profile, it has `stored_as`.
 */
const config_setting_t *layers_root(const struct layers *layers);

/* Adds the name of the top file to a problem that lies in one of its bases. Returns false. */
bool layers_blame(const struct layers *layers, struct problem *problem);

/* Takes NULL. */
void layers_free(struct layers *layers);

#endif
