#include "common/message/suggest.h"

#include "common/message/problem.h"

#include <ctype.h>
#include <string.h>
#include <sys/param.h>

#define LONGEST_WORD 63

static bool same(char a, char b)
{
	return tolower((unsigned char)a) == tolower((unsigned char)b);
}

/* Counts letters added, dropped, replaced, or swapped with their neighbour. */
static size_t count_edits(const char *a, size_t a_length, const char *b, size_t b_length)
{
	unsigned char edits[LONGEST_WORD + 1][LONGEST_WORD + 1] = { 0 };

	for (size_t i = 0; i <= a_length; i++) {
		for (size_t j = 0; j <= b_length; j++) {
			int best = (int)(i + j);

			if (i > 0 && j > 0) {
				best = MIN(edits[i - 1][j], edits[i][j - 1]) + 1;
				best = MIN(best, edits[i - 1][j - 1] + !same(a[i - 1], b[j - 1]));
			}
			if (i > 1 && j > 1 && same(a[i - 1], b[j - 2]) && same(a[i - 2], b[j - 1]))
				best = MIN(best, edits[i - 2][j - 2] + 1);
			edits[i][j] = (unsigned char)best;
		}
	}
	return edits[a_length][b_length];
}

static int fold(char letter)
{
	return letter == ' ' || letter == '-' ? '_' : tolower((unsigned char)letter);
}

bool suggest_is_alike(const char *known, const char *typed)
{
	for (; *known && fold(*known) == fold(*typed); known++)
		typed++;
	return !*known && !*typed;
}

void suggest_consider(struct suggestion *suggestion, const char *known)
{
	const char *typed = suggestion->typed;
	size_t typed_length = strlen(typed);
	size_t known_length = strlen(known);

	if (typed_length > LONGEST_WORD || known_length > LONGEST_WORD)
		return;

	size_t distance = count_edits(typed, typed_length, known, known_length);
	bool contained = MIN(typed_length, known_length) >= 3 &&
	                 (strcasestr(known, typed) || strcasestr(typed, known));

	if (distance > MAX(typed_length, known_length) / 3 && !contained)
		return;
	if (!suggestion->best || distance < suggestion->distance) {
		suggestion->best = known;
		suggestion->distance = distance;
	}
}

bool suggest_append(const struct suggestion *suggestion, struct problem *problem)
{
	if (suggestion->best)
		problem_append(problem, "; did you mean \"%s\"?", suggestion->best);
	return false;
}
