#include "common/message/log.h"

#include "common/message/problem.h"
#include "common/message/utf8.h"

#include <errno.h>
#include <limits.h>
#include <poll.h>
#include <signal.h>
#include <stdarg.h>
#include <stdatomic.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

static void (*take_line)(const struct log_entry *line) = log_print;
static bool never_block;
static atomic_uint dropped_lines;

static bool is_control(uint32_t code)
{
	bool breaks_or_reorders =
		(code >= 0x2028 && code <= 0x202E) || (code >= 0x2066 && code <= 0x2069);

	return code < 0x20 || (code >= 0x7F && code < 0xA0) || breaks_or_reorders;
}

const char *log_escape(char *out, size_t capacity, const void *bytes, size_t size)
{
	const uint8_t *in = bytes;
	size_t used = 0;

	for (size_t i = 0; i < size;) {
		uint32_t code;
		size_t length = utf8_decode(in + i, size - i, &code);
		bool plain = length > 0 && !is_control(code);

		if (used + (plain ? length : strlen("\\xNN")) >= capacity)
			break;
		if (plain) {
			used += utf8_encode(code, out + used);
			i += length;
		} else {
			used += (size_t)sprintf(out + used, "\\x%02X", in[i++]);
		}
	}
	out[used] = '\0';
	return out;
}

/*
 * O_NONBLOCK would also change stderr for the processes that share it. Instead: a pipe or socket
 * that polls as writable takes PIPE_BUF bytes without waiting.
 */
static bool put(const char *line, size_t length)
{
	struct pollfd output = { .fd = STDERR_FILENO, .events = POLLOUT };

	if (never_block && (poll(&output, 1, 0) != 1 || output.revents != POLLOUT))
		return false;
	return write(STDERR_FILENO, line, length) == (ssize_t)length;
}

void log_print(const struct log_entry *line)
{
	static const char *const levels[] = {
		[LOG_LEVEL_ERROR] = "error: ",
		[LOG_LEVEL_WARNING] = "warning: ",
		[LOG_LEVEL_INFO] = "",
		[LOG_LEVEL_QUOTE] = "    | ",
	};
	const char *name = program_invocation_short_name;
	unsigned dropped = atomic_exchange(&dropped_lines, 0);
	char escaped[LOG_LONGEST_MESSAGE];
	char text[PIPE_BUF];
	int length = 0;

	if (dropped > 0)
		length = sprintf(text, "%.64s: warning: log lines dropped: %u\n", name, dropped);
	log_escape(escaped, sizeof(escaped), line->text, strlen(line->text));
	length += sprintf(text + length, "%.64s: %.16s%s\n", name, levels[line->level], escaped);
	if (!put(text, (size_t)length))
		dropped_lines += dropped + 1;
}

void log_redirect(void (*take)(const struct log_entry *line))
{
	take_line = take ? take : log_print;
}

static void emit(struct log_entry line)
{
	const int saved_errno = errno;

	take_line(&line);
	errno = saved_errno;
}

void log_event(enum log_level level, const char *event, const char *format, ...)
{
	char text[LOG_LONGEST_MESSAGE];
	va_list arguments;

	va_start(arguments, format);
	vsnprintf(text, sizeof(text), format, arguments);
	va_end(arguments);
	emit((struct log_entry){ level, event, event ? event : format, text });
}

void log_problem(const struct problem *problem)
{
	emit((struct log_entry){ .level = LOG_LEVEL_ERROR, .text = problem->text });
	if (problem->quote[0])
		emit((struct log_entry){ .level = LOG_LEVEL_QUOTE, .text = problem->quote });
}

void log_never_block(void)
{
	never_block = true;
	signal(SIGPIPE, SIG_IGN);
}
