#include "devicenet-master/decode/log_reader.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "common/message/log.h"
#include "devicenet-master/decode/candump.h"
#include "devicenet-master/decode/decoder.h"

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

	for (*size = 0; *size < LINE_LIMIT && (byte = getc(in)) != EOF; ++*size) {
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

static bool decode_line(struct decoder *decoder, const struct log_line *line, FILE *out)
{
	struct log_line copy = *line;
	struct candump_line parsed;

	switch (candump_parse(copy.text, &parsed)) {
	case CANDUMP_FRAME:
		decoder_print(decoder, out, parsed.time, &parsed.frame);
		return true;
	case CANDUMP_FD_FRAME:
		fprintf(out, "%s%sCAN FD frame, not DeviceNet\n", parsed.time,
		        *parsed.time ? "  " : "");
		return true;
	case CANDUMP_NOTHING:
		return true;
	default:
		return false;
	}
}

bool log_reader_decode(FILE *in, const char *name, FILE *out, bool hide_repeats,
                       struct problem *problem)
{
	struct decoder *decoder = calloc(1, sizeof(*decoder));
	struct log_line line = { 0 };
	unsigned bad = 0, bad_in_a_row = 0;
	size_t size = 0;

	if (!decoder)
		return problem_set(problem, "out of memory");
	decoder->hide_repeats = hide_repeats;
	while (bad_in_a_row < MOST_BAD_LINES && !ferror(out) && read_line(in, &line, &size)) {
		if (decode_line(decoder, &line, out)) {
			bad_in_a_row = 0;
			continue;
		}
		log_warning("%s:%u: not a CAN frame: %.80s", name, line.number, line.text);
		bad++;
		bad_in_a_row++;
	}
	free(decoder);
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
