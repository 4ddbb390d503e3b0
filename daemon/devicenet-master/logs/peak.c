#include "devicenet-master/logs/peak.h"

#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "cip/table.h"

#define VERSION_KEY ";$FILEVERSION="
#define COLUMNS_KEY ";$COLUMNS="
#define VERSION_1_0_BANNER ";####" /* that version does not name itself */
#define STATUS_ID UINT32_MAX       /* version 1.0 has no column for the type */
#define HIGHEST_LENGTH_CODE 15

enum column {
	COLUMN_OFFSET = 'O', /* in milliseconds */
	COLUMN_TYPE = 'T',
	COLUMN_BUS = 'B',
	COLUMN_ID = 'I',
	COLUMN_LENGTH = 'l',
	COLUMN_LENGTH_CODE = 'L',
	COLUMN_DATA = 'D',
};

/* N is the line's number, d the direction, and R is reserved. */
static const struct {
	const char *name, *columns;
} versions[] = {
	{ "1.0", "NOIlD" },    { "1.1", "NOTIlD" },  { "1.2", "NOBTIlD" },
	{ "1.3", "NOBTIRlD" }, { "2.0", "NOTIdlD" }, { "2.1", "NOTBIdRLD" },
};

static const struct {
	const char *name;
	enum record_kind kind;
	canid_t flags;
} types[] = {
	{ "Rx", RECORD_FRAME, 0 },        { "Tx", RECORD_FRAME, 0 },
	{ "DT", RECORD_FRAME, 0 },        { "RR", RECORD_FRAME, CAN_RTR_FLAG },
	{ "FD", RECORD_FD_FRAME, 0 },     { "FB", RECORD_FD_FRAME, 0 },
	{ "FE", RECORD_FD_FRAME, 0 },     { "BI", RECORD_FD_FRAME, 0 },
	{ "Error", RECORD_BUS_ERROR, 0 }, { "ER", RECORD_BUS_ERROR, 0 },
	{ "Warng", RECORD_STATUS, 0 },    { "ST", RECORD_STATUS, 0 },
	{ "EC", RECORD_NOTHING, 0 },      { "EV", RECORD_NOTHING, 0 },
};

static bool starts_with(const char *text, const char *start)
{
	return strncasecmp(text, start, strlen(start)) == 0;
}

bool peak_begins(const char *line)
{
	return starts_with(line, VERSION_KEY) || starts_with(line, VERSION_1_0_BANNER);
}

static enum record_kind take_version(struct peak_log *log, const char *name)
{
	for (size_t i = 0; i < CIP_COUNT(versions); i++) {
		if (strcmp(name, versions[i].name) == 0) {
			snprintf(log->columns, sizeof(log->columns), "%s", versions[i].columns);
			return RECORD_NOTHING;
		}
	}
	snprintf(log->unknown_version, sizeof(log->unknown_version), "\"%.12s\"", name);
	return RECORD_INVALID;
}

/* A list that we cannot use leaves no columns, so that no line is read by the wrong ones. */
static enum record_kind take_columns(struct peak_log *log, const char *list)
{
	size_t count = 0;

	for (; *list && count < sizeof(log->columns) - 1; list++)
		if (!strchr("," RECORD_BLANKS, *list))
			log->columns[count++] = *list;
	log->columns[count] = '\0';
	if (count > 0 && log->columns[count - 1] == COLUMN_DATA &&
	    strchr(log->columns, COLUMN_ID) && strpbrk(log->columns, "lL"))
		return RECORD_NOTHING;
	log->columns[0] = '\0';
	return RECORD_INVALID;
}

static enum record_kind take_header(struct peak_log *log, char *text)
{
	if (starts_with(text, VERSION_KEY)) {
		text += strlen(VERSION_KEY);
		return take_version(log, record_word(&text));
	}
	if (starts_with(text, COLUMNS_KEY))
		return take_columns(log, text + strlen(COLUMNS_KEY));
	if (starts_with(text, VERSION_1_0_BANNER) && !log->columns[0])
		return take_version(log, "1.0");
	return RECORD_NOTHING;
}

static enum record_kind take_type(const char *word, struct log_record *record)
{
	for (size_t i = 0; i < CIP_COUNT(types); i++) {
		if (strcasecmp(word, types[i].name) == 0) {
			record->frame.can_id |= types[i].flags;
			return types[i].kind;
		}
	}
	return RECORD_INVALID;
}

static enum record_kind take_id(const char *word, struct log_record *record)
{
	uint32_t id;

	if (!record_integer(word, 16, UINT32_MAX, &id))
		return RECORD_INVALID;
	if (id == STATUS_ID)
		return RECORD_STATUS;
	return record_set_id(record, id, strlen(word) > 4) ? RECORD_FRAME : RECORD_INVALID;
}

static enum record_kind take_data(char *rest, uint32_t length, struct log_record *record)
{
	rest += strspn(rest, RECORD_BLANKS);
	if (starts_with(rest, "ERROR"))
		return RECORD_BUS_ERROR;
	if (starts_with(rest, "RTR"))
		record->frame.can_id |= CAN_RTR_FLAG;
	return record->frame.can_id & CAN_RTR_FLAG || record_take_bytes(record, &rest, length, 16)
	               ? RECORD_FRAME
	               : RECORD_INVALID;
}

/* Returns the kind of the line, as far as its columns up to this one show it. */
static enum record_kind take_column(char column, const char *word, enum record_kind kind,
                                    uint32_t *length, struct log_record *record)
{
	double offset_ms;

	switch (column) {
	case COLUMN_OFFSET:
		if (!record_decimal(word, &offset_ms))
			return RECORD_INVALID;
		record_set_seconds(record, offset_ms / 1000);
		return kind;
	case COLUMN_TYPE:
		return take_type(word, record);
	case COLUMN_BUS:
		return record_set_channel(record, word) ? kind : RECORD_INVALID;
	case COLUMN_ID:
		return take_id(word, record);
	case COLUMN_LENGTH:
	case COLUMN_LENGTH_CODE:
		return record_integer(word, 10, HIGHEST_LENGTH_CODE, length) ? kind
		                                                             : RECORD_INVALID;
	default:
		return kind;
	}
}

/* The four bytes of the status, and the words behind them, without the columns before. */
static const char *status_of(const char *rest)
{
	const char *bytes = strstr(rest, " 00 ");

	return bytes ? bytes + 1 : rest;
}

enum record_kind peak_parse(struct peak_log *log, char *text, struct log_record *record)
{
	enum record_kind kind = RECORD_FRAME;
	uint32_t length = 0;

	*record = (struct log_record){ 0 };
	text += strspn(text, RECORD_BLANKS);
	if (*text == ';' || *text == '\0')
		return take_header(log, text);
	for (const char *column = log->columns; *column; column++) {
		/* Only a frame has all the columns. Of other lines, we still want the bus. */
		if (kind != RECORD_FRAME && (*column != COLUMN_BUS || kind == RECORD_INVALID)) {
			record->status = status_of(text);
			return kind;
		}
		if (*column == COLUMN_DATA)
			return take_data(text, length, record);
		kind = take_column(*column, record_word(&text), kind, &length, record);
	}
	return RECORD_INVALID;
}
