#include "devicenet-master/decode/candump.h"

#include <ctype.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

#include "devicenet-master/data/digits.h"

#define BLANKS " \t\r\n"

static bool parse_id(const char *digits, size_t count, struct can_frame *frame)
{
	const int64_t id = count == 3 || count == 8 ? digits_hex(digits, count) : -1;

	frame->can_id = (canid_t)id;
	if (count == 8 && !(frame->can_id & CAN_ERR_FLAG))
		frame->can_id |= CAN_EFF_FLAG;
	/* A higher bit would be mistaken for one of SocketCAN's flags. */
	return id >= 0 && id <= (count == 8 ? CAN_ERR_FLAG | CAN_EFF_MASK : CAN_SFF_MASK);
}

static bool add_byte(const char *digits, struct can_frame *frame)
{
	const int64_t byte = digits_hex(digits, 2);

	if (byte < 0 || frame->len == CAN_MAX_DLEN)
		return false;
	frame->data[frame->len++] = (uint8_t)byte;
	return true;
}

static enum candump_result parse_compact(const char *word, struct can_frame *frame)
{
	const char *data = strchr(word, '#') + 1;

	if (!parse_id(word, strcspn(word, "#"), frame))
		return CANDUMP_INVALID;
	if (*data == '#')
		return CANDUMP_FD_FRAME;
	if (*data == 'R' || *data == 'r') {
		frame->can_id |= CAN_RTR_FLAG;
		return CANDUMP_FRAME;
	}
	for (; *data; data += data[2] == '.' ? 3 : 2)
		if (!add_byte(data, frame))
			return CANDUMP_INVALID;
	return CANDUMP_FRAME;
}

/* "42C   [2]  00 0E". Two digits in the brackets are candump's mark of an FD frame. */
static enum candump_result parse_columns(const char *id, const char *size, char **rest,
                                         struct can_frame *frame)
{
	if (!parse_id(id, strlen(id), frame) || !isdigit((unsigned char)size[1]))
		return CANDUMP_INVALID;
	if (size[2] != ']')
		return isdigit((unsigned char)size[2]) ? CANDUMP_FD_FRAME : CANDUMP_INVALID;
	while (frame->len < size[1] - '0') {
		const char *word = strtok_r(NULL, BLANKS, rest);

		if (word && strcmp(word, "remote") == 0) {
			frame->can_id |= CAN_RTR_FLAG;
			break;
		}
		if (!word || strlen(word) != 2 || !add_byte(word, frame))
			return CANDUMP_INVALID;
	}
	return CANDUMP_FRAME;
}

enum candump_result candump_parse(char *text, struct candump_line *line)
{
	const bool is_remark = text[0] == '\t' && !strpbrk(text, "#[");
	const char *previous = NULL;
	char *rest = NULL;

	*line = (struct candump_line){ .time = "" };
	text += strspn(text, BLANKS);
	if (is_remark || *text == '\0' || *text == '#')
		return CANDUMP_NOTHING;
	if (*text == '(') {
		line->time = ++text;
		text += strspn(text, "0123456789.:- ");
		if (*text != ')')
			return CANDUMP_INVALID;
		*text++ = '\0';
	}
	for (const char *word = strtok_r(text, BLANKS, &rest); word;
	     word = strtok_r(NULL, BLANKS, &rest)) {
		if (strchr(word, '#'))
			return parse_compact(word, &line->frame);
		if (word[0] == '[' && previous)
			return parse_columns(previous, word, &rest, &line->frame);
		previous = word;
	}
	return CANDUMP_INVALID;
}

double candump_seconds(const char *time)
{
	const char *blank = strrchr(time, ' ');
	double seconds = 0;
	char *end;

	for (time = blank ? blank + 1 : time;; time = end + 1) {
		seconds = 60 * seconds + strtod(time, &end);
		if (*end != ':')
			return seconds;
	}
}

struct phrase candump_text(const struct can_frame *frame)
{
	const bool is_long = frame->can_id & (CAN_EFF_FLAG | CAN_ERR_FLAG);
	struct phrase text =
		phrase_of("%0*X#%s", is_long ? 8 : 3, frame->can_id & (CAN_EFF_MASK | CAN_ERR_FLAG),
	                  frame->can_id & CAN_RTR_FLAG ? "R" : "");

	for (size_t i = 0; i < frame->len; i++)
		phrase_add(&text, "%02X", frame->data[i]);
	return text;
}
