#include "devicenet-master/logs/vector.h"

#include <fnmatch.h>
#include <string.h>
#include <strings.h>

#include "cip/table.h"

#define HIGHEST_LENGTH_CODE 15
#define ID_KEY "ID = "
#define STATUS_KEY "Status:"

/* In a CANFD line. */
enum flag {
	FLAG_REMOTE = 0x0010,
	FLAG_FD = 0x1000,
};

static const char *const headers[] = {
	"", "//*", "date *", "*internal events logged*", "begin triggerblock*", "end triggerblock*",
};

static bool matches(const char *pattern, const char *text)
{
	return fnmatch(pattern, text, FNM_CASEFOLD) == 0;
}

static bool is(const char *word, const char *wanted)
{
	return strcasecmp(word, wanted) == 0;
}

static int base_of(const struct vector_log *log)
{
	return log->is_decimal ? 10 : 16;
}

bool vector_begins(const char *line)
{
	return matches("date *[0-9]:[0-9]*", line) || matches("base hex*", line) ||
	       matches("base dec*", line);
}

/* "hex  timestamps absolute" */
static enum record_kind take_base(struct vector_log *log, char *rest)
{
	const char *base = record_word(&rest);

	log->is_decimal = is(base, "dec");
	log->is_relative = strcasestr(rest, "relative");
	return log->is_decimal || is(base, "hex") ? RECORD_NOTHING : RECORD_INVALID;
}

/* "42E", or "18EBFF00x" if it is extended. */
static bool take_id(const char *word, int base, struct log_record *record)
{
	const size_t length = strcspn(word, "xX");
	char digits[sizeof("4294967295")] = "";
	uint32_t id;

	if (length >= sizeof(digits) || (word[length] && word[length + 1]))
		return false;
	memcpy(digits, word, length);
	record->frame.can_id = 0;
	return record_integer(digits, base, UINT32_MAX, &id) &&
	       record_set_id(record, id, word[length]);
}

/* A frame may go by its name in a database. Its identifier then ends the line, in decimal. */
static bool take_late_id(char *rest, struct log_record *record)
{
	char *id = strstr(rest, ID_KEY);

	if (!id)
		return false;
	id += strlen(ID_KEY);
	return take_id(record_word(&id), 10, record);
}

/* "42E Rx d 2 00 4B", behind the channel. */
static enum record_kind take_classic(const struct vector_log *log, char *rest,
                                     struct log_record *record)
{
	const char *id = record_word(&rest);
	const char *direction = record_word(&rest);
	const char *type = record_word(&rest);
	const bool has_id = take_id(id, base_of(log), record);
	uint32_t length;

	if (is(id, "ErrorFrame"))
		return RECORD_BUS_ERROR;
	/* The request to send is followed by the frame itself. */
	if (!is(direction, "Rx") && !is(direction, "Tx"))
		return has_id && !is(direction, "TxRq") ? RECORD_INVALID : RECORD_NOTHING;
	if (!is(type, "r") &&
	    !(is(type, "d") &&
	      record_integer(record_word(&rest), base_of(log), HIGHEST_LENGTH_CODE, &length) &&
	      record_take_bytes(record, &rest, length, base_of(log))))
		return RECORD_INVALID;
	if (!has_id && !take_late_id(rest, record))
		return RECORD_INVALID;
	record->frame.can_id |= is(type, "r") ? CAN_RTR_FLAG : 0;
	return RECORD_FRAME;
}

/*
 * "Rx 42E [NAME] BRS ESI CODE LENGTH DATA... DURATION BITS FLAGS", behind the channel. An FD
 * adapter writes classic frames like this too, and only the flags tell them apart.
 */
static enum record_kind take_flexible(const struct vector_log *log, char *rest,
                                      struct log_record *record)
{
	const char *direction = record_word(&rest);
	const char *id = record_word(&rest);
	uint32_t number, length, flags;

	if (is(direction, "TxRq"))
		return RECORD_NOTHING;
	if (is(id, "ErrorFrame"))
		return RECORD_BUS_ERROR;
	if (!record_integer(record_word(&rest), 10, 1, &number))
		record_word(&rest);
	record_word(&rest);
	record_word(&rest);
	if (!take_id(id, base_of(log), record) ||
	    !record_integer(record_word(&rest), 10, CANFD_MAX_DLEN, &length))
		return RECORD_INVALID;
	if (length > CAN_MAX_DLEN)
		return RECORD_FD_FRAME;
	if (!record_take_bytes(record, &rest, length, base_of(log)))
		return RECORD_INVALID;
	record_word(&rest);
	record_word(&rest);
	if (!record_integer(record_word(&rest), 16, UINT32_MAX, &flags))
		return RECORD_INVALID;
	record->frame.can_id |= flags & FLAG_REMOTE ? CAN_RTR_FLAG : 0;
	return flags & FLAG_FD ? RECORD_FD_FRAME : RECORD_FRAME;
}

/* A log has many kinds of event, such as statistics, that say nothing about frames. */
static enum record_kind take_event(const struct vector_log *log, char *rest,
                                   struct log_record *record)
{
	const char *first = record_word(&rest);
	const char *channel = is(first, "CANFD") || is(first, "CAN") ? record_word(&rest) : first;
	uint32_t number;

	if (!record_integer(channel, 10, UINT32_MAX, &number) ||
	    !record_set_channel(record, channel))
		return RECORD_NOTHING;
	if (is(first, "CANFD"))
		return take_flexible(log, rest, record);
	if (channel == first)
		return take_classic(log, rest, record);
	rest += strspn(rest, RECORD_BLANKS);
	if (!matches(STATUS_KEY "*", rest))
		return RECORD_NOTHING;
	record->status = rest + strlen(STATUS_KEY);
	return RECORD_STATUS;
}

enum record_kind vector_parse(struct vector_log *log, char *text, struct log_record *record)
{
	const char *first;
	double seconds;

	*record = (struct log_record){ 0 };
	text += strspn(text, RECORD_BLANKS);
	for (size_t i = 0; i < CIP_COUNT(headers); i++)
		if (matches(headers[i], text))
			return RECORD_NOTHING;
	first = record_word(&text);
	if (is(first, "base"))
		return take_base(log, text);
	if (!record_decimal(first, &seconds))
		return RECORD_INVALID;
	log->seconds = log->is_relative ? log->seconds + seconds : seconds;
	record_set_seconds(record, log->seconds);
	return take_event(log, text, record);
}
