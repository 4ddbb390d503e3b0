/*
 * Lines on stderr, after the program's name: "NAME: error: ...", "NAME: warning: ..." and
 * "NAME: ...". A message is always one line, whatever its arguments hold. errno is kept.
 */
#ifndef COMMON_LOG_H
#define COMMON_LOG_H

#include <stddef.h>

struct problem;

__attribute__((format(printf, 1, 2))) void log_error(const char *format, ...);
__attribute__((format(printf, 1, 2))) void log_warning(const char *format, ...);
__attribute__((format(printf, 1, 2))) void log_info(const char *format, ...);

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
