/* Why something failed, in words for the user. Show it with log_problem(). */
#ifndef COMMON_MESSAGE_PROBLEM_H
#define COMMON_MESSAGE_PROBLEM_H

#include <stdbool.h>
#include <stddef.h>

struct problem {
	char text[1024];
	char quote[200]; /* the line of a file that is at fault, or empty */
};

/*
 * Returns false, for `return problem_set(...)`. Overlong text is cut, and the quote is cleared.
 * The arguments may include the problem's own text.
 */
__attribute__((format(printf, 2, 3))) bool problem_set(struct problem *problem, const char *format,
                                                       ...);

/* Adds to the text. Returns false. */
__attribute__((format(printf, 2, 3))) bool problem_append(struct problem *problem,
                                                          const char *format, ...);

/* Quotes a line of `text`, counted from 1, without its indentation. Returns false. */
bool problem_quote(struct problem *problem, const char *text, unsigned line);

#endif
