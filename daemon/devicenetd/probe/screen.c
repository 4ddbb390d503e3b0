#include "devicenetd/probe/screen.h"

#include "common/message/log.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#define COLUMNS 79
#define TERMINAL_PERIOD_US 100000
#define LOG_PERIOD_US 30000000

/* How much of `text` goes on a line: whole words, and at least one. */
static size_t line_length(const char *text, size_t room)
{
	size_t length = strcspn(text, " ");

	while (text[length] && length + 1 + strcspn(text + length + 1, " ") <= room)
		length += 1 + strcspn(text + length + 1, " ");
	return length;
}

void probe_say(const char *format, ...)
{
	char text[LOG_LONGEST_MESSAGE];
	char safe[4 * sizeof(text)];
	const char *rest = safe;
	va_list arguments;
	int indent = 0;

	va_start(arguments, format);
	vsnprintf(text, sizeof(text), format, arguments);
	va_end(arguments);
	log_escape(safe, sizeof(safe), text, strlen(text));
	while (*rest) {
		const size_t length = line_length(rest, (size_t)(COLUMNS - indent));

		printf("%*s%.*s\n", indent, "", (int)length, rest);
		rest += length + strspn(rest + length, " ");
		indent = strncmp(safe, "- ", 2) == 0 ? 2 : 0;
	}
}

void probe_progress_show(struct probe_progress *progress, const char *text, uint64_t now_us)
{
	if (now_us < progress->due_us)
		return;
	if (isatty(STDERR_FILENO)) {
		progress->width = fprintf(stderr, "\r%-*s", progress->width, text) - 1;
		progress->due_us = now_us + TERMINAL_PERIOD_US;
	} else {
		fprintf(stderr, "%s\n", text);
		progress->due_us = now_us + LOG_PERIOD_US;
	}
}

/* Two more columns take away the ^C that a terminal shows. */
void probe_progress_clear(struct probe_progress *progress)
{
	if (progress->width > 0)
		fprintf(stderr, "\r%*s\r", progress->width + 2, "");
	progress->width = 0;
}
