/* Frames as can-utils writes them. */
#ifndef DEVICENET_MASTER_DECODE_CANDUMP_H
#define DEVICENET_MASTER_DECODE_CANDUMP_H

#include <linux/can.h>

#include "devicenet-master/data/phrase.h"

enum candump_result {
	CANDUMP_FRAME,
	CANDUMP_FD_FRAME,
	CANDUMP_NOTHING, /* a comment, a blank line, or candump's own words on an error frame */
	CANDUMP_INVALID,
};

struct candump_line {
	const char *time; /* as written, or "" */
	struct can_frame frame;
};

/* Reads candump's default, -t and -L forms, and a bare ID#DATA. Cuts `text` up. */
enum candump_result candump_parse(char *text, struct candump_line *line);

/* The seconds of a time as written, or for a date those since midnight. 0 if there is none. */
double candump_seconds(const char *time);

/* "42C#000E010101". */
struct phrase candump_text(const struct can_frame *frame);

#endif
