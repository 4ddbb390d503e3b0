/* Reads the files of custom profiles: devicenet-custom(7). */
#ifndef DEVICENETD_CUSTOM_CUSTOM_FILE_H
#define DEVICENETD_CUSTOM_CUSTOM_FILE_H

#include <devicenet/node.h>

#include "common/settings/settings.h"
#include "profiles/custom/custom.h"

/* One element of a list of custom profiles. An empty list is NULL. */
struct custom_file;

/*
 * Reads a node's `description`: a group, or the path of a file, which if relative starts from the
 * directory of the file `beside`. A file is read once for all nodes. The profile lasts as long as
 * the list. NULL on a problem.
 */
const struct profile *custom_file_read(const config_setting_t *setting, const char *beside,
                                       enum dn_body_format body_format, struct custom_file **list,
                                       struct problem *problem);

/* The content of the file that `profile` came from, or NULL if it came from none. */
const char *custom_file_text(const struct custom_file *list, const struct profile *profile);

void custom_file_free_all(struct custom_file *list);

#endif
