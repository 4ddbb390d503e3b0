/* The records of a log, one at a time. The content tells the format, and the log may be a pipe. */
#ifndef DEVICENET_MASTER_LOGS_READER_H
#define DEVICENET_MASTER_LOGS_READER_H

#include <stdio.h>

#include "common/message/problem.h"
#include "devicenet-master/logs/record.h"

#define LOG_MOST_CHANNELS 32

struct log_source {
	FILE *in;
	const char *name;    /* for messages */
	const char *channel; /* the only one to read, or NULL */
};

/* Standard input for "-". */
bool log_source_open(struct log_source *source, const char *path, const char *channel,
                     struct problem *problem);
void log_source_close(const struct log_source *source);

struct log_item {
	enum record_kind kind; /* neither RECORD_NOTHING nor RECORD_INVALID */
	const struct log_record *record;
	unsigned line; /* or the number of a capture's packet */
	/* The channels so far. A record that names none counts as one of the first. */
	const char *const *channels;
	size_t channel_count, channel;
};

/* Returns false to end the reading. */
typedef bool log_item_taker(void *context, const struct log_item *item);

/*
 * A line that is no frame is logged, and fails the reading once the rest has been read. If `take`
 * ends the reading, it fails without touching the problem.
 */
bool log_read(const struct log_source *source, log_item_taker *take, void *context,
              struct problem *problem);

#endif
