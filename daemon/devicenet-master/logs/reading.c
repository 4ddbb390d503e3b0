#include "devicenet-master/logs/reading.h"

#include <string.h>

#include "common/message/log.h"

/* LOG_MOST_CHANNELS if there is no room for another. */
static size_t channel_index(struct log_reading *reading, const struct log_record *record)
{
	size_t i = 0;

	if (!record->channel[0])
		return 0;
	while (i < reading->channel_count && strcmp(reading->names[i], record->channel) != 0)
		i++;
	if (i == reading->channel_count && i < LOG_MOST_CHANNELS) {
		memcpy(reading->names[i], record->channel, sizeof(reading->names[i]));
		reading->channels[reading->channel_count++] = reading->names[i];
	}
	return i;
}

bool log_reading_give(struct log_reading *reading, enum record_kind kind,
                      const struct log_record *record, unsigned line)
{
	const char *wanted = reading->source->channel;
	struct log_item item = { kind, record, line, &wanted, .channel_count = 1 };
	size_t channel;

	reading->bad_in_a_row = 0;
	if (kind == RECORD_NOTHING)
		return true;
	channel = channel_index(reading, record);
	if (wanted) {
		if (strcmp(wanted, record->channel) != 0)
			return true;
		reading->found_channel = true;
	} else if (channel == LOG_MOST_CHANNELS) {
		return problem_set(
			reading->problem,
			"%s:%u: the log has more than %d channels; choose one with --channel",
			reading->source->name, line, LOG_MOST_CHANNELS);
	} else {
		item.channels = reading->channels;
		item.channel_count = reading->channel_count;
		item.channel = channel;
	}
	return reading->take(reading->context, &item);
}

bool log_reading_skip(struct log_reading *reading, unsigned line, const char *text)
{
	log_warning("%s:%u: not a CAN frame: %.80s", reading->source->name, line, text);
	reading->bad++;
	return ++reading->bad_in_a_row < LOG_MOST_BAD ||
	       problem_set(reading->problem, "%s:%u: giving up; the log is damaged from here on",
	                   reading->source->name, line);
}

void log_reading_cut_off(const struct log_reading *reading, unsigned line)
{
	log_warning("%s:%u: the recording is cut off here", reading->source->name, line);
}
