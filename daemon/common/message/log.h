/*
 * Lines on stderr, after the program's name: "NAME: error: ...", "NAME: warning: ..." and
 * "NAME: ...". A message is always one line, whatever its arguments hold. errno is kept.
 */
#ifndef COMMON_MESSAGE_LOG_H
#define COMMON_MESSAGE_LOG_H

#include <stddef.h>

#define LOG_LONGEST_MESSAGE 2048

struct problem;

enum log_level {
	LOG_LEVEL_ERROR,
	LOG_LEVEL_WARNING,
	LOG_LEVEL_INFO,
	LOG_LEVEL_QUOTE, /* the line of a file, after an error */
};

struct log_entry {
	enum log_level level;
	const char *event; /* a constant word for programs to match, or NULL */
	const void *kind;  /* the same in lines that say the same sort of thing, or NULL */
	const char *text;  /* not yet escaped */
};

__attribute__((format(printf, 3, 4))) void log_event(enum log_level level, const char *event,
                                                     const char *format, ...);

/* For lines that have no event's name. */
#define log_error(...) log_event(LOG_LEVEL_ERROR, NULL, __VA_ARGS__)
#define log_warning(...) log_event(LOG_LEVEL_WARNING, NULL, __VA_ARGS__)
#define log_info(...) log_event(LOG_LEVEL_INFO, NULL, __VA_ARGS__)

/* Gives all further lines to `take`, or with NULL to log_print() again. */
void log_redirect(void (*take)(const struct log_entry *line));
void log_print(const struct log_entry *line);

/* An error, with the problem's quoted line beneath it. */
void log_problem(const struct problem *problem);

/*
 * From now on a line that stderr cannot take at once is dropped, and the next one that it takes
 * says how many were. SIGPIPE is ignored.
 */
void log_never_block(void);

/*
 * Makes `size` bytes safe for a terminal: control characters and invalid UTF-8 become \xNN. What
 * does not fit is cut; 4 * size + 1 always fits. Returns `out`.
 */
const char *log_escape(char *out, size_t capacity, const void *bytes, size_t size);

#endif
