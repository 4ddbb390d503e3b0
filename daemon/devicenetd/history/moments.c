#include "devicenetd/history/moments.h"

#include <string.h>

static const struct ration {
	uint8_t most;        /* of one source */
	uint8_t rank;        /* the lowest gives way first */
	uint32_t spacing_us; /* between those of one source, but for its latest */
} rations[MOMENT_KIND_COUNT] = {
	[MOMENT_INPUT_NUMBER] = { 1, 1, 0 },  [MOMENT_OUTPUT_NUMBER] = { 3, 2, 1000000 },
	[MOMENT_LEVEL] = { 2, 2, 1000000 },   [MOMENT_INPUT_BIT] = { 4, 3, 0 },
	[MOMENT_CURRENT] = { 8, 4, 1000000 }, [MOMENT_FAILED_READ] = { 3, 4, 0 },
	[MOMENT_COMMAND] = { 3, 4, 0 },       [MOMENT_STARTER] = { 4, 4, 0 },
	[MOMENT_NETWORK] = { 3, 4, 0 },       [MOMENT_OPERATOR] = { 2, 4, 0 },
	[MOMENT_OUTPUT_BIT] = { 4, 5, 0 },
};

static void drop(struct moments *moments, size_t index)
{
	moments->count--;
	memmove(&moments->list[index], &moments->list[index + 1],
	        (moments->count - index) * sizeof(moments->list[0]));
}

static void keep_to_ration(struct moments *moments, const struct moment *next)
{
	const struct ration *ration = &rations[next->kind];
	size_t own[MOMENTS_CAPACITY], count = 0;

	for (size_t i = 0; i < moments->count; i++)
		if (moments->list[i].kind == next->kind && moments->list[i].source == next->source)
			own[count++] = i;
	if (count >= 2 && moments->list[own[count - 1]].at_us <
	                          moments->list[own[count - 2]].at_us + ration->spacing_us)
		drop(moments, own[count - 1]);
	else if (count > 0 && count >= ration->most)
		drop(moments, own[0]);
}

static unsigned rank_of(const struct moment *moment, uint64_t now_us)
{
	return moment_is_recent(moment, now_us) ? rations[moment->kind].rank : 0;
}

void moments_add(struct moments *moments, struct moment moment)
{
	const struct moment *list = moments->list;
	size_t least = 0;

	keep_to_ration(moments, &moment);
	if (moments->count == MOMENTS_CAPACITY) {
		for (size_t i = 1; i < moments->count; i++)
			if (rank_of(&list[i], moment.at_us) < rank_of(&list[least], moment.at_us))
				least = i;
		if (rank_of(&list[least], moment.at_us) > rations[moment.kind].rank)
			return;
		drop(moments, least);
	}
	moments->list[moments->count++] = moment;
}
