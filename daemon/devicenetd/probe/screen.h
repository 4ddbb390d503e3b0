/* What the probe prints: sentences on standard output, and a progress line on standard error. */
#ifndef DEVICENETD_PROBE_SCREEN_H
#define DEVICENETD_PROBE_SCREEN_H

#include <stdint.h>

/* Starts as { 0 }. */
struct probe_progress {
	uint64_t due_us;
	int width; /* of the line that a terminal shows */
};

/* A paragraph, escaped and broken into lines. One that begins with "- " is indented as a list. */
__attribute__((format(printf, 1, 2))) void probe_say(const char *format, ...);

/* A terminal has one line, which is rewritten. Anything else gets a line every half minute. */
void probe_progress_show(struct probe_progress *progress, const char *text, uint64_t now_us);

/* Call it before printing anything else. */
void probe_progress_clear(struct probe_progress *progress);

#endif
