/* Reads the files of custom profiles: devicenet-custom(7). */
#ifndef DEVICENETD_CUSTOM_CUSTOM_FILE_H
#define DEVICENETD_CUSTOM_CUSTOM_FILE_H

#include <devicenet/node.h>

#include "common/file/catalogue.h"
#include "common/settings/settings.h"
#include "profiles/custom/custom.h"

#define DESCRIPTION_LONGEST_SENTENCE 300

/* One element of a list of custom profiles. An empty list is NULL. */
struct custom_file;

/* A custom profile, and what its file says to the daemon and the user. */
struct description {
	const struct profile *profile;
	char *text; /* with its bases merged in, as settings_text() gives it */
	char stored_as[CATALOGUE_NAME_SIZE];

	unsigned io_types; /* these two are the defaults of its nodes */
	enum dn_body_format body_format;
	bool needs_wide_class, needs_wide_instance;

	unsigned unknown_identity; /* as config_read_identity_keys() gives it */
	const char *const *unconfirmed;
	size_t unconfirmed_count;
};

/*
 * Reads a node's `description`: a group, or the path of a file, which if relative starts from the
 * directory of the file `beside`. A file is read once for all nodes. The result lasts as long as
 * the list. NULL on a problem.
 */
const struct description *custom_file_read(const config_setting_t *setting, const char *beside,
                                           struct custom_file **list, struct problem *problem);

/* The same for the shipped profile `name`, which `setting` asks for. */
const struct description *custom_file_read_shipped(const config_setting_t *setting,
                                                   const char *name, struct custom_file **list,
                                                   struct problem *problem);

void custom_file_free_all(struct custom_file *list);

#endif
