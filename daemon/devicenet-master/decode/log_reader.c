#include "devicenet-master/decode/log_reader.h"

#include <errno.h>
#include <string.h>

#include "common/message/log.h"
#include "devicenet-master/decode/candump.h"

#define LINE_LIMIT 4096
#define MOST_BAD_LINES 20 /* in a row */

struct log_line {
	char text[LINE_LIMIT + 1];
	unsigned number;
	bool after_return;
};

/*
 * A frame is ASCII, so dropping NUL and all bytes above 127 reads it from UTF-8 and UTF-16 alike,
 * marked or not, without looking ahead in a pipe. Returns false at the end, or past the limit.
 */
static bool read_line(FILE *in, struct log_line *line, size_t *size)
{
	size_t length = 0;
	int byte = EOF;

	for (*size = 0; *size < LINE_LIMIT && (byte = getc_unlocked(in)) != EOF; ++*size) {
		const bool second_of_pair = byte == '\n' && line->after_return;

		if (byte == '\0' || byte > '~')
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
	return *size < LINE_LIMIT && (byte != EOF || length > 0);
}

FILE *log_reader_open(const char *path, const char **name, struct problem *problem)
{
	const bool from_stdin = strcmp(path, "-") == 0;
	FILE *in = from_stdin ? stdin : fopen(path, "re");

	*name = from_stdin ? "stdin" : path;
	if (!in)
		problem_set(problem, "%s: %s", path, strerror(errno));
	return in;
}

void log_reader_close(FILE *in)
{
	if (in != stdin)
		fclose(in);
}

bool log_reader_read(FILE *in, const char *name, log_frame_taker *take, void *context,
                     struct problem *problem)
{
	struct log_line line = { 0 };
	unsigned bad = 0, bad_in_a_row = 0;
	size_t size = 0;

	while (bad_in_a_row < MOST_BAD_LINES && read_line(in, &line, &size)) {
		char copy[sizeof(line.text)];
		struct candump_line parsed;
		enum candump_result result;

		memcpy(copy, line.text, strlen(line.text) + 1);
		result = candump_parse(copy, &parsed);
		if (result == CANDUMP_INVALID) {
			log_warning("%s:%u: not a CAN frame: %.80s", name, line.number, line.text);
			bad++;
			bad_in_a_row++;
			continue;
		}
		bad_in_a_row = 0;
		if (result != CANDUMP_NOTHING &&
		    !take(context, result == CANDUMP_FRAME ? &parsed.frame : NULL, parsed.time,
		          line.number))
			return false;
	}
	if (ferror(in))
		return problem_set(problem, "%s: %s", name, strerror(errno));
	if (size == LINE_LIMIT)
		return problem_set(problem, "%s:%u: the line is longer than %d bytes", name,
		                   line.number, LINE_LIMIT - 1);
	if (bad_in_a_row == MOST_BAD_LINES)
		return problem_set(problem, "%s:%u: giving up; this is not a candump log", name,
		                   line.number);
	return bad == 0 ||
	       problem_set(problem, "%s: skipped %u line%s", name, bad, bad > 1 ? "s" : "");
}
