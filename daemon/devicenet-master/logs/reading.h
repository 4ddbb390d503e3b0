/* Shared by the readers of text and of captures: the bytes that come in, the records that go out.
 */
#ifndef DEVICENET_MASTER_LOGS_READING_H
#define DEVICENET_MASTER_LOGS_READING_H

#include "devicenet-master/logs/reader.h"

#define LOG_MOST_BAD 20 /* lines or packets in a row */

struct log_reading {
	const struct log_source *source;
	log_item_taker *take;
	void *context;
	struct problem *problem;

	/* The bytes that told the format. A pipe cannot give them again. */
	uint8_t head[4];
	size_t head_size, head_used;

	char names[LOG_MOST_CHANNELS][sizeof((struct log_record){ 0 }.channel)];
	const char *channels[LOG_MOST_CHANNELS];
	size_t channel_count;
	bool found_channel;
	unsigned bad, bad_in_a_row;
};

/* Or EOF. */
static inline int log_reading_byte(struct log_reading *reading)
{
	return reading->head_used < reading->head_size ? reading->head[reading->head_used++]
	                                               : getc_unlocked(reading->source->in);
}

/* These return false to end the reading. */
bool log_reading_give(struct log_reading *reading, enum record_kind kind,
                      const struct log_record *record, unsigned line);
bool log_reading_skip(struct log_reading *reading, unsigned line, const char *text);
/* The recorder was killed or lost its power. What came before is good, so this only warns. */
void log_reading_cut_off(const struct log_reading *reading, unsigned line);

bool log_read_text(struct log_reading *reading);
bool log_is_capture(const struct log_reading *reading);
bool log_read_capture(struct log_reading *reading);

#endif
