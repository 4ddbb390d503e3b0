/*
 * A line of a script or a command line, taken word by word.
 * A function that returns false for bad input has set the problem, without file and line.
 */
#ifndef DEVICENET_MASTER_SCRIPT_WORDS_H
#define DEVICENET_MASTER_SCRIPT_WORDS_H

#include "common/message/problem.h"
#include "devicenet-master/data/value.h"

#define WORDS_LIMIT 300
#define WORDS_LINE_LIMIT 2000

struct word {
	const char *text;
	size_t length; /* quoted text may hold a NUL */
	bool quoted;   /* and is then never a keyword */
};

struct words {
	struct word list[WORDS_LIMIT];
	size_t count, next;
	struct problem *problem;
	char storage[WORDS_LINE_LIMIT + 1];
};

/* Splits `text` up to its first newline. */
bool words_split(struct words *words, const char *text, struct problem *problem);
bool words_of_arguments(struct words *words, char *const *arguments, size_t count,
                        struct problem *problem);

/* Calls `take` for each line that has words, and puts file and line into its problem. */
bool words_each_line(const char *name, const char *text,
                     bool (*take)(void *context, struct words *words, unsigned line), void *context,
                     struct problem *problem);

/* NULL at the end. */
const struct word *words_peek(const struct words *words);
/* Takes the next word if it is this keyword. */
bool words_accept(struct words *words, const char *keyword);
/* The problem "wanted WHAT, got <the next word>". Returns false. */
bool words_wanted(struct words *words, const char *what);
bool words_end(struct words *words);

bool words_text(struct words *words, const char *what, const char **text);
bool words_integer(struct words *words, const char *what, uint32_t max, uint32_t *integer);
bool words_time(struct words *words, uint64_t *time_us);
/* A time that fits a connection's attribute: whole milliseconds, up to 65535. */
bool words_milliseconds(struct words *words, unsigned least_ms, uint64_t *time_us);
bool words_nodes(struct words *words, uint64_t *nodes);
bool words_bytes(struct words *words, struct value *value);
/* Takes the next word if it names a type. */
bool words_accept_type(struct words *words, uint8_t *type);

#endif
