/*
 * The nearest known word, for "did you mean":
 *
 *	struct suggestion suggestion = { .typed = word };
 *	for (each known name)
 *		suggest_consider(&suggestion, name);
 *	problem_set(problem, "unknown command");
 *	return suggest_append(&suggestion, problem);
 */
#ifndef COMMON_MESSAGE_SUGGEST_H
#define COMMON_MESSAGE_SUGGEST_H

#include <stdbool.h>
#include <stddef.h>

struct problem;

struct suggestion {
	const char *typed;
	const char *best; /* NULL while nothing is near enough */
	size_t distance;
};

/* Letter case is ignored, and a blank or a hyphen counts as an underscore. */
bool suggest_is_alike(const char *known, const char *typed);

/* Letter case is ignored. `known` must outlive the suggestion. */
void suggest_consider(struct suggestion *suggestion, const char *known);

/* Adds `; did you mean "BEST"?` to the problem if there is a best. Returns false. */
bool suggest_append(const struct suggestion *suggestion, struct problem *problem);

#endif
