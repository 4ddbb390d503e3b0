/* What a node's overlay does, in words, for the log and for --check. */
#ifndef DEVICENETD_INDICATION_OVERLAY_WORDS_H
#define DEVICENETD_INDICATION_OVERLAY_WORDS_H

#include "profiles/common/overlay.h"

#define OVERLAY_NAME_SIZE 80

/* In UTF-8, and not escaped. An attribute without a name gets its path. Returns `name`. */
const char *overlay_row_name(const struct overlay_row *row, char name[OVERLAY_NAME_SIZE]);

static inline bool overlay_row_is_recorded(const struct overlay_row *row)
{
	return row->treatment == OVERLAY_RECORDED || row->treatment == OVERLAY_TWIN;
}

/* Warns of the settings that have no effect. `overlay` may be NULL. */
void overlay_warn(const struct overlay *overlay, profile_listener *listener, const void *context);

#endif
