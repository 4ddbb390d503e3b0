#include "devicenetctl/name_cut.h"

#include "common/control/client.h"

#include <ctype.h>
#include <limits.h>
#include <string.h>
#include <sys/param.h>

/* Counted from the start of the name, or from its end. */
static char letter_at(const char *name, int index, bool from_end)
{
	return name[from_end ? (int)strlen(name) - 1 - index : index];
}

/* How many letters, up to `most`, all long names share at one end. It never parts a number. */
static int count_common(const json_t *nodes, int limit, int most, bool from_end)
{
	const char *first = NULL;

	for (size_t i = 0; i < json_array_size(nodes); i++) {
		const char *name = client_text(json_array_get(nodes, i), "name");
		int same = 0;

		if ((int)strlen(name) <= limit)
			continue;
		first = first ? first : name;
		while (same < most &&
		       letter_at(name, same, from_end) == letter_at(first, same, from_end))
			same++;
		while (same > 0 && isdigit((unsigned char)letter_at(name, same - 1, from_end)) &&
		       isdigit((unsigned char)letter_at(name, same, from_end)))
			same--;
		most = same;
	}
	return most > 1 ? most : 0; /* the mark takes the room of one */
}

static int saving(int letters)
{
	return MAX(letters - 1, 0);
}

struct name_cut name_cut_plan(const json_t *nodes, int limit)
{
	struct name_cut cut = { .limit = limit };
	int longest = 0, longest_whole = 0, spare = INT_MAX;
	int excess;

	for (size_t i = 0; i < json_array_size(nodes); i++) {
		const int length = (int)strlen(client_text(json_array_get(nodes, i), "name"));

		longest = MAX(longest, length);
		if (length <= limit)
			longest_whole = MAX(longest_whole, length);
		else
			spare = MIN(spare, length - 1); /* each keeps a letter */
	}
	excess = longest - limit;
	if (excess > 0)
		cut.head = count_common(nodes, limit, MIN(excess + 1, spare), false);
	excess -= saving(cut.head);
	if (excess > 0)
		cut.tail = count_common(nodes, limit, MIN(excess + 1, spare - cut.head), true);
	cut.width = MAX(longest - saving(cut.head) - saving(cut.tail), longest_whole);
	return cut;
}
