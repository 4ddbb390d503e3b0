#include "devicenetd/config/arena.h"

#include <stdlib.h>

struct arena_block {
	struct arena_block *next;
	_Alignas(max_align_t) unsigned char bytes[];
};

void *arena_allocate(struct arena *arena, size_t size, const config_setting_t *setting,
                     struct problem *problem)
{
	struct arena_block *block = calloc(1, sizeof(*block) + size);

	if (!block) {
		settings_fail(setting, problem, "out of memory");
		return NULL;
	}
	block->next = arena->blocks;
	arena->blocks = block;
	return block->bytes;
}

void arena_free(struct arena *arena)
{
	for (struct arena_block *block; (block = arena->blocks);) {
		arena->blocks = block->next;
		free(block);
	}
}
