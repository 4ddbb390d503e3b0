#include "devicenet-master/logs/candump.h"

#include <fnmatch.h>
#include <stdlib.h>
#include <string.h>

#include "devicenet-master/data/digits.h"

#define SWAP_MARK "`" /* between the bytes of "candump -S", which prints the last one first */
#define LOSS_PREFIX "DROPCOUNT: "

static bool parse_id(const char *digits, size_t count, struct can_frame *frame)
{
	const int64_t id = count >= 1 && count <= 8 ? digits_hex(digits, count) : -1;
	const bool is_long = count == 8 || (count > 3 && id > CAN_SFF_MASK);

	frame->can_id = (canid_t)id;
	if (is_long && !(frame->can_id & CAN_ERR_FLAG))
		frame->can_id |= CAN_EFF_FLAG;
	/* A higher bit would be mistaken for one of SocketCAN's flags. */
	return id >= 0 && id <= (is_long ? CAN_ERR_FLAG | CAN_EFF_MASK : CAN_SFF_MASK);
}

static bool add_byte(int64_t byte, struct can_frame *frame)
{
	if (byte < 0 || frame->can_dlc == CAN_MAX_DLEN)
		return false;
	frame->data[frame->can_dlc++] = (uint8_t)byte;
	return true;
}

/* "42C#000E". Behind eight bytes, "_E" is a length code above 8. */
static enum record_kind parse_compact(const char *word, struct can_frame *frame)
{
	const size_t digits = strcspn(word, "#");
	const char *data = word + digits + 1;

	if ((digits != 3 && digits != 8) || !parse_id(word, digits, frame))
		return RECORD_INVALID;
	if (*data == '#')
		return RECORD_FD_FRAME;
	if (*data == 'R' || *data == 'r') {
		frame->can_id |= CAN_RTR_FLAG;
		return RECORD_FRAME;
	}
	for (; *data; data += data[2] == '.' ? 3 : 2) {
		if (frame->can_dlc == CAN_MAX_DLEN && fnmatch("_[9A-Fa-f]", data, 0) == 0)
			break;
		if (!add_byte(digits_hex(data, 2), frame))
			return RECORD_INVALID;
	}
	return RECORD_FRAME;
}

/* Two hex digits, or with "candump -i" eight binary ones. -1 for anything else. */
static int64_t column_byte(const char *word)
{
	if (strlen(word) == 8 && strspn(word, "01") == 8)
		return strtol(word, NULL, 2);
	return strlen(word) == 2 ? digits_hex(word, 2) : -1;
}

static enum record_kind parse_bytes(char *rest, int64_t count, struct can_frame *frame)
{
	char *bytes = rest + strspn(rest, RECORD_BLANKS);
	const bool is_swapped = bytes[strcspn(bytes, RECORD_BLANKS SWAP_MARK)] == SWAP_MARK[0];

	if (strncmp(bytes, "remote", strlen("remote")) == 0) {
		frame->can_id |= CAN_RTR_FLAG;
		return RECORD_FRAME;
	}
	while (frame->can_dlc < count) {
		const char *word =
			strtok_r(frame->can_dlc ? NULL : bytes, RECORD_BLANKS SWAP_MARK, &rest);

		if (!word || !add_byte(column_byte(word), frame))
			return RECORD_INVALID;
	}
	for (size_t i = 0; is_swapped && i < frame->can_dlc / 2U; i++) {
		const uint8_t byte = frame->data[i];

		frame->data[i] = frame->data[frame->can_dlc - 1 - i];
		frame->data[frame->can_dlc - 1 - i] = byte;
	}
	return RECORD_FRAME;
}

/*
 * "42C [2] 00 0E", or "<0x42c> [2] 00 0e". Two digits in the brackets mark an FD frame, and
 * "candump -8" writes the length code in braces.
 */
static enum record_kind parse_columns(const char *id, const char *size, char *rest,
                                      struct can_frame *frame)
{
	const bool is_embedded = fnmatch("<0[xX]*>", id, 0) == 0;
	const int64_t code = digits_hex(size + 1, 1);

	if (is_embedded ? !parse_id(id + strlen("<0x"), strlen(id) - strlen("<0x>"), frame)
	                : !parse_id(id, strlen(id), frame))
		return RECORD_INVALID;
	if (fnmatch("[[][0-9][0-9]]", size, 0) == 0)
		return RECORD_FD_FRAME;
	if (code < 0 || strcmp(size + 2, size[0] == '[' ? "]" : "}") != 0)
		return RECORD_INVALID;
	return parse_bytes(rest, size[0] == '{' && code > CAN_MAX_DLEN ? CAN_MAX_DLEN : code,
	                   frame);
}

/* Returns what follows the time, or NULL. */
static char *take_time(char *text, struct log_record *record)
{
	const size_t length = strspn(text + 1, "0123456789.:- ");

	if (text[1 + length] != ')' || length >= sizeof(record->time))
		return NULL;
	memcpy(record->time, text + 1, length);
	return text + length + 2;
}

enum record_kind candump_parse(char *text, struct log_record *record)
{
	/* "candump -e" explains an error frame on lines of their own. */
	const bool is_remark = text[0] == '\t' && !strpbrk(text, "#[");
	const char *first, *previous = NULL;

	*record = (struct log_record){ 0 };
	text += strspn(text, RECORD_BLANKS);
	if (is_remark || *text == '\0' || *text == '#' ||
	    fnmatch("interface = *, family = *", text, FNM_CASEFOLD) == 0)
		return RECORD_NOTHING;
	if (strncmp(text, LOSS_PREFIX, strlen(LOSS_PREFIX)) == 0) {
		record->status = text + strlen(LOSS_PREFIX);
		return RECORD_STATUS;
	}
	if (*text == '(')
		text = take_time(text, record);
	if (!text)
		return RECORD_INVALID;
	first = record_word(&text);
	for (const char *word = first; *word; previous = word, word = record_word(&text)) {
		const bool is_compact = strchr(word, '#');

		if (!is_compact && !(previous && strchr("[{", word[0])))
			continue;
		if (first != (is_compact ? word : previous) && !record_set_channel(record, first))
			return RECORD_INVALID;
		return is_compact ? parse_compact(word, &record->frame)
		                  : parse_columns(previous, word, text, &record->frame);
	}
	return RECORD_INVALID;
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

	for (size_t i = 0; i < frame->can_dlc; i++)
		phrase_add(&text, "%02X", frame->data[i]);
	return text;
}
