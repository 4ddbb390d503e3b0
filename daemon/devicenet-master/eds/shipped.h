/* The EDS files that are installed with the programs: one for each shipped profile. */
#ifndef DEVICENET_MASTER_EDS_SHIPPED_H
#define DEVICENET_MASTER_EDS_SHIPPED_H

#include "devicenet-master/eds/sheet.h"

#define SHIPPED_LIMIT 128

/* Zero it. The files are read when they are first needed. */
struct shipped_sheets {
	bool is_loaded;
	size_t count;
	struct sheet *sheets[SHIPPED_LIMIT];
};

/* In the order of the alphabet. NULL after the last. */
const struct sheet *shipped_sheet_at(struct shipped_sheets *shipped, size_t index);
/* The profile's name, which is that of the file. */
struct phrase shipped_profile_name(const struct sheet *sheet);
/* Reads the files now, and not when they are first needed. */
void shipped_load(struct shipped_sheets *shipped);

void shipped_free(struct shipped_sheets *shipped);

#endif
