#include "devicenet-master/logs/reader.h"

#include <errno.h>
#include <string.h>

#include "devicenet-master/logs/foreign.h"
#include "devicenet-master/logs/reading.h"

bool log_source_open(struct log_source *source, const char *path, const char *channel,
                     struct problem *problem)
{
	const bool from_stdin = strcmp(path, "-") == 0;

	*source = (struct log_source){ from_stdin ? stdin : fopen(path, "re"),
		                       from_stdin ? "stdin" : path, channel };
	return source->in || problem_set(problem, "%s: %s", path, strerror(errno));
}

void log_source_close(const struct log_source *source)
{
	if (source->in != stdin)
		fclose(source->in);
}

static bool refuse_channel(const struct log_reading *reading)
{
	problem_set(reading->problem, "%s: the log has no channel \"%s\"; it names %s",
	            reading->source->name, reading->source->channel,
	            reading->channel_count ? "" : "none");
	for (size_t i = 0; i < reading->channel_count; i++)
		problem_append(reading->problem, "%s%s", i ? ", " : "", reading->channels[i]);
	return false;
}

bool log_read(const struct log_source *source, log_item_taker *take, void *context,
              struct problem *problem)
{
	struct log_reading reading = { source, take, context, .problem = problem };
	const char *foreign;
	bool is_capture, good;

	reading.head_size = fread(reading.head, 1, sizeof(reading.head), source->in);
	foreign = foreign_by_magic(reading.head, reading.head_size);
	if (foreign)
		return problem_set(problem, "%s: this is %s", source->name, foreign);
	is_capture = log_is_capture(&reading);
	good = !ferror(source->in) &&
	       (is_capture ? log_read_capture(&reading) : log_read_text(&reading));
	if (ferror(source->in))
		return problem_set(problem, "%s: %s", source->name, strerror(errno));
	if (!good)
		return false;
	if (source->channel && !reading.found_channel)
		return refuse_channel(&reading);
	return reading.bad == 0 ||
	       problem_set(problem, "%s: skipped %u %s%s", source->name, reading.bad,
	                   is_capture ? "packet" : "line", reading.bad > 1 ? "s" : "");
}
