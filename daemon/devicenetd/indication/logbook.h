/*
 * The running daemon's log. It limits how often the same thing is said, remembers the latest lines
 * for devicenetctl, and gives them to the journal with their fields if that is where stderr goes.
 * A line that begins with a node's name and a colon is that node's. It never blocks.
 */
#ifndef DEVICENETD_INDICATION_LOGBOOK_H
#define DEVICENETD_INDICATION_LOGBOOK_H

#include <systemd/sd-event.h>

#include "common/message/log.h"
#include "devicenetd/config/config.h"

#define LOGBOOK_KINDS 32
#define LOGBOOK_MESSAGE_SIZE 512

struct logbook_event {
	uint64_t wall_us;
	enum log_level level;
	const char *event;
	char node[CONFIG_NAME_SIZE]; /* empty for the daemon's own */
	char message[LOGBOOK_MESSAGE_SIZE];
};

/* A node, whose lines are rationed apart from the others'. The fields are the logbook's. */
struct logbook_source {
	struct logbook_source *next;
	const char *name;
	struct logbook_ration {
		const void *kind;
		uint64_t full_us; /* when it may say a whole burst again */
	} rations[LOGBOOK_KINDS];
	unsigned left_out;
	char last_left_out[LOGBOOK_MESSAGE_SIZE];
};

/* Takes over the process's log. False if memory is short. */
bool logbook_open(sd_event *loop);
void logbook_close(void);

/* `source` is zeroed. Removing takes one that was never added. */
void logbook_add(struct logbook_source *source, const char *name);
void logbook_remove(struct logbook_source *source);

/*
 * The oldest line that is remembered after `cursor`, which starts at 0 and is moved; or NULL. It
 * lasts until the next call.
 */
const struct logbook_event *logbook_next(uint64_t *cursor);

/* Moves `cursor` past the lines that are no longer remembered, and returns their count. */
uint64_t logbook_skip_forgotten(uint64_t *cursor);

/* `on_line` is called after each new line, and must not log. NULL ends that. */
void logbook_watch(void (*on_line)(void *context), void *context);

#endif
