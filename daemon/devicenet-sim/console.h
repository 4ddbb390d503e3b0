/* Reads commands from a terminal, a pipe or a file. The program outlives the input's end. */
#ifndef DEVICENET_SIM_CONSOLE_H
#define DEVICENET_SIM_CONSOLE_H

#include "common/time/timer.h"

#include <stddef.h>

#define SIM_CONSOLE_LONGEST_LINE 1024

struct sim_console {
	sd_event_source *source; /* NULL for a file, which cannot be polled */
	struct timer retry;
	void (*heard)(void *context, char *line);
	void *context;
	char line[SIM_CONSOLE_LONGEST_LINE + 1];
	size_t length;
	bool unusable; /* the line is too long, or is not text */
};

/* The console must not move afterwards. False if memory is short. */
bool sim_console_open(struct sim_console *console, sd_event *loop,
                      void (*heard)(void *context, char *line), void *context);
/* Also takes a console that is all zeros. */
void sim_console_close(struct sim_console *console);

#endif
