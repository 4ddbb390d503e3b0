/* Logs that are text: cuts them into lines, and finds out whose they are. */
#include <ctype.h>
#include <string.h>

#include "devicenet-master/logs/candump.h"
#include "devicenet-master/logs/foreign.h"
#include "devicenet-master/logs/peak.h"
#include "devicenet-master/logs/reading.h"
#include "devicenet-master/logs/vector.h"

#define LINE_LIMIT 4096
#define ANY_LOG "a log of " FOREIGN_FORMATS_READ

struct line {
	char text[LINE_LIMIT + 1];
	unsigned number;
	size_t size; /* in the file */
	bool after_return;
	bool lacks_end;
};

struct text_log {
	struct log_reading *reading;
	enum {
		FORMAT_CANDUMP, /* which has no header */
		FORMAT_PEAK,
		FORMAT_VECTOR,
	} format;
	struct peak_log peak;
	struct vector_log vector;

	/* Until a record proves the file a log, its bad lines are held back. */
	bool is_proven;
	struct {
		char text[128];
		unsigned number;
	} held[LOG_MOST_BAD];
	size_t held_count;
};

/* "candump -c" colours its lines, with sequences such as ESC [ 3 1 m. */
static void remove_colours(char *text)
{
	for (char *start; (start = strstr(text, "\x1B["));) {
		const char *end = start + 2 + strspn(start + 2, "0123456789;");

		text = *end == 'm' ? memmove(start, end + 1, strlen(end + 1) + 1) : start + 2;
	}
}

/*
 * A frame is ASCII, so dropping NUL and all bytes above 127 reads it from UTF-8 and UTF-16 alike,
 * marked or not, without looking ahead in a pipe. Returns false at the end, or past the limit.
 * A loss of power leaves blocks of NUL in a log, so there they do not count towards the limit.
 */
static bool read_line(const struct text_log *log, struct line *line)
{
	size_t length = 0;
	int byte = EOF;

	for (line->size = 0;
	     line->size < LINE_LIMIT && (byte = log_reading_byte(log->reading)) != EOF;
	     line->size += byte != '\0' || !log->is_proven) {
		const bool second_of_pair = byte == '\n' && line->after_return;

		if (byte == '\0' || byte > '~' || byte == '\x1A') /* DOS ends a file with that */
			continue;
		line->after_return = byte == '\r';
		if (second_of_pair)
			continue;
		if (byte == '\r' || byte == '\n')
			break;
		line->text[length++] = (char)byte;
	}
	line->text[length] = '\0';
	line->number++;
	line->lacks_end = byte == EOF;
	remove_colours(line->text);
	return line->size < LINE_LIMIT && (byte != EOF || length > 0);
}

static enum record_kind parse(struct text_log *log, char *text, struct log_record *record)
{
	const char *start = text + strspn(text, RECORD_BLANKS);

	if (!log->is_proven && log->format == FORMAT_CANDUMP)
		log->format = peak_begins(start)     ? FORMAT_PEAK
		              : vector_begins(start) ? FORMAT_VECTOR
		                                     : FORMAT_CANDUMP;
	if (log->format == FORMAT_PEAK)
		return peak_parse(&log->peak, text, record);
	if (log->format == FORMAT_VECTOR)
		return vector_parse(&log->vector, text, record);
	return candump_parse(text, record);
}

/* One error for the whole file, in place of a warning for each line. */
static bool refuse(const struct text_log *log)
{
	static const char *const expected[] = {
		[FORMAT_CANDUMP] = (ANY_LOG),
		[FORMAT_PEAK] = "a line of a PEAK trace with this header",
		[FORMAT_VECTOR] = "a line of a Vector .asc log with this header",
	};
	struct problem *problem = log->reading->problem;
	const char *name = log->reading->source->name, *lines[LOG_MOST_BAD] = { 0 }, *foreign;
	bool is_text = log->held[0].text[0];

	for (size_t i = 0; i < log->held_count; i++) {
		lines[i] = log->held[i].text;
		for (const char *next = lines[i]; *next; next++)
			is_text &= isprint((unsigned char)*next) || *next == '\t';
	}
	foreign = is_text && log->format == FORMAT_CANDUMP
	                  ? foreign_by_lines(lines, log->held_count)
	                  : NULL;
	if (foreign)
		return problem_set(problem, "%s: this is %s", name, foreign);
	if (!is_text)
		return problem_set(problem, "%s: this is a binary file, and not %s", name, ANY_LOG);
	problem_set(problem, "%s:%u: this is not %s", name, log->held[0].number,
	            expected[log->format]);
	return problem_quote(problem, log->held[0].text, 1);
}

static bool hold(struct text_log *log, const struct line *line)
{
	snprintf(log->held[log->held_count].text, sizeof(log->held[0].text), "%.*s",
	         (int)sizeof(log->held[0].text) - 1, line->text);
	log->held[log->held_count++].number = line->number;
	return log->held_count < LOG_MOST_BAD;
}

static bool take_line(struct text_log *log, const struct line *line)
{
	char copy[sizeof(line->text)];
	struct log_record record;
	enum record_kind kind;

	memcpy(copy, line->text, strlen(line->text) + 1);
	kind = parse(log, copy, &record);
	if (log->peak.unknown_version[0])
		return problem_set(log->reading->problem,
		                   "%s: this is a PEAK trace of version %s; convert it to version "
		                   "2.1 with PEAK-Converter",
		                   log->reading->source->name, log->peak.unknown_version);
	if (kind == RECORD_INVALID && log->is_proven && line->lacks_end) {
		log_reading_cut_off(log->reading, line->number);
		return true;
	}
	if (kind == RECORD_INVALID)
		return log->is_proven ? log_reading_skip(log->reading, line->number, line->text)
		                      : hold(log, line) || refuse(log);
	if (!log->is_proven && kind != RECORD_NOTHING) {
		log->is_proven = true;
		for (size_t i = 0; i < log->held_count; i++)
			log_reading_skip(log->reading, log->held[i].number, log->held[i].text);
	}
	return log_reading_give(log->reading, kind, &record, line->number);
}

bool log_read_text(struct log_reading *reading)
{
	struct text_log log = { .reading = reading };
	struct line line = { 0 };

	while (read_line(&log, &line))
		if (!take_line(&log, &line))
			return false;
	if (line.size == LINE_LIMIT)
		return problem_set(reading->problem, "%s:%u: the line is longer than %d bytes%s",
		                   reading->source->name, line.number, LINE_LIMIT - 1,
		                   log.is_proven ? "" : "; this is not " ANY_LOG);
	return log.is_proven || log.held_count == 0 || refuse(&log);
}
