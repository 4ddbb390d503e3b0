/* Memory for what a configuration describes, which is all freed at once. */
#ifndef DEVICENETD_CONFIG_ARENA_H
#define DEVICENETD_CONFIG_ARENA_H

#include "common/settings/settings.h"

/* Starts as { 0 }. */
struct arena {
	struct arena_block *blocks;
};

/* The memory is zeroed. A failure is reported at `setting`. */
void *arena_allocate(struct arena *arena, size_t size, const config_setting_t *setting,
                     struct problem *problem);
void arena_free(struct arena *arena);

#endif
