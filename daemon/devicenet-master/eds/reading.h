/* Shared by the files that interpret an EDS's entries. Only the first error is kept. */
#ifndef DEVICENET_MASTER_EDS_READING_H
#define DEVICENET_MASTER_EDS_READING_H

#include "devicenet-master/eds/sheet.h"

struct reading {
	struct sheet *sheet;
	struct problem *problem;
	bool failed;
	struct cip_choice *next_choice;
};

/* Records a mistake that makes the file unusable. */
__attribute__((format(printf, 3, 4))) void reading_fail(struct reading *reading, unsigned line,
                                                        const char *format, ...);
/* Records a mistake that still leaves the file usable. */
__attribute__((format(printf, 3, 4))) void reading_flaw(struct reading *reading, unsigned line,
                                                        const char *format, ...);

/* The N of an entry named `prefix`N in this section, or 0. */
uint16_t reading_index(const struct eds_entry *entry, const char *section, const char *prefix);
const struct eds_entry *reading_find(const struct reading *reading, const char *section,
                                     const char *prefix, uint32_t index);

/* Fields count from 1, as in the format's description. A field past the end reads as empty. */
struct eds_field reading_field(const struct eds_entry *entry, size_t position);
double reading_number(struct reading *reading, const struct eds_entry *entry, size_t position,
                      double if_empty);
uint32_t reading_integer(struct reading *reading, const struct eds_entry *entry, size_t position,
                         uint32_t max);
/* Reads a path's size and the path behind it. One that is not fixed reads as empty. */
struct value reading_path(struct reading *reading, const struct eds_entry *entry, size_t position);

void reading_parameters(struct reading *reading);
void reading_members(struct reading *reading);
void reading_io(struct reading *reading);

#endif
